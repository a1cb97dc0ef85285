import type { Scalar } from '../controller.ts';
import { check, type Read } from './image.ts';
import { Numbers, packNumbers } from './numbers.ts';
import { append, BATCH, type Sieve } from './sieve.ts';
import { bisect, firstOf, merge, sort, type Compare } from './sort.ts';
import type { Work } from './work.ts';

/** Gives a row's value in one column, in the form that `<` puts in order. */
export type KeyOf = (row: number) => Scalar;

/** The positions from a start up to an end. */
export type Range = readonly [start: number, end: number];

/** The visible rows in the order of one column. Ties go by id, and missing values come last. */
export class SortedIndex {
  readonly rows: Numbers;
  /** A number for each position, which rises where the value does. It shows ties without a key. */
  readonly ranks: Numbers;

  constructor(read: Read) {
    this.rows = new Numbers(read());
    this.ranks = new Numbers(read());
    check(this.rows.length === this.ranks.length);
  }

  /** The positions of the rows with a value. `compare` orders a row's value against it. */
  find(compare: (row: number) => number): Range {
    const { rows, ranks } = this;
    const start = bisect(0, rows.length, (at) => compare(rows.at(at) | 0) < 0);
    const isThere = start < rows.length && compare(rows.at(start) | 0) === 0;
    return [start, isThere ? this.startOf(ranks.at(start) + 1) : start];
  }

  /** How many rows have a value. */
  present(column: { has(row: number): boolean }): number {
    return bisect(0, this.rows.length, (at) => column.has(this.rows.at(at) | 0));
  }

  /**
   * The first `count` rows that pass a sieve, and maybe some more. The order goes backward from the
   * position `turn`, and then forward from it. `byRest` breaks ties, where the id does not.
   */
  walk(turn: number, byRest: Compare | undefined, sieve: Sieve, count: number): number[] {
    const { rows, ranks } = this;
    const found: number[] = [];

    function take(start: number, end: number, backward: boolean): void {
      const batch = rows.slice(start, end);
      const hasTies = ranks.at(end - 1) - ranks.at(start) < end - 1 - start;
      if (hasTies && byRest) {
        const rankOf = new Map(Array.from(batch, (row, at) => [row, ranks.at(start + at)]));
        const compare: Compare = (a, b) =>
          ((rankOf.get(a) as number) - (rankOf.get(b) as number)) * (backward ? -1 : 1) ||
          byRest(a, b);
        return append(found, firstOf([...sieve(batch)], count - found.length, compare));
      }
      if (backward && hasTies) reverseTies(batch, ranks.slice(start, end));
      append(found, sieve(backward ? batch.reverse() : batch));
    }

    // A batch grows with the rows that were passed, and ends where a value does if ties need work.
    const sizeAfter = (passed: number): number => Math.min(128 + passed, BATCH);
    for (let end = turn, start; end > 0 && found.length < count; end = start) {
      start = this.startOf(ranks.at(Math.max(0, end - sizeAfter(turn - end))));
      take(start, end, true);
    }
    for (let start = turn, end; start < rows.length && found.length < count; start = end) {
      end = Math.min(rows.length, start + sizeAfter(start - turn));
      if (byRest) end = this.startOf(ranks.at(end - 1) + 1);
      take(start, end, false);
    }
    return found;
  }

  private startOf(rank: number): number {
    return bisect(0, this.ranks.length, (at) => this.ranks.at(at) < rank);
  }
}

/** Reverses each run of rows with one rank, so that reversing them all leaves ties in id order. */
function reverseTies(rows: Int32Array, ranks: Int32Array): void {
  for (let start = 0, end = 1; start < rows.length; start = end++) {
    while (end < rows.length && ranks[end] === ranks[start]) end++;
    for (let low = start, high = end - 1; low < high; low++, high--) {
      const row = rows[low] as number;
      rows[low] = rows[high] as number;
      rows[high] = row;
    }
  }
}

/** What differs between an index and the next. */
export interface IndexChanges {
  /** Whether a row of the old index stays where it is. */
  readonly stays: (row: number) => boolean;
  readonly added: number[];
  /** The number that each row has afterwards. */
  readonly moved: Int32Array;
}

/** The parts of an index. Only the added rows are sorted, and only their neighbours are read. */
export function* packIndex(
  old: SortedIndex,
  { stays, added, moved }: IndexChanges,
  keyOf: KeyOf,
  compare: Compare,
): Work<Uint8Array[]> {
  const kept: number[] = [];
  const oldRanks = new Int32Array(moved.length);
  for (let at = 0; at < old.rows.length; at++) {
    const row = old.rows.at(at) | 0;
    if (!stays(row)) continue;
    kept.push(row);
    oldRanks[row] = old.ranks.at(at);
  }
  yield 4 * old.rows.length;
  const rows = yield* merge(kept, yield* sort(added, compare), compare);
  const isTie = (a: number, b: number): boolean =>
    oldRanks[a] && oldRanks[b] ? oldRanks[a] === oldRanks[b] : keyOf(a) === keyOf(b);
  let rank = 0;
  return [
    yield* packNumbers(rows.length, (at) => moved[rows[at] as number] as number),
    yield* packNumbers(rows.length, (at) =>
      at > 0 && isTie(rows[at - 1] as number, rows[at] as number) ? rank : ++rank,
    ),
  ];
}
