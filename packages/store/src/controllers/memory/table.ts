import type { Column, Row, Scalar, TableLayout } from '../controller.ts';
import { searchText } from '../evaluate.ts';
import { Columns } from './columns.ts';
import { split } from './image.ts';
import type { SortedIndex } from './sorted-index.ts';

/** A row as it was last written, or `undefined` if it was removed, and what queries made of it. */
interface Edit {
  readonly id: string;
  readonly row: Row | undefined;
  searchText: string | undefined;
  sortKeys: Scalar[] | undefined;
}

/** How many packed rows are kept decoded. */
const DECODED = 1024;

/**
 * Packed columns, and the edits since they were packed. A row goes by a number: its place in the
 * columns, or for a new row the next that is free.
 */
export class Table {
  readonly columns: Columns;
  /** By row number. It stays empty until the first edit. */
  edits: (Edit | undefined)[] = [];
  /** The numbers of the rows that have an edit. */
  edited: number[] = [];
  /** How many row numbers are taken. */
  length: number;
  /** Whether a query has built an index that `bytes` lacks. */
  hasNewIndex = false;
  /** Marks the packed rows that have an edit, from the first edit on. */
  isEdited: Uint8Array | undefined;
  /** The numbers of the new rows. */
  private readonly numbers = new Map<string, number>();
  /** A write asks for its row several times, so the latest answers are kept. */
  private readonly latest: { id: string | undefined; number: number } = {
    id: undefined,
    number: -1,
  };
  private readonly decoded = new Array<Row | undefined>(DECODED);
  /** For each column that a query has looked values up in, the edited rows by value. */
  private readonly byValue = new Map<number, Map<Scalar, Set<number>>>();

  constructor(
    readonly layout: TableLayout,
    readonly bytes?: Uint8Array,
    columns = split(bytes, (read) => new Columns(layout, read)),
  ) {
    this.columns = columns;
    this.length = columns.length;
  }

  /** A copy that later writes do not reach. It can be read by row number only. */
  snapshot(): Table {
    const { length, hasNewIndex } = this;
    const copy = new Table(this.layout, this.bytes, this.columns);
    const [edits, edited] = [this.edits.slice(), this.edited.slice()];
    return Object.assign(copy, { edits, edited, length, hasNewIndex });
  }

  /** The number of the row with an id, or -1. A removed row keeps its number. */
  find(id: string): number {
    if (id === this.latest.id) return this.latest.number;
    const number = this.numbers.get(id) ?? this.columns.find(id);
    this.latest.id = id;
    return (this.latest.number = number);
  }

  get(id: string): Row | undefined {
    const number = this.find(id);
    if (number < 0) return undefined;
    const edit = this.edits[number];
    if (edit) return edit.row;
    const known = this.decoded[number % DECODED];
    return known?.id === id
      ? known
      : (this.decoded[number % DECODED] = this.columns.row(number, id));
  }

  /** Adds, replaces or removes a row. */
  set(id: string, row: Row | undefined): void {
    let number = this.find(id);
    if (!this.isEdited) {
      this.edits = new Array<Edit>(this.length);
      this.isEdited = new Uint8Array(this.length);
    }
    if (number < 0) this.numbers.set(id, (number = this.latest.number = this.length++));
    else if (number < this.columns.length) this.isEdited[number] = 1;
    if (!this.edits[number]) this.edited.push(number);
    if (this.byValue.size > 0) {
      for (const [column, rows] of this.byValue) this.file(rows, column, number, row);
    }
    this.edits[number] = { id, row, searchText: undefined, sortKeys: undefined };
  }

  id(number: number): string {
    return this.edits[number]?.id ?? this.columns.id(number);
  }

  /** The ids of a part of a list of rows. */
  ids(rows: readonly number[], start: number, end: number): string[] {
    const { columns } = this;
    if (end - start - this.edited.length > columns.length / 16) columns.decodeIds();
    const ids = new Array<string>(Math.max(0, end - start));
    for (let at = start; at < end; at++) ids[at - start] = this.id(rows[at] as number);
    return ids;
  }

  row(number: number): Row | undefined {
    const edit = this.edits[number];
    return edit ? edit.row : this.columns.row(number);
  }

  /** The text that a search looks in, of a row that has an edit. */
  searchText(number: number): string {
    const edit = this.edits[number] as Edit;
    return (edit.searchText ??= searchText(this.layout, edit.row as Row));
  }

  /** The edited rows that hold a value. */
  editedWith(column: number, value: Scalar): Iterable<number> {
    let rows = this.byValue.get(column);
    if (!rows) {
      this.byValue.set(column, (rows = new Map<Scalar, Set<number>>()));
      for (const number of this.edited) this.file(rows, column, number, this.row(number));
    }
    return rows.get(value) ?? [];
  }

  isFlag(column: Column): boolean {
    return column !== 'id' && this.layout.columns[column]?.kind === 'boolean';
  }

  /** A column's index, if the layout asks for one or a query has built one. */
  index(column: Column): SortedIndex | undefined {
    // Rows are in the order of their ids already, and a flag is as quick to scan.
    if (column === 'id' || this.isFlag(column)) return undefined;
    const index = this.columns.indexes[column] as SortedIndex;
    const isHinted = this.layout.indexes.some((columns) => columns.includes(column));
    return isHinted || index.rows.length > 0 ? index : undefined;
  }

  private file(rows: Map<Scalar, Set<number>>, column: number, number: number, row?: Row): void {
    const before = this.edits[number]?.row?.values[column] ?? null;
    if (rows.get(before)?.delete(number) && rows.get(before)?.size === 0) rows.delete(before);
    const after = row?.values[column] ?? null;
    if (after !== null) rows.set(after, (rows.get(after) ?? new Set<number>()).add(number));
  }
}
