import { inBatches, type Work } from './work.ts';

/** A total order of rows, by their numbers. */
export type Compare = (a: number, b: number) => number;

/** How many rows are sorted in one step. */
const RUN = 2048;
const COMPARISON_COST = 10;

/** The first position from `low` that is not before the sought one, or else `high`. */
export function bisect(low: number, high: number, isBefore: (at: number) => boolean): number {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isBefore(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Merges two sorted lists. It strides through `many`, so most of those are never compared. */
export function* merge(many: number[], few: number[], compare: Compare): Work<number[]> {
  if (few.length === 0) return many;
  const merged: number[] = [];
  let next = 0;
  let row = 0;
  const isBefore = (at: number): boolean => compare(many[at] as number, row) < 0;
  yield* inBatches(few.length, (start, end) => {
    const first = next;
    for (let at = start; at < end; at++) {
      row = few[at] as number;
      let [low, high] = [next, next];
      while (high < many.length && isBefore(high)) [low, high] = [high + 1, 2 * high - next + 1];
      const place = bisect(low, Math.min(high, many.length), isBefore);
      while (next < place) merged.push(many[next++] as number);
      merged.push(row);
    }
    return (end - start + next - first) * COMPARISON_COST;
  });
  return merged.concat(many.slice(next));
}

/** Sorts a list, which it may change. */
export function* sort(rows: number[], compare: Compare): Work<number[]> {
  if (rows.length <= RUN) {
    yield rows.length * 5 * COMPARISON_COST;
    return rows.sort(compare);
  }
  const left = yield* sort(rows.slice(0, rows.length >> 1), compare);
  const right = yield* sort(rows.slice(rows.length >> 1), compare);
  const isInOrder = compare(left.at(-1) as number, right[0] as number) < 0;
  return isInOrder ? left.concat(right) : yield* merge(left, right, compare);
}

/** The first `count` rows in order, found without sorting the others. */
export function firstOf(rows: number[], count: number, compare: Compare): number[] {
  if (rows.length <= 4 * count) return rows.sort(compare).slice(0, count);
  // Rows tend to come in order or in reverse, and starting at the better end lets few others in.
  if (compare(rows[0] as number, rows.at(-1) as number) > 0) rows.reverse();
  const best: number[] = [];
  let worst: number | undefined;
  for (const row of rows) {
    if (worst !== undefined && compare(row, worst) > 0) continue;
    if (best.push(row) < 2 * count) continue;
    best.sort(compare).length = count;
    worst = best[count - 1];
  }
  return best.sort(compare).slice(0, count);
}

/** The numbers from `start` up to `end`. */
export function range(start: number, end: number): Int32Array {
  const numbers = new Int32Array(end - start);
  for (let at = start; at < end; at++) numbers[at - start] = at;
  return numbers;
}
