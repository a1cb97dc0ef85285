import type { Side } from '../controller.ts';
import { Dictionary, packDictionary } from './dictionary.ts';
import { check, join, type Read } from './image.ts';
import { Numbers, packNumbers } from './numbers.ts';
import { bisect, range } from './sort.ts';
import { inBatches, type Work } from './work.ts';

/** The packed links of a relation: pairs of row numbers, in order. They never change. */
export class LinkColumns {
  readonly length: number;
  readonly from: Numbers;
  readonly to: Numbers;
  readonly visible: Numbers;
  readonly states: Dictionary;
  /** The numbers of the links, in the order of their `to` rows. */
  private readonly backward: Numbers;
  /** Where the links of each row start: among all links, and in `backward`. */
  private readonly starts: Record<Side, Numbers>;

  constructor(read: Read) {
    this.from = new Numbers(read());
    this.to = new Numbers(read());
    this.visible = new Numbers(read());
    this.states = new Dictionary(read);
    this.backward = new Numbers(read());
    this.starts = { from: new Numbers(read()), to: new Numbers(read()) };
    this.length = this.from.length;
    const others = [this.to, this.visible, this.states, this.backward];
    check(others.every(({ length }) => length === this.length));
  }

  /** The number of the link between two rows, or -1. */
  find(fromRow: number, toRow: number): number {
    const { from: starts } = this.starts;
    if (fromRow < 0 || fromRow + 1 >= starts.length) return -1;
    const end = starts.at(fromRow + 1) | 0;
    const link = bisect(starts.at(fromRow) | 0, end, (at) => this.to.at(at) < toRow);
    return link < end && this.to.at(link) === toRow ? link : -1;
  }

  /** Visits the numbers of the links that have a row on one side. */
  each(side: Side, row: number, visit: (link: number) => void): void {
    for (let at = this.start(side, row), end = this.start(side, row + 1); at < end; at++) {
      visit(side === 'from' ? at : this.backward.at(at) | 0);
    }
  }

  private start(side: Side, row: number): number {
    const starts = this.starts[side];
    return row < 0 ? 0 : row < starts.length ? starts.at(row) | 0 : this.length;
  }
}

/** Sorts links by their rows on one side, and keeps the order of those that share a row. */
function sortByRow(links: Int32Array, rowOf: Int32Array): Record<'sorted' | 'starts', Int32Array> {
  let rows = 0;
  for (let at = 0; at < links.length; at++) rows = Math.max(rows, (rowOf[at] as number) + 1);
  const starts = new Int32Array(rows + 1);
  for (let at = 0; at < links.length; at++) (starts[rowOf[at] as number] as number)++;
  for (let row = 0; row < rows; row++) (starts[row + 1] as number) += starts[row] as number;
  const sorted = new Int32Array(links.length);
  for (let at = links.length - 1; at >= 0; at--) {
    const link = links[at] as number;
    sorted[--(starts[rowOf[link] as number] as number)] = link;
  }
  return { sorted, starts };
}

/** What differs between a relation's columns and the next. */
export interface LinkChanges {
  /** Marks the packed links that were removed or written again. */
  readonly replaced: Uint8Array | undefined;
  /** Of the links that were written since. One that was removed again has no state. */
  readonly states: readonly (string | undefined)[];
  readonly visible: readonly boolean[];
  /** The row numbers of each of those. */
  readonly ends: Record<Side, readonly number[]>;
}

/** Packs links. `moved` has the new number of each row on either side, or -1. */
export function* packLinks(
  old: LinkColumns,
  { replaced, states, visible, ends }: LinkChanges,
  moved: Record<Side, Int32Array>,
): Work<Uint8Array> {
  const most = old.length + states.length;
  const [from, to, origins] = [new Int32Array(most), new Int32Array(most), new Int32Array(most)];
  let length = 0;
  yield* inBatches(most, (start, end) => {
    for (let link = start; link < end; link++) {
      const edit = link - old.length;
      if (edit < 0 ? replaced?.[link] : states[edit] === undefined) continue;
      from[length] = moved.from[
        edit < 0 ? old.from.at(link) : (ends.from[edit] as number)
      ] as number;
      to[length] = moved.to[edit < 0 ? old.to.at(link) : (ends.to[edit] as number)] as number;
      origins[length] = edit < 0 ? link : ~edit;
      if (from[length] !== -1 && to[length] !== -1) length++;
    }
    return 4 * (end - start);
  });

  const byTo = sortByRow(range(0, length), to);
  yield 3 * length;
  const { sorted, starts } = sortByRow(byTo.sorted, from);
  yield 3 * length;
  const [sources, places] = [new Int32Array(length), new Int32Array(length)];
  yield* inBatches(length, (start, end) => {
    for (let link = start; link < end; link++) {
      sources[link] = origins[sorted[link] as number] as number;
      places[sorted[link] as number] = link;
    }
    return end - start;
  });

  const pick = (values: Int32Array, order: Int32Array): Work<Uint8Array> =>
    packNumbers(length, (at) => values[order[at] as number] as number);
  return yield* join([
    yield* pick(from, sorted),
    yield* pick(to, sorted),
    yield* packNumbers(length, (link) => {
      const source = sources[link] as number;
      return source < 0 ? Number(visible[~source]) : old.visible.at(source);
    }),
    ...(yield* packDictionary(old.states, sources, (n) => states[n] as string)),
    yield* pick(places, byTo.sorted),
    yield* packNumbers(starts.length, (row) => starts[row] as number),
    yield* packNumbers(byTo.starts.length, (row) => byTo.starts[row] as number),
  ]);
}
