import { makePersistedAdapter } from '@livestore/adapter-web';
import sharedWorker from '@livestore/adapter-web/shared-worker?sharedworker';
import { createStorePromise, queryDb } from '@livestore/livestore';
import { Effect } from 'effect';
import { WINDOW } from '../workload/reading-list.ts';
import type { Adapter } from './adapter.ts';
import { events, schema, tables } from './livestore-schema.ts';
import worker from './livestore-worker.ts?worker';

const IMPORT_SLICE = 1000;

/** Opens LiveStore with its web adapter: SQLite in the page's memory, and a worker that saves to OPFS. */
export async function open(): Promise<Adapter> {
  const adapter = makePersistedAdapter({ storage: { type: 'opfs' }, worker, sharedWorker });
  const store = await createStorePromise({
    schema,
    adapter,
    storeId: 'bench',
    disableDevtools: true,
    // By default, a whole import would cross to the worker as one message.
    params: { leaderPushBatchSize: 10 },
  });
  if (store.storageMode !== 'persisted') throw new Error('LiveStore fell back to memory.');

  let onSynced: (() => void) | undefined;
  store.subscribeSyncStatus(() => store.syncStatus().isSynced && onSynced?.());

  async function saved(): Promise<void> {
    if (!store.syncStatus().isSynced) await new Promise<void>((resolve) => (onSynced = resolve));
    // The worker confirms events just before it writes them, and answers a question only after that.
    await Effect.runPromise(store.networkStatus);
  }

  return {
    importAll({ links, tags }) {
      const batches = Array.from({ length: Math.ceil(links.length / IMPORT_SLICE) }, (_, at) =>
        links.slice(at * IMPORT_SLICE, (at + 1) * IMPORT_SLICE),
      );
      store.commit(
        events.tagsImported({ rows: JSON.stringify(tags) }),
        ...batches.map((batch) => events.linksImported({ rows: JSON.stringify(batch) })),
      );
      return saved();
    },
    watchList(show) {
      const unread = tables.links.select('id', 'url', 'title').where({ archived: false });
      store.subscribe(queryDb(unread.orderBy('createdAt', 'desc').limit(WINDOW)), show);
    },
    archive(id) {
      store.commit(events.linkArchived({ id }));
      return saved();
    },
    async search(word) {
      const query = 'SELECT id FROM links WHERE title LIKE $pattern OR url LIKE $pattern';
      const rows = store.query<{ id: string }[]>({ query, bindValues: { pattern: `%${word}%` } });
      return rows.map(({ id }) => id);
    },
    // The page shows its first rows before the worker has started.
    started: saved,
    readAll: async () => ({
      links: [...store.query(tables.links.select())],
      tags: [...store.query(tables.tags.select())],
    }),
  };
}
