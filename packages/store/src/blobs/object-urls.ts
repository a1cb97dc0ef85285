import { constant, createLive, type Live, type OnError } from '@keelson/live';
import type { BlobRef } from '../changes/change-set.ts';
import { backOff } from '../journal/back-off.ts';
import type { Platform } from '../platform.ts';
import { codeOf } from '../storage/failures.ts';
import type { BlobStore } from './blob-store.ts';

const RETRY = { first: 1000, last: 30_000 };

type Url = Live<string | undefined>;

/** Gives live object URLs, which exist from the first subscriber to the last. */
export function createObjectUrls(
  blobs: BlobStore,
  platform: Platform,
  onError: OnError,
): (ref: BlobRef | undefined) => Url {
  const none: Url = constant(undefined);
  const watched = new Map<string, Url>();

  function create(key: string, ref: BlobRef): Url {
    let url: string | undefined;
    const live: Url = createLive({
      read: () => url,
      watch(changed) {
        let stopped = false;
        let reported = false;
        let cancelRetry: (() => void) | undefined;
        async function load(attempt: number): Promise<void> {
          try {
            const blob = await blobs.get(ref);
            if (blob && !stopped) {
              url = URL.createObjectURL(blob);
              return changed();
            }
          } catch (error) {
            if (stopped || codeOf(error) === 'store-closed') return;
            // Being offline is no news, and the status of sync already shows it.
            if (!reported && codeOf(error) !== 'sync-offline') {
              reported = true;
              onError(error);
            }
            if (codeOf(error) === 'blob-invalid') return;
          }
          // The device that has the bytes may not have sent them yet.
          const retry = (): void => void load(attempt + 1);
          if (!stopped) cancelRetry = platform.setTimer(retry, backOff(attempt, RETRY));
        }
        watched.set(key, live);
        void load(1);
        return () => {
          stopped = true;
          cancelRetry?.();
          if (watched.get(key) === live) watched.delete(key);
          if (url) URL.revokeObjectURL(url);
          url = undefined;
        };
      },
      onError,
    });
    return live;
  }

  return (ref) => {
    if (!ref) return none;
    const key = `${ref.hash} ${ref.type}`;
    return watched.get(key) ?? create(key, { ...ref });
  };
}
