import { insertOnce } from '@keelson/text';
import type { Library, TagId, Website, WebsiteId } from './schema.ts';
import { holdsParagraphs } from './text.ts';

/** One record was folded into another, and no longer exists. */
export type Merge =
  | { readonly entity: 'website'; readonly from: WebsiteId; readonly into: WebsiteId }
  | { readonly entity: 'tag'; readonly from: TagId; readonly into: TagId };

const LOOKUP_RANK = { done: 0, pending: 1, failed: 2, none: 3 };

function byId(a: { id: string }, b: { id: string }): number {
  return a.id < b.id ? -1 : 1;
}

/** A link's title, if a user gave it. */
function typedTitle({ title, pageTitle }: Website): string | undefined {
  return title && title !== pageTitle ? title : undefined;
}

/** The fields of the one link that stands for several. Every device works out the same. */
function combine(links: readonly Website[]): Omit<Website, 'id' | 'url' | 'updatedAt' | 'note'> {
  const rank = ({ lookup }: Website): number => LOOKUP_RANK[lookup ?? 'none'];
  const informed = links.toSorted((a, b) => rank(a) - rank(b));
  const first = <K extends keyof Website>(key: K): Website[K] | undefined =>
    informed.find((link) => link[key])?.[key];
  return {
    title: links.map(typedTitle).find(Boolean) ?? first('title'),
    archived: links.every(({ archived }) => archived),
    createdAt: new Date(Math.min(...links.map(({ createdAt }) => createdAt.getTime()))),
    resolvedUrl: first('resolvedUrl'),
    pageTitle: first('pageTitle'),
    thumbnail: first('thumbnail'),
    article: first('article'),
    lookup: informed[0]?.lookup,
    lookupError: informed[0]?.lookupError,
  };
}

/**
 * Adds to a link's note the paragraphs that it lacks. Several devices may do so at once, and may have
 * met a paragraph in different duplicates, so each is known by its text alone.
 */
function addToNote(
  { entities: { website } }: Library,
  id: WebsiteId,
  from: WebsiteId,
  added = '',
): void {
  const note = website.get(id)?.note ?? '';
  for (const [at, text] of added.split('\n\n').entries()) {
    if (holdsParagraphs(note, text)) continue;
    const insertion = { text, separator: '\n\n' };
    // The note has had this paragraph before, and it was deleted or is repeated on purpose.
    if (!insertOnce(website, id, 'note', insertion))
      insertOnce(website, id, 'note', { ...insertion, key: `${from} ${at}` });
  }
}

/** Folds the links that have this URL into the one with the lowest id, outside undo. */
export function mergeLinks(store: Library, url: string): Merge[] {
  const { website, tag } = store.entities;
  const links = website.list({ where: { url } }).toSorted(byId);
  const [kept, ...others] = links;
  if (!kept || others.length === 0) return [];
  const gone = others.map(({ id }) => id);
  const combined = combine(links);
  // Writing an unchanged field again would win over another device's unseen edit of it.
  const changed = Object.entries(combined).filter(
    ([key, value]) => JSON.stringify(value) !== JSON.stringify(kept[key as keyof Website]),
  );
  store.transaction(
    () => {
      website.update(kept.id, Object.fromEntries(changed));
      for (const { id, note } of others) addToNote(store, kept.id, id, note);
      // A link has one title, so any other that a user gave is kept in the note.
      for (const link of others)
        if (link.title !== combined.title) addToNote(store, kept.id, link.id, typedTitle(link));
      website.link(kept.id, 'tags', tag.ids({ where: { websites: { has: gone } } }).value);
      website.delete(gone);
    },
    { undoable: false },
  );
  return gone.map((from) => ({ entity: 'website', from, into: kept.id }));
}

/** Folds the tags that have this name into the one with the lowest id, outside undo. */
export function mergeTags(store: Library, name: string): Merge[] {
  const { website, tag } = store.entities;
  const [kept, ...others] = tag.list({ where: { name } }).toSorted(byId);
  if (!kept || others.length === 0) return [];
  const gone = others.map(({ id }) => id);
  store.transaction(
    () => {
      tag.link(kept.id, 'websites', website.ids({ where: { tags: { has: gone } } }).value);
      tag.delete(gone);
    },
    { undoable: false },
  );
  return gone.map((from) => ({ entity: 'tag', from, into: kept.id }));
}
