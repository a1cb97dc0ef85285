import type { Link, Side } from '../controller.ts';
import { Dictionary, packDictionary } from './dictionary.ts';
import { check, join, type Read } from './image.ts';
import { Numbers, packNumbers } from './numbers.ts';
import { bisect, range, sortByKey } from './sort.ts';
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

  constructor(read: Read) {
    this.from = new Numbers(read());
    this.to = new Numbers(read());
    this.visible = new Numbers(read());
    this.states = new Dictionary(read);
    this.backward = new Numbers(read());
    this.length = this.from.length;
    const others = [this.to, this.visible, this.states, this.backward];
    check(others.every(({ length }) => length === this.length));
  }

  /** The number of the link between two rows, or -1. */
  find(fromRow: number, toRow: number): number {
    const { from, to, length } = this;
    const link = bisect(0, length, (at) => (from.at(at) - fromRow || to.at(at) - toRow) < 0);
    return link < length && from.at(link) === fromRow && to.at(link) === toRow ? link : -1;
  }

  /** Visits the numbers of the links that have a row on one side. */
  each(side: Side, row: number, visit: (link: number) => void): void {
    const [ends, { backward, length }] = [this[side], this];
    const linkAt = (at: number): number => (side === 'from' ? at : backward.at(at) | 0);
    let at = bisect(0, length, (each) => ends.at(linkAt(each)) < row);
    for (let link; at < length && ends.at((link = linkAt(at))) === row; at++) visit(link);
  }
}

/** What differs between a relation's columns and the next. */
export interface LinkChanges {
  /** Marks the packed links that were removed or written again. */
  readonly replaced: Uint8Array | undefined;
  /** The links that were written since, or `undefined` for one that was removed again. */
  readonly edits: readonly (Link | undefined)[];
  /** The row numbers of each of those. */
  readonly ends: Record<Side, readonly number[]>;
}

/** Packs links. `moved` has the new number of each row on either side, or -1. */
export function* packLinks(
  old: LinkColumns,
  { replaced, edits, ends }: LinkChanges,
  moved: Record<Side, Int32Array>,
): Work<Uint8Array> {
  const most = old.length + edits.length;
  const [from, to, origins] = [new Int32Array(most), new Int32Array(most), new Int32Array(most)];
  let length = 0;
  yield* inBatches(most, (start, end) => {
    for (let link = start; link < end; link++) {
      const edit = link - old.length;
      if (edit < 0 ? replaced?.[link] : !edits[edit]) continue;
      from[length] = moved.from[
        edit < 0 ? old.from.at(link) : (ends.from[edit] as number)
      ] as number;
      to[length] = moved.to[edit < 0 ? old.to.at(link) : (ends.to[edit] as number)] as number;
      origins[length] = edit < 0 ? link : ~edit;
      if (from[length] !== -1 && to[length] !== -1) length++;
    }
    return 4 * (end - start);
  });

  const byTo = sortByKey(range(0, length), to.subarray(0, length), moved.to.length);
  yield 3 * length;
  const order = sortByKey(byTo, from.subarray(0, length), moved.from.length);
  yield 3 * length;
  const [sources, sortedTo] = [origins, to].map((values) =>
    order.map((link) => values[link] as number),
  ) as [Int32Array, Int32Array];
  yield 3 * length;
  const backward = sortByKey(range(0, length), sortedTo, moved.to.length);
  yield 3 * length;

  const fresh = (n: number): Link => edits[n] as Link;
  return yield* join([
    yield* packNumbers(length, (link) => from[order[link] as number] as number),
    yield* packNumbers(length, (link) => sortedTo[link] as number),
    yield* packNumbers(length, (link) => {
      const source = sources[link] as number;
      return source < 0 ? Number(fresh(~source).visible) : old.visible.at(source);
    }),
    ...(yield* packDictionary(old.states, sources, (n) => fresh(n).state)),
    yield* packNumbers(length, (at) => backward[at] as number),
  ]);
}
