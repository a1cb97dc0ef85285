import {
  defineSchema,
  entity,
  field,
  manyToMany,
  openStore,
  type Controller,
  type Id,
  type Store,
} from '@keelson/store';
import { browserStorage } from '@keelson/store/browser';
import { WINDOW } from '../workload/reading-list.ts';
import type { Adapter } from './adapter.ts';
import { followRows } from './follow-rows.ts';

const IMPORT_SLICE = 250;

const schema = defineSchema({
  version: 1,
  entities: {
    website: entity(
      {
        url: field.text(),
        title: field.text(),
        archived: field.boolean().default(false),
        thumbnail: field.blob().optional(),
      },
      { search: ['title', 'url'], indexes: [['archived', 'createdAt']] },
    ),
    tag: entity({ name: field.text() }),
  },
  relations: { tagging: manyToMany(['website', 'tags'], ['tag', 'websites']) },
});

/** The query for all unread links, newest first. */
export const UNREAD = { where: { archived: false }, orderBy: { createdAt: 'desc' } } as const;

/** The adapter, with its store for the sections that only Keelson runs. */
export interface KeelsonAdapter extends Adapter {
  readonly store: Store<typeof schema>;
}

function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(undefined);
  });
}

/** Opens Keelson with a journal in IndexedDB, and on its default controller unless given another. */
export async function open(controller?: Controller): Promise<KeelsonAdapter> {
  const store = await openStore({ schema, controller, storage: browserStorage('bench') });
  const { website, tag } = store.entities;
  // No peer keeps an undo history of its import.
  const write = (writes: () => void): void => store.transaction(writes, { undoable: false });

  return {
    store,
    async importAll({ links, tags }) {
      write(() => tags.forEach(({ id, name }) => tag.create({ id: id as Id<'tag'>, name })));
      for (let start = 0; start < links.length; start += IMPORT_SLICE) {
        await nextTask();
        write(() => {
          for (const link of links.slice(start, start + IMPORT_SLICE)) {
            const { url, title, archived } = link;
            const id = link.id as Id<'website'>;
            website.create({ id, url, title, archived, createdAt: new Date(link.createdAt) });
            if (link.tags.length > 0) website.link(id, 'tags', link.tags as Id<'tag'>[]);
          }
        });
      }
      await store.flush();
    },
    watchList(show) {
      const follow = followRows<Id<'website'>>((id, update) => {
        const subscription = website.one(id).subscribe((record) => record && update(record));
        return () => subscription.unsubscribe();
      }, show);
      website.ids({ ...UNREAD, limit: WINDOW }).subscribe(follow);
    },
    archive(id) {
      website.update(id as Id<'website'>, { archived: true });
      return store.flush();
    },
    search: async (word) => website.ids({ search: word }).value,
    async readAll() {
      const tags = tag.list();
      const links = new Map(
        website.list().map((record) => {
          const link = { ...record, createdAt: record.createdAt.getTime(), tags: [] as string[] };
          return [record.id, link];
        }),
      );
      for (const { id: has } of tags) {
        for (const id of website.ids({ where: { tags: { has } } }).value) {
          links.get(id)?.tags.push(has);
        }
      }
      return { links: [...links.values()], tags };
    },
    compact: () => store.compact(),
  };
}
