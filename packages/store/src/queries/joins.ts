import { deepEqual } from '@keelson/live';
import type { Condition, Row, Scalar } from '../controllers/controller.ts';
import { among, every, type Tally, type Through } from './expressions.ts';
import type { Moment } from './record-change.ts';
import type { Selection } from './selection.ts';

/** Up to this many rows, following the joins of each costs less than reading the far table. */
export const FEW_ROWS = 100;

export type Value = Scalar | boolean | readonly string[];

/** A term of a row, as it was before the transaction or as it is now. */
export type Reader = (row: Row, moment: Moment) => Value;

export interface Test {
  /** The test holds where this is truthy. */
  readonly read: Reader;
  /** A condition that holds for the same records now, and that a controller can run. */
  readonly lower: () => Condition;
}

/** A step from the records of one selection to those of another. */
export interface Join extends Test {
  /** Takes in the transaction, and gives the near records whose value it changed from afar. */
  advance(): Iterable<string>;
  forget(all: boolean): void;
}

/** Follows a ref. Within a pass, each target is read once. */
export function refJoin(near: Selection, far: Selection, { column, of }: Through): Join {
  const targetOf = near.reader(column);
  const read = of === undefined ? () => true : far.reader(of);
  const known = { before: new Map<string, Value>(), after: new Map<string, Value>() };
  /** Whether the transaction left every target's value as it was, as most do. */
  let isSame = false;

  function valueOf(id: string, moment: Moment): Value {
    let value = known[moment].get(id);
    if (value === undefined) {
      const row = far.change(id)[moment];
      known[moment].set(id, (value = far.matches(row, moment) ? read(row, moment) : null));
    }
    return value;
  }

  return {
    read(row, moment) {
      const id = targetOf(row, moment) as string | null;
      return id === null ? null : valueOf(id, isSame ? 'after' : moment);
    },
    lower: () => among(column, far.ids()),
    advance() {
      const ids = [...far.advance()].filter(
        (id) => !deepEqual(valueOf(id, 'before'), valueOf(id, 'after')),
      );
      isSame = ids.length === 0;
      // A record that pointed at one of these only before has changed itself.
      return isSame ? ids : near.ids({ where: every([among(column, ids), ...near.anchors]) });
    },
    forget() {
      for (const values of [known.before, known.after]) if (values.size > 0) values.clear();
    },
  };
}

function add(counts: Map<string, number>, ids: Value, amount: number): void {
  if (typeof ids === 'string') counts.set(ids, (counts.get(ids) ?? 0) + amount);
  else if (ids) for (const id of ids as string[]) add(counts, id, amount);
}

/**
 * Counts through an inverse or a relation. A count is asked for once and patched from then on, so a
 * change to one record never reads its siblings.
 */
export function tallyJoin(near: Selection, far: Selection, { back }: Tally): Join {
  const isRef = typeof back === 'number';
  const ownersOf = far.reader(back);
  const idOf = near.reader('id');
  const counts = new Map<string, number>();
  /** What the transaction added to each count. */
  const gains = new Map<string, number>();
  /** Whether a record that `counts` lacks has none. */
  let isWhole = false;

  function countAll(): void {
    if (isWhole) return;
    counts.clear();
    far.each((row) => add(counts, ownersOf(row, 'after'), 1));
    isWhole = true;
  }

  function countOf(id: string): number {
    if (counts.size > FEW_ROWS && !near.context.commit) countAll();
    if (!isWhole && !counts.has(id)) {
      const owned: Condition = isRef
        ? among(back, [id])
        : { ...back, op: 'linked', ids: new Set([id]) };
      counts.set(id, far.database.count(far.filter(owned)));
    }
    return counts.get(id) ?? 0;
  }

  return {
    read(row, moment) {
      const id = idOf(row, moment) as string;
      return countOf(id) - (moment === 'before' ? (gains.get(id) ?? 0) : 0);
    },
    lower() {
      if (!isRef) {
        const side = back.side === 'from' ? 'to' : 'from';
        return { op: 'linked', relation: back.relation, side, ids: new Set(far.ids()) };
      }
      countAll();
      return among('id', counts.keys());
    },
    advance() {
      for (const id of far.advance()) {
        const change = far.change(id);
        const { before, after } = change;
        const was = far.matches(before, 'before');
        const is = far.matches(after, 'after');
        if (was && is && !isRef) {
          for (const [owner, appeared] of change.flippedLinks(back) ?? [])
            add(gains, owner, appeared ? 1 : -1);
          continue;
        }
        if (was) add(gains, ownersOf(before, 'before'), -1);
        if (is) add(gains, ownersOf(after, 'after'), 1);
      }
      for (const [id, gain] of gains) {
        if (gain === 0) gains.delete(id);
        else if (isWhole || counts.has(id)) add(counts, id, gain);
        if (isWhole && counts.get(id) === 0) counts.delete(id);
      }
      return gains.keys();
    },
    forget(all) {
      if (gains.size > 0) gains.clear();
      if (!all) return;
      counts.clear();
      isWhole = false;
    },
  };
}
