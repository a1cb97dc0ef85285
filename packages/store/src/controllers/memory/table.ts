import type { Column, Row, Scalar, TableLayout } from '../controller.ts';
import { comparable, searchText } from '../evaluate.ts';
import { Columns } from './columns.ts';
import { split } from './image.ts';
import type { SortedIndex } from './sorted-index.ts';

/** The values of an edit that removes its row. */
const REMOVED: readonly Scalar[] = [];
/** How many packed rows are kept decoded. */
const DECODED = 1024;

/**
 * Packed columns, and the edits since they were packed. A row goes by a number: its place in the
 * columns, or for a new row the next that is free.
 */
export class Table {
  readonly columns: Columns;
  /** By row number. It stays empty until the first edit. */
  edits: (Row | undefined)[] = [];
  /** The numbers of the rows that have an edit. */
  edited: number[] = [];
  /** How many row numbers are taken. */
  length: number;
  /** Whether a query has built an index that `bytes` lacks. */
  hasNewIndex = false;
  /** Marks the packed rows that have an edit, from the first edit on. */
  isEdited: Uint8Array | undefined;
  /** The numbers of the new rows, as far as a look-up has needed them. */
  private readonly numbers = new Map<string, number>();
  /** Ids mostly rise, and one after this is known to be free without a look-up. */
  private greatestId: string;
  /** What queries have made of edited rows: the sort key of each column, and then the search text. */
  private readonly folded: (Scalar[] | undefined)[] = [];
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
    this.greatestId = columns.length > 0 ? columns.id(columns.length - 1) : '';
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
    this.latest.id = id;
    return (this.latest.number = id > this.greatestId ? -1 : this.lookUp(id));
  }

  get(id: string): Row | undefined {
    const number = this.find(id);
    if (number < 0) return undefined;
    if (this.edits[number]) return this.row(number);
    const known = this.decoded[number % DECODED];
    return known?.id === id
      ? known
      : (this.decoded[number % DECODED] = this.columns.row(number, id));
  }

  /** Adds, replaces or removes a row. */
  set(id: string, row: Row | undefined): void {
    let number = this.find(id);
    if (!this.isEdited) {
      this.edits = new Array<Row>(this.length);
      this.isEdited = new Uint8Array(this.length);
    }
    if (number < 0) {
      number = this.latest.number = this.length++;
      this.edits.push(undefined);
      if (id > this.greatestId) this.greatestId = id;
    } else if (number < this.columns.length) this.isEdited[number] = 1;
    if (!this.edits[number]) this.edited.push(number);
    if (this.byValue.size > 0) {
      for (const [column, rows] of this.byValue) this.file(rows, column, number, row);
    }
    this.edits[number] = row ?? { id, visible: false, values: REMOVED, state: '' };
    if (number < this.folded.length) this.folded[number] = undefined;
  }

  id(number: number): string {
    return this.edits[number]?.id ?? this.columns.id(number);
  }

  /** The ids of a part of a list of rows. */
  ids(rows: readonly number[], start: number, end: number): string[] {
    const { columns, edits } = this;
    const isMany = end - start - this.edited.length > columns.length / 16;
    const all = isMany ? columns.allIds() : columns.decodedIds;
    const few = all ? [] : columns.ids.pick(rows.slice(start, end).filter((row) => !edits[row]));
    const ids = new Array<string>(Math.max(0, end - start));
    for (let at = start, next = 0; at < end; at++) {
      const row = rows[at] as number;
      ids[at - start] = edits[row]?.id ?? ((all ? all[row] : few[next++]) as string);
    }
    return ids;
  }

  row(number: number): Row | undefined {
    const edit = this.edits[number];
    return edit?.values === REMOVED ? undefined : (edit ?? this.columns.row(number));
  }

  /** The text that a search looks in, of a row that has an edit. */
  searchText(number: number): string {
    const row = this.edits[number] as Row;
    const folded = (this.folded[number] ??= []);
    return (folded[row.values.length] ??= searchText(this.layout, row)) as string;
  }

  /** The sort key of a text, in a row that has an edit. */
  sortKey(number: number, column: number): Scalar {
    const value = this.edits[number]?.values[column] ?? null;
    return ((this.folded[number] ??= [])[column] ??= comparable(this.layout, column, value));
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

  private lookUp(id: string): number {
    const { numbers, columns } = this;
    for (let row = columns.length + numbers.size; row < this.length; row++)
      numbers.set(this.id(row), row);
    return numbers.get(id) ?? columns.find(id);
  }

  private file(rows: Map<Scalar, Set<number>>, column: number, number: number, row?: Row): void {
    const before = this.edits[number]?.values[column] ?? null;
    if (rows.get(before)?.delete(number) && rows.get(before)?.size === 0) rows.delete(before);
    const after = row?.values[column] ?? null;
    if (after !== null) rows.set(after, (rows.get(after) ?? new Set<number>()).add(number));
  }
}
