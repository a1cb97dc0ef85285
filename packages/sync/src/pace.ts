import { throwIfAborted } from './failures.ts';
import type { SyncPlatform } from './platform.ts';

/** How much of each kind of work is done between two pauses. Each takes a few milliseconds. */
export const SLICES = {
  /** Bytes of JSON that are read from the store and encoded. */
  encodedBytes: 64 * 1024,
  /** Writes that are looked over. */
  surveyedWrites: 3000,
  /** Writes that are merged and saved. */
  mergedWrites: 400,
} as const;

/** Counts work that was done, and lets the page run once a slice is full. It throws on an abort. */
export type Pace = (work: number) => Promise<void>;

export function createPace(platform: SyncPlatform, signal: AbortSignal, slice: number): Pace {
  let sincePause = 0;
  return async (work) => {
    if ((sincePause += work) < slice) return;
    sincePause = 0;
    await platform.pause();
    throwIfAborted(signal);
  };
}
