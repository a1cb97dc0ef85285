import type { ChangeSet } from '@keelson/store/changes';
import { createPace, SLICES } from '../pace.ts';
import type { RoundContext } from './context.ts';
import { groupsOf } from './groups.ts';
import { changesOf, type Sorter, type Transaction } from './sorter.ts';

function weightOf(transactions: readonly Transaction[]): number {
  return transactions.reduce((sum, { weight }) => sum + weight, 0);
}

/** Fills slices with whole groups. A group that is too large for a slice is one by itself. */
function* slicesOf(groups: Iterable<Transaction[]>): Generator<Transaction[]> {
  let slice: Transaction[][] = [];
  let filled = 0;
  for (const group of groups) {
    const weight = weightOf(group);
    if (filled > 0 && filled + weight > SLICES.mergedWrites) {
      yield slice.flat();
      [slice, filled] = [[], 0];
    }
    slice.push(group);
    filled += weight;
  }
  if (slice.length > 0) yield slice.flat();
}

/** Links go last, since one that comes before its records is written twice. */
function changeSetOf(slice: readonly Transaction[]): ChangeSet {
  const changes = slice.flatMap(changesOf);
  return { changes: changes.sort((a, b) => Number('pairs' in a) - Number('pairs' in b)) };
}

/**
 * Merges a state a few whole transactions at a time, and lets the page run in between. It resolves
 * once all is saved. `onProgress` is given the share that is merged.
 */
export async function mergeInSlices(
  { replica, platform }: RoundContext,
  sorter: Sorter,
  signal: AbortSignal,
  onProgress: (share: number) => void,
): Promise<void> {
  const pace = createPace(platform, signal, SLICES.surveyedWrites);
  const transactions = await sorter.finish(pace);
  const total = weightOf(transactions);
  const isLong = total > SLICES.mergedWrites;
  let merged = 0;
  let saved: Promise<void> | undefined;
  for (const slice of slicesOf(groupsOf(transactions))) {
    if (isLong) await pace(Infinity);
    // One slice is saved while the next is merged. Its failure is thrown a turn later.
    const previous = saved;
    saved = replica.merge([changeSetOf(slice)]);
    saved.catch(() => {});
    await previous;
    if (isLong) onProgress((merged += weightOf(slice)) / total);
  }
  await saved;
}
