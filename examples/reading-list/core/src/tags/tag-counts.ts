import { derive, type Live } from '@keelson/live';
import type { Library, TagId, WebsiteId } from '../library/schema.ts';

/** How many links have each tag that is in use. Those with no tag count under `undefined`. */
export type TagCounts = ReadonlyMap<TagId | undefined, number>;

/** Counts the tags of some links, or of all. */
export function countByTag(
  store: Library,
  where?: { id: { in: readonly WebsiteId[] } },
): Live<TagCounts> {
  const rows = store.entities.website.aggregate({
    where,
    groupBy: { tag: 'tags' },
    select: { links: { count: true } },
  });
  return derive([rows], (all) => new Map(all.map(({ tag, links }) => [tag, links])));
}
