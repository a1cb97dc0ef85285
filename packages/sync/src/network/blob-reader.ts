import type { BlobRef } from '@keelson/store/changes';
import { hasCode, stopped, timedOut } from '../failures.ts';
import type { Transport } from './transport.ts';

/** Of a browser's six connections over HTTP/1.1, this leaves one each to stream, push and app. */
const MOST_READS = 3;

/** Fetches blobs, a few at a time. The store sees to it that readers of one blob share one read. */
export interface BlobReader {
  read(ref: BlobRef, account: string | null): Promise<Uint8Array | undefined>;
  /** Rejects every read, whether it is running or waiting. */
  stop(): void;
}

interface Waiter {
  readonly signal: AbortSignal;
  resolve(): void;
  reject(error: unknown): void;
}

/** Gives a function that makes the reader of one store. All its readers take turns together. */
export function createBlobReaders(): (transport: Transport) => BlobReader {
  const waiting = new Set<Waiter>();
  let running = 0;
  let arrived = 0;

  function rejectWaiting(error: unknown, signal?: AbortSignal): void {
    for (const waiter of waiting) {
      if (waiter.signal === (signal ?? waiter.signal) && waiting.delete(waiter))
        waiter.reject(error);
    }
  }

  async function takeTurn(signal: AbortSignal): Promise<void> {
    if (running < MOST_READS) running++;
    else await new Promise<void>((resolve, reject) => waiting.add({ signal, resolve, reject }));
  }

  function passTurn(): void {
    const [next] = waiting;
    if (next && waiting.delete(next)) next.resolve();
    else running--;
  }

  return (transport) => {
    const controller = new AbortController();
    const { signal } = controller;
    return {
      async read({ hash, size }, account) {
        await takeTurn(signal);
        const arrivedBefore = arrived;
        try {
          const call = { method: 'GET', path: `blobs/${hash}`, account, signal, size } as const;
          return await transport.send(call, (bytes, type) => {
            if (type.startsWith('text/html') && bytes.length !== size)
              throw new Error('It is a page.');
            arrived++;
            return bytes;
          });
        } catch (error) {
          if (signal.aborted) throw stopped();
          if (hasCode(error, 'sync-not-found')) return undefined;
          // On a dead network, the others would wait out one time-out after another.
          if (timedOut(error) && arrived === arrivedBefore) rejectWaiting(error);
          throw error;
        } finally {
          passTurn();
        }
      },
      stop() {
        rejectWaiting(stopped(), signal);
        controller.abort();
      },
    };
  };
}
