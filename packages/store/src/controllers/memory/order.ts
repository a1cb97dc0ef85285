import type { Column, Plan, Scalar } from '../controller.ts';
import { comparable, valueIn } from '../evaluate.ts';
import { Numbers } from './numbers.ts';
import type { Compare } from './sort.ts';
import type { KeyOf } from './sorted-index.ts';
import type { Table } from './table.ts';
import { Texts } from './texts.ts';

export function isText({ layout }: Table, column: Column): boolean {
  return column !== 'id' && layout.columns[column]?.kind === 'text';
}

/** Orders the value of a packed row against a value. A missing one comes after any. */
export function against(
  table: Table,
  column: Column,
  value: string | number,
): (row: number) => number {
  const values = table.columns.column(column);
  if (values instanceof Texts && !isText(table, column)) {
    return (row) => (values.has(row) ? values.compare(row, value as string) : 1);
  }
  const bound = comparable(table.layout, column, value);
  return (row) => {
    const key = packedKey(table, column, row);
    return key === bound ? 0 : key !== null && key < bound ? -1 : 1;
  };
}

function packedKey({ columns, layout }: Table, column: Column, row: number): Scalar {
  return column === 'id' ? columns.id(row) : comparable(layout, column, columns.value(row, column));
}

/** Reads the keys of any rows, and works out none twice. */
export function keys(table: Table, column: Column): KeyOf {
  const { edits, columns } = table;
  const isNumber = columns.column(column) instanceof Numbers;
  const needsKey = isText(table, column);
  const known: Scalar[] = [];
  return (row) => {
    const edit = edits[row];
    if (edit) return needsKey ? table.sortKey(row, column as number) : valueIn(edit, column);
    if (isNumber) return columns.value(row, column as number);
    return (known[row] ??= packedKey(table, column, row));
  };
}

/** Compares rows as `compareKeys` does, but reads no more of them than it must. */
export function comparer(
  table: Table,
  order: Plan['order'],
  keysOf = (column: Column): KeyOf => keys(table, column),
): Compare {
  const packed = table.columns.length;
  const byId: Compare = (a, b) =>
    (a < packed && b < packed) || a === b ? a - b : table.id(a) < table.id(b) ? -1 : 1;
  return order.reduceRight((next: Compare, { column, descending }): Compare => {
    const sign = descending ? -1 : 1;
    if (column === 'id') return (a, b) => sign * byId(a, b);
    const keyOf = keysOf(column);
    return (a, b) => {
      const left = keyOf(a);
      const right = keyOf(b);
      if (left === right) return next(a, b);
      return left === null ? 1 : right === null ? -1 : left < right ? -sign : sign;
    };
  }, byId);
}
