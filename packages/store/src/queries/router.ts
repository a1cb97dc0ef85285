import type { Condition, LinkCondition, TableLayout } from '../controllers/controller.ts';
import { conjuncts, valueIn } from '../controllers/evaluate.ts';
import { maskOf, sideNumber, VISIBILITY } from './dependencies.ts';
import type { RecordChange } from './record-change.ts';

/** What a live query reads of one table. Records that fail `where` do not matter to it. */
export interface Interest {
  readonly table: number;
  readonly where: Condition;
  /** The columns that it reads besides those of `where`. */
  readonly reads: number;
}

type Key = string | number | null;
/** A condition that confines a query to the records with one of a few values or links. */
type Anchor = Extract<Condition, { op: 'in' }> | LinkCondition;

const MOST_KEYS = 16;
/** Up to this many queries on a relation, asking for each link beats reading a record's links. */
const FEW_QUERIES = 8;

/** Queries with the same kind of anchor, or none, and the same dependencies apart from it. */
interface Group<Query> {
  readonly anchor: Anchor | undefined;
  readonly rest: number;
  readonly mask: number;
  readonly byKey: Map<Key, Set<Query>>;
}

function keysOf(anchor: Anchor | undefined): ReadonlySet<Key> | undefined {
  return anchor?.op === 'linked' ? anchor.ids : anchor?.values;
}

/** Finds the live queries on one table that a change can affect, without visiting the others. */
export class Router<Query> {
  readonly queries = new Set<Query>();
  private readonly groups = new Map<string, Group<Query>>();

  constructor(private readonly layout: TableLayout) {}

  /** Adds a query, and returns how to remove it. */
  add(query: Query, { where, reads }: Interest): () => void {
    const parts = conjuncts(where);
    const anchor = this.anchorAmong(parts);
    const rest = parts.reduce(
      (mask, part) => (part === anchor ? mask : mask | maskOf(part)),
      reads,
    );
    const kind = !anchor
      ? ''
      : anchor.op === 'linked'
        ? `link ${sideNumber(anchor)}`
        : anchor.column;
    const name = `${kind} ${rest}`;
    const mask = VISIBILITY | rest | (anchor ? maskOf(anchor) : 0);
    const group = this.groups.get(name) ?? {
      anchor,
      rest,
      mask,
      byKey: new Map<Key, Set<Query>>(),
    };
    this.groups.set(name, group);
    this.queries.add(query);
    const keys = keysOf(anchor) ?? [null];
    for (const key of keys)
      group.byKey.set(key, (group.byKey.get(key) ?? new Set<Query>()).add(query));
    return () => {
      this.queries.delete(query);
      for (const key of keys) {
        const queries = group.byKey.get(key);
        queries?.delete(query);
        if (queries?.size === 0) group.byKey.delete(key);
      }
      if (group.byKey.size === 0) this.groups.delete(name);
    };
  }

  /** Adds a change to the list of each query that it can affect. */
  route(change: RecordChange, affected: Map<unknown, RecordChange[]>): void {
    for (const group of this.groups.values()) {
      if ((group.mask & change.mask) === 0) continue;
      for (const key of this.keysTouched(group, change)) {
        for (const query of group.byKey.get(key) ?? []) {
          const changes = affected.get(query);
          if (!changes) affected.set(query, [change]);
          else if (changes[changes.length - 1] !== change) changes.push(change);
        }
      }
    }
  }

  private keysTouched({ anchor, rest, byKey }: Group<Query>, change: RecordChange): Iterable<Key> {
    if (!anchor) return [null];
    if (anchor.op === 'in') {
      return [change.before, change.after].flatMap((row) =>
        row ? [valueIn(row, anchor.column)] : [],
      );
    }
    const flipped = change.flippedLinks(anchor)?.keys() ?? [];
    // When nothing else moved, or the record came or went, only links that flipped can matter.
    if ((rest & change.mask) === 0 || change.mask & VISIBILITY) return flipped;
    return byKey.size <= FEW_QUERIES ? byKey.keys() : [...flipped, ...change.linkedNow(anchor)];
  }

  /** The condition that is likely to hold for the fewest records. */
  private anchorAmong(parts: readonly Condition[]): Anchor | undefined {
    let best: Anchor | undefined;
    let bestRank = 0;
    for (const part of parts) {
      if (part.op !== 'in' && part.op !== 'linked') continue;
      const size = keysOf(part)?.size ?? 0;
      const rank = size === 0 || size > MOST_KEYS ? 0 : this.rank(part);
      if (rank > bestRank) [best, bestRank] = [part, rank];
    }
    return best;
  }

  private rank(anchor: Anchor): number {
    if (anchor.op === 'linked') return 3;
    if (anchor.column === 'id') return 4;
    return this.layout.columns[anchor.column]?.kind === 'boolean' ? 1 : 2;
  }
}
