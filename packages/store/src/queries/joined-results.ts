import type { Plan, Row, Scalar } from '../controllers/controller.ts';
import { compareKeys } from '../controllers/evaluate.ts';
import type { TrackedDatabase } from '../state/tracked-database.ts';
import { ALWAYS, type Query, type Term } from './expressions.ts';
import { IdsResult, type OrderKey } from './ids-result.ts';
import type { Moment, RecordChange } from './record-change.ts';
import { MOST_CHANGES, type Result } from './results.ts';
import { Context, Selection } from './selection.ts';

/** One record at the far end of a join can take many out of a window. */
const SLACK = 512;
/** Patching for one record costs about as much as running over this many. */
const PATCH_COST = 8;

type Filtering = Pick<Query, 'table' | 'where' | 'search'>;

/** A result over a selection. The one that `make` gives is patched with every record that a change reaches. */
export function joined<T>(
  tracked: TrackedDatabase,
  { table, where, search }: Filtering,
  make: (selection: Selection) => Omit<Result<T>, 'interests'>,
): Result<T> {
  const context = new Context(tracked);
  const selection = new Selection(context, table, where, search);
  const result = make(selection);
  const run = (kept: readonly T[]): T => context.pass(undefined, () => result.run(kept));
  return {
    interests: context.selections,
    run,
    patch: (value, routed, all) =>
      context.pass({ routed, all }, () => {
        const ids = selection.advance();
        if (ids.size === 0) return value;
        const isMost =
          ids.size > MOST_CHANGES &&
          PATCH_COST * ids.size > tracked.database.count({ table, where: ALWAYS, search: [] });
        return isMost
          ? run([value])
          : result.patch(
              value,
              Array.from(ids, (id) => selection.change(id)),
              all,
            );
      }),
    equals: result.equals,
  };
}

export function joinedCount(tracked: TrackedDatabase, query: Filtering): Result<number> {
  return joined(tracked, query, (selection) => {
    const at = (change: RecordChange, moment: Moment): number =>
      Number(selection.matches(change[moment], moment));
    return {
      run: () => tracked.database.count(selection.filter()),
      patch: (count, changes) =>
        changes.reduce((sum, change) => sum + at(change, 'after') - at(change, 'before'), count),
      equals: Object.is,
    };
  });
}

export function joinedIds(tracked: TrackedDatabase, query: Query): Result<readonly string[]> {
  const { database } = tracked;
  const { order } = query;
  return joined(tracked, query, (selection) => {
    const terms = order.map(({ column }): Term =>
      typeof column === 'number' ? { op: 'sortKey', column } : column,
    );
    const readers = [...terms, 'id' as const].map((term) => selection.reader(term));
    const keyOf = (row: Row, moment: Moment): OrderKey =>
      readers.map((read) => read(row, moment) as Scalar);
    const compare = (a: OrderKey, b: OrderKey): number => compareKeys(order, a, b);

    /** Bisections come back to the same ids. */
    const keys = new Map<string, OrderKey>();

    function ids(offset: number, limit: number): string[] {
      keys.clear();
      if (order.every(({ column }) => typeof column !== 'object'))
        return database.ids({
          ...selection.filter(),
          order: order as Plan['order'],
          offset,
          limit,
        });
      const end = offset + limit;
      const best: OrderKey[] = [];
      let worst: OrderKey | undefined;
      selection.each((row) => {
        const key = keyOf(row, 'after');
        if ((worst && compare(key, worst) > 0) || best.push(key) < 2 * end) return;
        best.sort(compare).length = end;
        worst = best.at(-1);
      });
      return best
        .sort(compare)
        .slice(offset, end)
        .map((key) => key.at(-1) as string);
    }

    return new IdsResult(query, {
      interests: [],
      slack: SLACK,
      shortest: 0,
      mostInserts: MOST_CHANGES,
      // A patch may fall back on this, and what the joins know is then worked out again.
      ids: (offset, limit) => selection.context.pass(undefined, () => ids(offset, limit)),
      keyAt(change, moment) {
        const row = change[moment];
        keys.delete(change.id);
        return selection.matches(row, moment) && keyOf(row, moment);
      },
      keyOf(id) {
        if (keys.size > SLACK) keys.clear();
        if (!keys.has(id)) keys.set(id, keyOf(database.getRow(query.table, id) as Row, 'after'));
        return keys.get(id) as OrderKey;
      },
    });
  });
}
