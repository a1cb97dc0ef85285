/** What a column holds. A boolean is 0 or 1, a date its milliseconds, and `null` is missing. */
export type Scalar = string | number | null;

/** One column of a table. */
export interface ColumnLayout {
  /** A `text` column is ordered by `sortKey`, and an `exact` one by UTF-16 code units. */
  readonly kind: 'text' | 'exact' | 'number' | 'boolean';
  /** Whether a visible row can hold `null` here. */
  readonly nullable: boolean;
}

/** One table. Tables, relations and columns go by their positions, so no app's name reaches SQL. */
export interface TableLayout {
  readonly columns: readonly ColumnLayout[];
  /** The columns that a search looks in. */
  readonly search: readonly number[];
  /** Hints, which a controller may ignore. */
  readonly indexes: readonly (readonly number[])[];
}

/** The tables of a database, and the pairs of tables that its relations join. */
export interface Layout {
  readonly tables: readonly TableLayout[];
  readonly relations: readonly { readonly from: number; readonly to: number }[];
}

/** One record, as a controller holds it. It is never changed in place. */
export interface Row {
  /** Holds no control character. */
  readonly id: string;
  /** Queries see visible rows only. */
  readonly visible: boolean;
  readonly values: readonly Scalar[];
  /** The store's own data, to be given back as it is. */
  readonly state: string;
}

/** One end of a relation. */
export type Side = 'from' | 'to';

/** One pair of a relation. Both of its rows exist for as long as it does. */
export interface Link {
  readonly from: string;
  readonly to: string;
  /** Queries see visible links only. */
  readonly visible: boolean;
  /** The store's own data, to be given back as it is. */
  readonly state: string;
}

/** A position in `Row.values`, or the row's id. */
export type Column = number | 'id';

/** Holds for a row that has a visible link to any of `ids`, or without `ids` to any row at all. */
export interface LinkCondition {
  readonly op: 'linked';
  readonly relation: number;
  /** The side that the row is on. */
  readonly side: Side;
  readonly ids?: ReadonlySet<string>;
}

/** A test of a row. It is always true or false: a comparison with a missing value is false. */
export type Condition =
  | { readonly op: 'and' | 'or'; readonly of: readonly Condition[] }
  | { readonly op: 'not'; readonly of: Condition }
  | { readonly op: 'present'; readonly column: Column }
  | { readonly op: 'in'; readonly column: Column; readonly values: ReadonlySet<string | number> }
  | {
      readonly op: 'gt' | 'gte' | 'lt' | 'lte';
      readonly column: Column;
      readonly value: string | number;
    }
  | LinkCondition;

/** Which rows of a table are selected. */
export interface Filter {
  readonly table: number;
  readonly where: Condition;
  /** Folded words, longest first. Each must occur in the folded text of a search column. */
  readonly search: readonly string[];
}

/** An ordered window of selected rows. Missing values come last, and ties go by id, ascending. */
export interface Plan extends Filter {
  readonly order: readonly { readonly column: Column; readonly descending: boolean }[];
  readonly offset: number;
  /** `Infinity` for no limit. */
  readonly limit: number;
}

/** Rows and links in memory. It knows nothing of clocks, transactions, saving or subscribers. */
export interface Database {
  getRow(table: number, id: string): Row | undefined;
  /** Adds a row, or replaces the one with its id. */
  putRow(table: number, row: Row): void;
  removeRow(table: number, id: string): void;
  /** Every row, in any order. Writes may happen between two steps. */
  allRows(table: number): Iterable<Row>;
  getLink(relation: number, from: string, to: string): Link | undefined;
  /** Adds a link, or replaces the one between its rows. */
  putLink(relation: number, link: Link): void;
  removeLink(relation: number, from: string, to: string): void;
  /** The links, visible or not, that have a row on one side. */
  linksOf(relation: number, side: Side, id: string): Link[];
  /** Every link, in any order. Writes may happen between two steps. */
  allLinks(relation: number): Iterable<Link>;
  /** A new array, which the caller may change. */
  ids(plan: Plan): string[];
  count(filter: Filter): number;
  /**
   * For each of some columns, its values in the rows that a filter selects, all in one order. Without
   * it, joins and aggregates read each row. Keelson's controllers make it non-enumerable, so that a
   * `{ ...database }` wrapper is never bypassed.
   */
  readColumns?(filter: Filter, columns: readonly Column[]): Scalar[][];
  /**
   * Everything as it is at the call, as bytes that `Controller.open` takes. Long work awaits `pause`
   * between slices, where writes may happen. Only for a controller with `imageFormat`.
   */
  image?(pause: () => Promise<void>): Uint8Array | Promise<Uint8Array>;
  /** Does a few milliseconds of work that a later query would need, and says whether more is left. */
  warm?(): boolean;
  close(): void;
}

/** The small interface under a store. `controllerContract` tests an implementation of it. */
export interface Controller {
  /** Names the format of this controller's images, if it makes any. Images are only a cache. */
  readonly imageFormat?: string;
  /** Starts slow loading early, while the store reads its storage. */
  prepare?(): void;
  /** Opens a database: empty, or from an image of the same layout, which it may keep and change. */
  open(options: { layout: Layout; image?: Uint8Array | undefined }): Promise<Database>;
}
