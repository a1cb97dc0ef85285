import type { Column, Filter, Plan, TableLayout } from '../controller.ts';
import { conjuncts, isFlag } from '../evaluate.ts';

/** What reading an index in two halves takes off its score. */
const SPLIT_COST = 10;

interface Choice {
  /** A position in `TableLayout.indexes`. */
  readonly index: number;
  /** The boolean that the index starts with, if the query leaves it open. */
  readonly splitBy?: number;
}

/**
 * The index that serves a query best, or `undefined` to go by row numbers. With no
 * statistics, SQLite would walk half of a table by `archived` to count the ten rows of one tag.
 */
export function chooseIndex(
  layout: TableLayout,
  { where }: Filter,
  order: Plan['order'],
): Choice | undefined {
  const parts = conjuncts(where);
  const named = parts.some(
    (p) => (p.op === 'in' && p.column === 'id') || (p.op === 'linked' && p.ids),
  );
  if (named) return undefined;

  const choices = (column: Column): number | undefined =>
    parts.flatMap((p) => (p.op === 'in' && p.column === column ? p.values.size : []))[0];
  const isRanged = (column: Column | undefined): boolean =>
    parts.some((part) => 'value' in part && part.column === column);

  function score(index: readonly number[]): number {
    const open = index.findIndex((column) => choices(column) === undefined);
    const fixed = open < 0 ? index : index.slice(0, open);
    const next = index[fixed.length];
    const narrows = fixed.some((column) => layout.columns[column]?.kind !== 'boolean');
    const orders =
      next !== undefined && next === order[0]?.column && fixed.every((c) => choices(c) === 1);
    return (narrows ? 1000 : 0) + (orders ? 100 : 0) + (isRanged(next) ? 50 : 0) + fixed.length;
  }

  let best: Choice | undefined;
  let bestScore = 0;
  const consider = (choice: Choice, points: number): void => {
    if (points > bestScore) [best, bestScore] = [choice, points];
  };
  layout.indexes.forEach((columns, index) => {
    consider({ index }, score(columns));
    const [splitBy = -1, ...rest] = columns;
    if (isFlag(layout.columns[splitBy]) && (choices(splitBy) ?? 2) === 2)
      consider({ index, splitBy }, score(rest) - SPLIT_COST);
  });
  return best;
}
