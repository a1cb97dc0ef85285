import type { OnError } from '@keelson/live';
import { mergeLinks, mergeTags, type Merge } from './merge.ts';
import type { Library, TagId, WebsiteId } from './schema.ts';
import { createSlicer, inRuns, type Breathe } from './slices.ts';

const RUN = 200;

/** What `startMerging` needs. */
export interface MergingOptions {
  readonly onError: OnError;
  /** Hears of each merge, so that a selection or a filter can follow its record. */
  readonly onMerge?: (merge: Merge) => void;
  /** Milliseconds until the one pass over what was already stored. */
  readonly sweepDelay?: number;
  /** That pass reads every record, so it waits for this before each of its steps. */
  readonly whenIdle?: () => Promise<void>;
}

/** The running background merge. */
export interface Merging {
  /** Resolves once every change so far has been checked. */
  settled(): Promise<void>;
  stop(): void;
}

/** Gives a function that says whether it has been given the same text before. */
function repeats(): (text: string) => boolean {
  const seen = new Set<string>();
  return (text) => seen.size === seen.add(text).size;
}

/** Goes through the whole library in slices, and merges equal tag names and equal URLs. */
export async function mergeDuplicates(
  store: Library,
  {
    onMerge,
    whenIdle,
    signal,
  }: Pick<MergingOptions, 'onMerge' | 'whenIdle'> & { signal?: AbortSignal } = {},
): Promise<void> {
  const { website, tag } = store.entities;
  const slice = createSlicer(signal);
  const breathe = async (): Promise<void> => {
    await whenIdle?.();
    await slice();
  };
  await breathe();
  const report = (merges: Merge[]): void => merges.forEach((merge) => onMerge?.(merge));
  for (const name of new Set(
    tag
      .list({})
      .map(({ name }) => name)
      .filter(repeats()),
  )) {
    report(mergeTags(store, name));
    await breathe();
  }
  const isRepeat = repeats();
  for (const ids of inRuns(website.ids().value, RUN)) {
    await breathe();
    const urls = website.list({ where: { id: { in: ids } } }).map(({ url }) => url);
    for (const url of urls.filter(isRepeat)) report(mergeLinks(store, url));
  }
}

/**
 * Keeps URLs and tag names unique, which offline devices cannot promise. It checks only the
 * records that change, and once, a while after the start, what was already stored.
 */
export function startMerging(store: Library, options: MergingOptions): Merging {
  const { onError, onMerge, whenIdle, sweepDelay = 10_000 } = options;
  const { website, tag } = store.entities;
  const stopping = new AbortController();
  const changedLinks = new Set<WebsiteId>();
  const changedTags = new Set<TagId>();
  const report = (merges: Merge[]): void => merges.forEach((merge) => onMerge?.(merge));
  let work = Promise.resolve();

  function fail(error: unknown): void {
    if (!stopping.signal.aborted) onError(error);
  }

  function queue(job: (breathe: Breathe) => Promise<void>): void {
    work = work
      .then(() => (stopping.signal.aborted ? undefined : job(createSlicer(stopping.signal))))
      .catch(fail);
  }

  async function checkChanged(breathe: Breathe): Promise<void> {
    const [links, tags] = [[...changedLinks], [...changedTags]];
    changedLinks.clear();
    changedTags.clear();
    for (const id of tags) {
      await breathe();
      const name = tag.get(id)?.name;
      if (name !== undefined) report(mergeTags(store, name));
    }
    for (const ids of inRuns(links, RUN)) {
      await breathe();
      const urls = website.list({ where: { id: { in: ids } } }).map(({ url }) => url);
      // Counting reads no record, and nearly always shows that there is nothing to merge.
      if (website.count({ where: { url: { in: urls } } }).value === new Set(urls).size) continue;
      const holders = website.list({ where: { url: { in: urls } } }).map(({ url }) => url);
      for (const url of holders.filter(repeats())) report(mergeLinks(store, url));
    }
  }

  function note<Id>(changed: Set<Id>, ids: readonly Id[]): void {
    if (ids.length > 0 && changedLinks.size + changedTags.size === 0) queue(checkChanged);
    for (const id of ids) changed.add(id);
  }

  const unwatch = [
    website.watch(({ created, updated }) => note(changedLinks, [...created, ...updated])),
    tag.watch(({ created, updated }) => note(changedTags, [...created, ...updated])),
  ];
  // Outside the queue, where its waiting would hold up the checks of new changes.
  const sweep = setTimeout(
    () => mergeDuplicates(store, { onMerge, whenIdle, signal: stopping.signal }).catch(fail),
    sweepDelay,
  );
  return {
    settled: () => work,
    stop() {
      stopping.abort();
      clearTimeout(sweep);
      for (const stop of unwatch) stop();
    },
  };
}
