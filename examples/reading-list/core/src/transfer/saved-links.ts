import type { Library, Website, WebsiteId } from '../library/schema.ts';

/** Up to this many links are read, to learn their addresses. With more, each address is looked up. */
const MOST_READ = 200;

/** Finds the links that the library had before an import wrote them. */
export interface SavedLinks {
  /** The saved links with these addresses, by address. Ask once for each address. */
  find(urls: readonly string[]): Map<string, Website>;
  /** Says that the import itself made a link. */
  created(id: WebsiteId): void;
  close(): void;
}

/**
 * A large import usually goes into a library that is almost empty. Knowing the few addresses that
 * are there, and those that others write meanwhile, spares it a look-up for every link.
 */
export function watchSavedLinks(store: Library): SavedLinks {
  const { website } = store.entities;
  const own = new Set<WebsiteId>();
  const known = new Set<string>();
  const unread = [...website.ids({ limit: MOST_READ + 1 }).value];
  let isFew = unread.length <= MOST_READ;

  const close = website.watch(({ created, updated }) => {
    if (!isFew) return;
    for (const id of created) if (!own.delete(id)) unread.push(id);
    for (const id of updated) unread.push(id);
    isFew = unread.length <= MOST_READ;
  });

  function candidates(urls: readonly string[]): readonly string[] {
    if (!isFew) return urls;
    for (const id of unread.splice(0)) {
      const link = website.get(id);
      if (link) known.add(link.url);
    }
    return urls.filter((url) => known.has(url));
  }

  return {
    find(urls) {
      const wanted = candidates(urls);
      const links = wanted.length > 0 ? website.list({ where: { url: { in: wanted } } }) : [];
      return new Map(links.map((link) => [link.url, link]));
    },
    created: (id) => void (isFew && own.add(id)),
    close,
  };
}
