import type { Column, ColumnLayout, Row, Scalar, TableLayout } from '../controller.ts';
import { Dictionary } from './dictionary.ts';
import { HashIndex } from './hash-index.ts';
import { check, type Read } from './image.ts';
import { Numbers } from './numbers.ts';
import { Search } from './search.ts';
import { range } from './sort.ts';
import { SortedIndex } from './sorted-index.ts';
import { Texts } from './texts.ts';

/** A table this small, such as one of tags, is looked into so often that its ids go into a map. */
const FEW_ROWS = 2048;

function holdsText({ kind }: ColumnLayout): boolean {
  return kind === 'text' || kind === 'exact';
}

/** The packed rows of a table, which never change. They lie in the order of their ids. */
export class Columns {
  readonly length: number;
  readonly ids: Texts;
  readonly visible: Numbers;
  readonly areAllVisible: boolean;
  readonly states: Dictionary;
  readonly values: readonly (Texts | Numbers)[];
  readonly search: Search;
  /** One for each column, and empty for a column that has none. */
  readonly indexes: SortedIndex[];
  private readonly hashes: HashIndex[] = [];
  decodedIds: string[] | undefined;
  private byId: Map<string, number> | undefined;
  private latestFound = 0;

  constructor(layout: TableLayout, read: Read) {
    this.ids = new Texts(read);
    this.visible = new Numbers(read());
    this.areAllVisible = this.visible.isAll(1);
    this.states = new Dictionary(read);
    this.values = layout.columns.map((column) =>
      holdsText(column) ? new Texts(read) : new Numbers(read()),
    );
    this.search = new Search(
      read,
      layout.search.map((column) => this.values[column] as Texts),
    );
    this.indexes = layout.columns.map(() => new SortedIndex(read));
    this.length = this.ids.length;
    check([this.visible, this.states, ...this.values].every((it) => it.length === this.length));
  }

  /** The number of the row with an id, or -1. */
  find(id: string): number {
    if (this.length <= FEW_ROWS) {
      this.byId ??= new Map(this.allIds().map((each, row) => [each, row]));
      return this.byId.get(id) ?? -1;
    }
    let low = 0;
    let high = this.length;
    // A large transaction tends to go through its rows in order, so look near the latest first.
    let middle = Math.min(this.latestFound, high - 1);
    for (let step = 1; low < high; step *= 4) {
      const order = this.ids.compare(middle, id);
      if (order === 0) return (this.latestFound = middle);
      if (order < 0) low = middle + 1;
      else high = middle;
      middle += order < 0 ? step : -step;
      if (step > 4 || middle < low || middle >= high) middle = (low + high) >>> 1;
    }
    return -1;
  }

  id(row: number): string {
    return this.decodedIds?.[row] ?? (this.ids.at(row) as string);
  }

  /** Decodes every id, once, which costs less than decoding a large share of them for each query. */
  allIds(): readonly string[] {
    return (this.decodedIds ??= this.ids.pick(range(0, this.length)));
  }

  column(column: Column): Texts | Numbers {
    return column === 'id' ? this.ids : (this.values[column] as Texts | Numbers);
  }

  /** The rows that have a text in a column. */
  rowsWith(column: number, text: string): number[] {
    return (this.hashes[column] ??= new HashIndex(this.values[column] as Texts)).rowsWith(text);
  }

  value(row: number, column: number): Scalar {
    const value = this.column(column).at(row);
    return Number.isNaN(value) ? null : value;
  }

  row(row: number, id = this.id(row)): Row {
    const values: Scalar[] = [];
    for (let column = 0; column < this.values.length; column++)
      values.push(this.value(row, column));
    return { id, visible: this.visible.at(row) === 1, values, state: this.states.at(row) };
  }
}
