import { createBinding, deepEqual, derive, type Live, type OnError } from '@keelson/live';
import { createJob, type Job } from '../network/job.ts';
import type { SyncPlatform } from '../platform.ts';

/** A copy of a list that the server holds. It is fetched, and the stream tells of its changes. */
export interface RemoteList<Item> {
  readonly live: Live<readonly Item[]>;
  readonly fetching: Job;
  /** Takes the list from the stream. */
  told(items: readonly Item[]): void;
  /** Fetches the list after a call that changed it, or failing that, makes the same change here. */
  changed(guess: (items: readonly Item[]) => readonly Item[]): Promise<void>;
  set(items: readonly Item[]): void;
}

export function createRemoteList<Item>(
  { platform, onError }: { platform: SyncPlatform; onError: OnError },
  fetch: (signal: AbortSignal) => Promise<readonly Item[]>,
  onFetched?: () => void,
): RemoteList<Item> {
  const held = createBinding<readonly Item[]>([], { equals: deepEqual, onError });
  const set = (items: readonly Item[]): void =>
    held.set(Object.freeze(items.map((item) => Object.freeze(item))));
  let lastTold: readonly Item[] | undefined;
  let isFetching = false;

  const fetching = createJob(platform, async (signal) => {
    isFetching = true;
    set(await fetch(signal).finally(() => (isFetching = false)));
    onFetched?.();
  });

  return {
    live: derive([held], (items) => items),
    fetching,
    told(items) {
      // A reply may have overtaken the stream. Then only the server knows which is the newer.
      if (!isFetching && deepEqual(lastTold, held.value)) set(items);
      else if (isFetching || !deepEqual(items, held.value)) fetching.request();
      lastTold = items;
    },
    changed: (guess) => fetching.runNow().catch(() => set(guess(held.value))),
    set,
  };
}
