import { defineSchema, entity, memoryStorage, openStore, toId } from '@keelson/store';
import type { ChangeSet } from '@keelson/store/changes';
import { replicaOf } from '@keelson/store/replica';
import { startSync } from '@keelson/sync';
import { startSyncServer } from '@keelson/sync-server';
import { mergedText, openDocument } from '@keelson/text';
import * as Y from 'yjs';

/** A recording of typing. Without `agent` and `parents`, each transaction follows the one before. */
export interface Trace {
  readonly endContent: string;
  readonly txns: readonly {
    readonly agent?: number;
    readonly parents?: readonly number[];
    readonly patches: readonly (readonly [at: number, deleted: number, inserted: string])[];
  }[];
}

/** A sequence is typed by two devices in turn, each this many transactions at a time. */
const TURN = 500;
const schema = defineSchema({ version: 1, entities: { note: entity({ body: mergedText() }) } });
const id = toId('note', 'trace');

async function openTypist(onError: (error: unknown) => void) {
  const store = await openStore({ schema, storage: memoryStorage(), onError });
  store.seed(() => store.entities.note.create({ id, body: '' }));
  const replica = replicaOf(store);
  let { position } = await replica.emit();
  return {
    store,
    replica,
    /** The transactions that it holds. */
    seen: new Set<number>(),
    body: () => store.entities.note.get(id)?.body ?? '',
    /** What it has written since the last call. */
    async written(): Promise<readonly ChangeSet[]> {
      const page = await replica.outbox({ after: position, maxBytes: Number.MAX_SAFE_INTEGER });
      position = page?.position ?? position;
      return page?.changeSets ?? [];
    },
  };
}

type Typist = Awaited<ReturnType<typeof openTypist>>;

/**
 * Gives each typist exactly what it had seen at each keystroke, as change sets, since a server would
 * hand over more. Every other one types through an editor's document, and the rest through `update`.
 */
async function type({ txns }: Trace, typists: readonly Typist[]): Promise<void> {
  const written: (readonly ChangeSet[])[] = [];
  const parentsOf = (index: number): readonly number[] =>
    txns[index]?.parents ?? (index > 0 ? [index - 1] : []);
  const texts = typists.map(
    ({ store }, agent) => agent % 2 === 0 && openDocument(store.entities.note, id, 'body').text,
  );
  for (const [index, { agent = Math.floor(index / TURN) % 2, patches }] of txns.entries()) {
    const [typist, text] = [typists[agent] as Typist, texts[agent]];
    const { store, seen } = typist;
    const missed: number[] = [];
    for (const due = [...parentsOf(index)]; due.length > 0;) {
      const next = due.pop() as number;
      if (seen.size === seen.add(next).size) continue;
      missed.push(next);
      due.push(...parentsOf(next));
    }
    if (missed.length > 0) await typist.replica.merge(missed.flatMap((one) => written[one] ?? []));
    store.transaction(() => {
      for (const [at, deleted, inserted] of patches) {
        const body = typist.body();
        if (!text)
          store.entities.note.update(id, {
            body: body.slice(0, at) + inserted + body.slice(at + deleted),
          });
        else {
          text.delete(at, deleted);
          text.insert(at, inserted);
        }
      }
    });
    seen.add(index);
    written.push(await typist.written());
  }
}

/** Replays a trace, lets the typists and a new device meet on a server, and says what is wrong. */
export async function replay(
  trace: Trace,
): Promise<{ faults: string[]; backup: number; encoding: number }> {
  const faults: string[] = [];
  const onError = (error: unknown): void => void faults.push(String(error));
  const agents = trace.txns.reduce((most, { agent = 1 }) => Math.max(most, agent + 1), 1);
  const devices = await Promise.all(Array.from({ length: agents + 1 }, () => openTypist(onError)));
  await type(trace, devices.slice(0, agents));

  const server = await startSyncServer({
    database: ':memory:',
    port: 0,
    authenticate: (token) => token,
    onError,
  });
  const syncs = devices.map(({ store }) =>
    startSync(store, { url: server.url, token: 'trace', onError }),
  );
  async function meet(when: string): Promise<void> {
    for (const sync of [...syncs, ...syncs]) await sync.syncNow();
    for (const [at, { body }] of devices.entries())
      if (body() !== trace.endContent) faults.push(`Device ${at + 1} has another text ${when}.`);
  }
  await meet('after syncing');
  await Promise.all(devices.map(({ store }) => store.compact()));
  await meet('after all have compacted at once');

  const { store } = devices.at(-1) as Typist;
  const { size: backup } = await store.backup();
  const encoding = Y.encodeStateAsUpdate(openDocument(store.entities.note, id, 'body').doc).length;
  if (backup > 3 * encoding)
    faults.push(`The backup is over three times the size of Yjs's encoding.`);
  await Promise.all(syncs.map((sync) => sync.stop()));
  await Promise.all([server.close(), ...devices.map((device) => device.store.close())]);
  return { faults, backup, encoding };
}
