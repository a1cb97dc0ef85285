import { fold, sortKey } from '../text/fold.ts';
import type {
  Column,
  ColumnLayout,
  Condition,
  Database,
  Filter,
  Link,
  LinkCondition,
  Plan,
  Row,
  Scalar,
  Side,
  TableLayout,
} from './controller.ts';

/** Says whether the row under test meets a condition on its links. */
export type LinkTest = (condition: LinkCondition) => boolean;

export function valueIn(row: Row, column: Column): Scalar {
  return column === 'id' ? row.id : (row.values[column] as Scalar);
}

/** The id at the far end of a link, seen from `side`. */
export function otherEnd(link: Link, side: Side): string {
  return side === 'from' ? link.to : link.from;
}

/** The link between a row on `side` and a row on the other side. */
export function linkBetween(
  database: Database,
  { relation, side }: { relation: number; side: Side },
  id: string,
  other: string,
): Link | undefined {
  return side === 'from'
    ? database.getLink(relation, id, other)
    : database.getLink(relation, other, id);
}

/** A value in the form that `<` puts in order. */
export function comparable<T extends Scalar>(table: TableLayout, column: Column, value: T): T {
  const isText = column !== 'id' && table.columns[column]?.kind === 'text';
  return isText && value !== null ? (sortKey(value as string) as T) : value;
}

/** Whether a column is always 0 or 1. An index that starts with one also orders by what follows. */
export function isFlag(column: ColumnLayout | undefined): boolean {
  return column?.kind === 'boolean' && !column.nullable;
}

/** The conditions that must all hold for `where` to hold. */
export function conjuncts(where: Condition): readonly Condition[] {
  return where.op === 'and' ? where.of : [where];
}

export function holds(
  table: TableLayout,
  condition: Condition,
  row: Row,
  linked: LinkTest,
): boolean {
  switch (condition.op) {
    case 'and':
      return condition.of.every((part) => holds(table, part, row, linked));
    case 'or':
      return condition.of.some((part) => holds(table, part, row, linked));
    case 'not':
      return !holds(table, condition.of, row, linked);
    case 'linked':
      return linked(condition);
    case 'present':
      return valueIn(row, condition.column) !== null;
    case 'in':
      return condition.values.has(valueIn(row, condition.column) as string | number);
    default: {
      const value = comparable(table, condition.column, valueIn(row, condition.column));
      if (value === null) return false;
      const bound = comparable(table, condition.column, condition.value);
      if (value === bound) return condition.op === 'gte' || condition.op === 'lte';
      return value > bound === (condition.op === 'gt' || condition.op === 'gte');
    }
  }
}

/** The folded text that a search looks in. No word holds a line break, so none spans two fields. */
export function searchText(table: TableLayout, row: Row): string {
  return fold(table.search.map((column) => row.values[column] ?? '').join('\n'));
}

/** A row's place in an order: its comparable values, and then its id. */
export function orderKey(table: TableLayout, order: Plan['order'], row: Row): Scalar[] {
  const key = order.map(({ column }) => comparable(table, column, valueIn(row, column)));
  key.push(row.id);
  return key;
}

export function compareKeys(
  order: readonly { readonly descending: boolean }[],
  a: readonly Scalar[],
  b: readonly Scalar[],
): number {
  for (let index = 0; index < a.length; index++) {
    const left = a[index] as Scalar;
    const right = b[index] as Scalar;
    if (left === right) continue;
    if (left === null) return 1;
    if (right === null) return -1;
    return left < right === (order[index]?.descending ?? false) ? 1 : -1;
  }
  return 0;
}

/**
 * The rows among `candidates` that a filter selects, by testing each. This is the meaning of a
 * filter, and a controller can fall back on it.
 */
export function filterRows(
  database: Database,
  table: TableLayout,
  { where, search }: Filter,
  candidates: Iterable<Row>,
): Row[] {
  const selected: Row[] = [];
  for (const row of candidates) {
    const linked: LinkTest = ({ relation, side, ids }) =>
      database
        .linksOf(relation, side, row.id)
        .some((link) => link.visible && (ids?.has(otherEnd(link, side)) ?? true));
    if (!row.visible || !holds(table, where, row, linked)) continue;
    const text = search.length > 0 ? searchText(table, row) : '';
    if (search.every((word) => text.includes(word))) selected.push(row);
  }
  return selected;
}

/** The ids of a plan's window, given the rows that it selects. */
export function orderRows(
  table: TableLayout,
  { order, offset, limit }: Plan,
  rows: readonly Row[],
): string[] {
  return rows
    .map((row) => orderKey(table, order, row))
    .sort((a, b) => compareKeys(order, a, b))
    .slice(offset, offset + limit)
    .map((key) => key[order.length] as string);
}

/** Gives a database a `readColumns` that a spread leaves behind, as it would get round a wrapper. */
export function withColumns(database: Database, value: Database['readColumns']): Database {
  return Object.defineProperty(database, 'readColumns', { value });
}
