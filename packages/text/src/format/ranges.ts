import * as Y from 'yjs';
import { contentsOf } from './updates.ts';

/** Characters that one Yjs client inserted in a row. */
export interface Range {
  readonly client: number;
  readonly clock: number;
  readonly length: number;
}

/** A set of characters, by their ids. */
export class RangeSet {
  /** For each client, ranges in order, which do not touch. */
  private readonly clients = new Map<number, Range[]>();

  constructor(ranges: readonly Range[]) {
    for (const { client, clock, length } of ranges.toSorted((a, b) => a.clock - b.clock)) {
      const own = this.clients.get(client) ?? [];
      this.clients.set(client, own);
      const last = own.at(-1);
      if (!last || last.clock + last.length < clock) own.push({ client, clock, length });
      else
        own[own.length - 1] = {
          ...last,
          length: Math.max(last.length, clock + length - last.clock),
        };
    }
  }

  get ranges(): Range[] {
    return [...this.clients.values()].flat();
  }

  /** The parts of a range that are not in the set. */
  outside({ client, clock, length }: Range): Range[] {
    const own = this.clients.get(client) ?? [];
    const [parts, end] = [[] as Range[], clock + length];
    let [low, high] = [0, own.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      const range = own[middle] as Range;
      if (range.clock + range.length <= clock) low = middle + 1;
      else high = middle;
    }
    for (let from = clock; from < end; low++) {
      const next = own[low] ?? { clock: end, length: 0 };
      if (next.clock > from)
        parts.push({ client, clock: from, length: Math.min(next.clock, end) - from });
      from = next.clock + next.length;
    }
    return parts;
  }
}

/** The characters that stored updates insert, and those that they delete. */
export function rangesOf(updates: readonly string[]): { inserted: Range[]; deleted: Range[] } {
  const [inserted, deleted] = [[] as Range[], [] as Range[]];
  for (const { structs, ds } of updates.map(contentsOf)) {
    for (const struct of structs) {
      const { id, length } = struct;
      if (!(struct instanceof Y.Skip))
        inserted.push({ client: id.client, clock: id.clock, length });
    }
    for (const [client, items] of ds.clients)
      for (const { clock, len } of items) deleted.push({ client, clock, length: len });
  }
  return { inserted, deleted };
}

/** Whether some updates hold all that others do. */
export function covers(updates: readonly string[], others: readonly string[]): boolean {
  const wanted = others.filter((update) => !updates.includes(update));
  if (wanted.length === 0) return true;
  const [have, need] = [rangesOf(updates), rangesOf(wanted)];
  return (['inserted', 'deleted'] as const).every((kind) => {
    const set = new RangeSet(have[kind]);
    return need[kind].every((range) => set.outside(range).length === 0);
  });
}
