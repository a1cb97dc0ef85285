import type { Live } from '@keelson/live';
import type { Cursors } from '../rounds/cursor.ts';

/** What the store said when it was last asked. */
export interface Count {
  readonly account: string | null;
  readonly syncedAt: number | null;
  /** The saved transactions of all tabs that the server has not acknowledged. */
  readonly unsent: number;
  /** How many transactions this tab had written when the count began. */
  readonly writes: number;
}

/**
 * Gives a function that counts the unsent transactions. Counts run one at a time, so that an old one
 * cannot overwrite a new one, and all who ask while one runs share the next.
 */
export function createCounter(
  cursors: Cursors,
  writes: Live<number>,
  onCount: (count: Count) => void,
): () => Promise<void> {
  let latest: Promise<void> = Promise.resolve();
  let waiting = false;

  async function count(): Promise<void> {
    waiting = false;
    const cursor = await cursors.read();
    const { account, syncedAt } = cursor;
    onCount({ account, syncedAt, writes: writes.value, unsent: await cursors.pending(cursor) });
  }

  return () => {
    if (!waiting) latest = latest.then(count, count);
    waiting = true;
    return latest;
  };
}
