import type { Column, Plan, Row, Scalar } from '../controller.ts';
import { comparable, valueIn } from '../evaluate.ts';
import { Numbers } from './numbers.ts';
import type { Compare } from './sort.ts';
import type { KeyOf } from './sorted-index.ts';
import type { Table } from './table.ts';

export function isText({ layout }: Table, column: Column): boolean {
  return column !== 'id' && layout.columns[column]?.kind === 'text';
}

/** Reads the keys of packed rows, as they were before any edit. */
export function packedKeys({ columns, layout }: Table, column: Column): KeyOf {
  if (column === 'id') return (row) => columns.id(row);
  if (columns.values[column] instanceof Numbers) return (row) => columns.value(row, column);
  return (row) => comparable(layout, column, columns.value(row, column));
}

/** Reads the keys of any rows, and works out none twice. */
export function keys(table: Table, column: Column): KeyOf {
  const { edits, layout, columns } = table;
  const packed = packedKeys(table, column);
  const isNumber = column !== 'id' && columns.values[column] instanceof Numbers;
  const needsKey = isText(table, column);
  const known = new Map<number, Scalar>();
  return (row) => {
    const edit = edits[row];
    if (edit) {
      const value = valueIn(edit.row as Row, column);
      if (!needsKey) return value;
      return ((edit.sortKeys ??= [])[column as number] ??= comparable(layout, column, value));
    }
    if (isNumber) return packed(row);
    if (!known.has(row)) known.set(row, packed(row));
    return known.get(row) as Scalar;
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
