import type { Database, Filter, Row, TableLayout } from '../controllers/controller.ts';
import type { EntityModel } from '../model/model.ts';
import { toSharedRecord } from '../state/app-record.ts';
import { columnBit, EVERY_COLUMN } from './dependencies.ts';
import { among } from './expressions.ts';
import type { Changes, RecordChange } from './record-change.ts';
import type { Interest } from './router.ts';

/** How one kind of live query gets its value. */
export interface Result<T> {
  readonly interests: readonly Interest[];
  /** The value, from the database. It may share parts with values that it gave before. */
  run(kept: readonly T[]): T;
  /** The value after a transaction, from the value before it and the changes that may affect it. */
  patch(value: T, changes: readonly RecordChange[], all: Changes): T;
  readonly equals: (a: T, b: T) => boolean;
}

/** Past this many changes, running a query again costs less than patching its value. */
export const MOST_CHANGES = 4000;

/** The columns that a filter's search reads. */
export function searchMask(layout: TableLayout, search: Filter['search']): number {
  return search.length === 0
    ? 0
    : layout.search.reduce((mask, column) => mask | columnBit(column), 0);
}

export function countResult(
  database: Database,
  layout: TableLayout,
  filter: Filter,
): Result<number> {
  const run = (): number => database.count(filter);
  return {
    interests: [
      { table: filter.table, where: filter.where, reads: searchMask(layout, filter.search) },
    ],
    run,
    patch(count, changes) {
      if (changes.length > MOST_CHANGES) return run();
      const gain = (change: RecordChange): number =>
        Number(change.matches(filter, 'after')) - Number(change.matches(filter, 'before'));
      return changes.reduce((total, change) => total + gain(change), count);
    },
    equals: Object.is,
  };
}

type AppRecord = Readonly<Record<string, unknown>>;

export function recordResult(
  database: Database,
  entity: EntityModel,
  id: string,
  rows: WeakMap<AppRecord, Row>,
): Result<AppRecord | undefined> {
  let previous: { row: Row; record: AppRecord } | undefined;

  function show(row: Row | undefined): AppRecord | undefined {
    if (!row?.visible) return undefined;
    previous = { row, record: toSharedRecord(entity, row, previous) };
    rows.set(previous.record, row);
    return previous.record;
  }

  return {
    interests: [{ table: entity.table, where: among('id', [id]), reads: EVERY_COLUMN }],
    run: () => show(database.getRow(entity.table, id)),
    patch: (_, [change]) => show(change?.after),
    equals(a, b) {
      if (!a || !b) return a === b;
      const [left, right] = [rows.get(a), rows.get(b)];
      return entity.fields.every(({ column }) => left?.values[column] === right?.values[column]);
    },
  };
}
