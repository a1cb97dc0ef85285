import { KeelsonError } from '@keelson/errors';
import type { Platform } from '../platform.ts';
import type { StorageConnection, StoreStorage } from '../storage/storage.ts';

/** How many seconds a request may take: any, and a read whose size is not known beforehand. */
const SECONDS = { small: 30, unknown: 90 };
/** A write gets one more second for this many bytes. */
const BYTES_PER_SECOND = 100_000;

/** A request that the storage never answered. */
export class SilenceError extends KeelsonError {
  constructor(request: string, seconds: number) {
    super(
      'storage-unavailable',
      `The storage did not answer a request to ${request} within ${seconds} seconds. An open ` +
        'store connects again. If that does not help, save store.backup() and restart the app.',
    );
  }
}

function secondsToWrite(...runs: (Uint8Array | null)[]): number {
  const size = runs.reduce((sum, run) => sum + (run?.length ?? 0), 0);
  return SECONDS.small + Math.floor(size / BYTES_PER_SECOND);
}

/** Makes every request to a storage end, with a `SilenceError` if need be. */
export function withDeadlines(storage: StoreStorage, platform: Platform): StoreStorage {
  function within<T>(seconds: number, request: string, answer: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      // Seconds are counted one by one, so the time that a tab was frozen or busy counts as one.
      let left = seconds;
      function tick(): void {
        if (--left > 0) cancel = platform.setTimer(tick, 1000);
        else reject(new SilenceError(request, seconds));
      }
      let cancel = platform.setTimer(tick, 1000);
      Promise.resolve(answer).then(
        (value) => (cancel(), resolve(value)),
        (error: unknown) => (cancel(), reject(error)),
      );
    });
  }

  function guard(inner: StorageConnection): StorageConnection {
    const append: StorageConnection['append'] = (entry) =>
      within(secondsToWrite(entry), 'append', inner.append(entry));
    return {
      exclusive: inner.exclusive,
      describe: (piece) => inner.describe(piece),
      read: (query) =>
        within(query.part ? SECONDS.unknown : SECONDS.small, 'read', inner.read(query)),
      append,
      overlappingAppend: inner.overlappingAppend === inner.append ? append : undefined,
      commit(commit) {
        const seconds = secondsToWrite(...Object.values(commit.parts ?? {}));
        return within(seconds, 'commit', inner.commit(commit));
      },
      readBlob: (hash) => within(SECONDS.unknown, 'read a blob', inner.readBlob(hash)),
      writeBlob: (hash, bytes) =>
        within(secondsToWrite(bytes), 'write a blob', inner.writeBlob(hash, bytes)),
      listBlobs: () => within(SECONDS.small, 'list the blobs', inner.listBlobs()),
      watch: (listener) => inner.watch(listener),
      close: () => within(SECONDS.small, 'close', inner.close()),
    };
  }

  return {
    async connect() {
      const connecting = Promise.resolve(storage.connect());
      try {
        return guard(await within(SECONDS.small, 'connect', connecting));
      } catch (error) {
        // A connection that comes too late must not keep the storage locked.
        connecting.then((late) => late.close()).catch(() => {});
        throw error;
      }
    },
  };
}
