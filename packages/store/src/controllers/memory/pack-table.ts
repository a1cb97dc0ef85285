import type { Row } from '../controller.ts';
import { packDictionary } from './dictionary.ts';
import { join, readEach } from './image.ts';
import { packNumbers } from './numbers.ts';
import { comparer, keys } from './order.ts';
import { packSearch } from './search.ts';
import { merge, range, sort } from './sort.ts';
import { packIndex, SortedIndex, type IndexChanges } from './sorted-index.ts';
import { Table } from './table.ts';
import { packTexts, Texts } from './texts.ts';
import { finish, type Work } from './work.ts';

/** A table with its edits packed in. */
export interface PackedTable {
  readonly bytes: Uint8Array;
  /** The new number of each row, or -1. It is left out when no row came or went. */
  readonly moved?: Int32Array | undefined;
}

function packIndexOf(
  table: Table,
  column: number,
  old: SortedIndex,
  changes: IndexChanges,
): Work<Uint8Array[]> {
  const keyOf = keys(table, column);
  const compare = comparer(table, [{ column, descending: false }], () => keyOf);
  return packIndex(old, changes, keyOf, compare);
}

/** Gives a column an index that the layout did not ask for. It is kept from then on. */
export function addIndex(table: Table, column: number): SortedIndex {
  const { layout, bytes, columns } = table;
  const moved = range(0, columns.length);
  const added = Array.from(moved).filter((row) => columns.visible.at(row) === 1);
  const [unedited, empty] = [new Table(layout, bytes, columns), columns.indexes[column]];
  const changes = { stays: () => false, added, moved };
  const parts = finish(packIndexOf(unedited, column, empty as SortedIndex, changes));
  table.hasNewIndex = true;
  return (columns.indexes[column] = new SortedIndex(readEach(parts)));
}

/** The numbers of the rows that exist, in the order of their ids. */
function* rowsInOrder(table: Table): Work<number[]> {
  const { edits, length, columns } = table;
  const [kept, added]: [number[], number[]] = [[], []];
  for (let row = 0; row < length; row++) {
    if (!edits[row] || table.row(row)) (row < columns.length ? kept : added).push(row);
  }
  yield 2 * length;
  const byId = comparer(table, []);
  return yield* merge(kept, yield* sort(added, byId), byId);
}

/** Packs a snapshot of a table. Nothing of a removed or replaced row is carried over. */
export function* packTable(table: Table): Work<PackedTable> {
  const { layout, columns, edits, edited, bytes } = table;
  if (bytes && edited.length === 0 && !table.hasNewIndex) return { bytes };

  const rows = yield* rowsInOrder(table);
  const moved = new Int32Array(table.length).fill(-1);
  const sources = new Int32Array(rows.length);
  rows.forEach((row, at) => {
    moved[row] = at;
    sources[at] = edits[row] ? ~row : row;
  });
  yield 2 * rows.length;
  const fresh = (row: number): Row => edits[row] as Row;
  const numbers = (old: { at(row: number): number }, of: (row: Row) => number): Work<Uint8Array> =>
    packNumbers(sources.length, (at) => {
      const source = sources[at] as number;
      return source < 0 ? of(fresh(~source)) : old.at(source);
    });
  const text = (row: number, column: number): string | null =>
    (fresh(row).values[column] ?? null) as string | null;

  const parts = yield* packTexts(columns.ids, sources, (row) => fresh(row).id);
  parts.push(yield* numbers(columns.visible, (row) => Number(row.visible)));
  parts.push(...(yield* packDictionary(columns.states, sources, (row) => fresh(row).state)));
  const values: Uint8Array[][] = [];
  for (const [column, old] of columns.values.entries()) {
    values.push(
      old instanceof Texts
        ? yield* packTexts(old, sources, (row) => text(row, column))
        : [yield* numbers(old, (row) => (row.values[column] as number | null) ?? NaN)],
    );
  }
  const searched = layout.search.map((at) => new Texts(readEach(values[at] as Uint8Array[])));
  const searchedText = (row: number, at: number): string | null =>
    text(row, layout.search[at] as number);
  parts.push(...values.flat());
  parts.push(...(yield* packSearch(columns.search, sources, searched, searchedText)));

  const visible = edited.filter((row) => edits[row]?.visible);
  for (const column of layout.columns.keys()) {
    const index = table.index(column);
    const changes = { stays: (row: number) => !edits[row], added: visible.slice(), moved };
    if (index) parts.push(...(yield* packIndexOf(table, column, index, changes)));
    else parts.push(new Uint8Array(), new Uint8Array());
  }
  const hasMoved = rows.length !== columns.length || table.length !== columns.length;
  return { bytes: yield* join(parts), moved: hasMoved ? moved : undefined };
}
