import type { Condition, Database, Plan } from '../controllers/controller.ts';

/** The ids of the visible rows of a table that meet some conditions. */
export function idsWhere(
  database: Database,
  table: number,
  of: readonly Condition[],
  order: Plan['order'] = [],
  limit = Infinity,
): string[] {
  const where = of.length === 1 ? (of[0] as Condition) : ({ op: 'and', of } as const);
  return database.ids({ table, where, search: [], order, offset: 0, limit });
}

/** The ids of the visible rows of a table that hold a value, or one of several, in a column. */
export function idsWith(
  database: Database,
  table: number,
  column: number,
  values: string | readonly string[],
): string[] {
  return idsWhere(database, table, [{ op: 'in', column, values: new Set([values].flat()) }]);
}
