import { sortKey } from '../../text/fold.ts';
import type { Row, Scalar, TableLayout } from '../controller.ts';
import { defineInsert, type Connection, type Insert } from './connection.ts';
import { escapeText, joinTexts, partTexts, toSql, unescapeText } from './escape.ts';
import { join } from './join.ts';
import { Recent } from './recent.ts';
import { stateIn, type SharedStates } from './shared-states.ts';

/** A row, with the row number that links and the search index know it by. */
export interface Numbered {
  readonly n: number;
  readonly row: Row;
}

/** How many rows or links one step of a full scan reads. */
export const SCAN_PAGE = 256;

/** A step also ends with the row that takes its text past this many bytes. */
const PAGE_BYTES = 1024 * 1024;

/** The SQL for how many bytes some cells hold, which SQLite knows without reading them. */
export function sizeOf(cells: readonly string[]): string {
  return join(['0', ...cells.map((cell) => `coalesce(octet_length(${cell}), 0)`)], '+');
}

function keyOf(text: Scalar): Scalar {
  return text === null ? null : escapeText(sortKey(text as string));
}

/**
 * The rows of one table: `n`, `id`, `v` (visible), `s` (state), a `c…` for each column, and a `k…`
 * with the sort key of each indexed text column.
 */
export class Table {
  readonly name: string;
  /** The text columns whose sort keys are stored. */
  readonly keyed: readonly number[];
  private readonly columns: readonly string[];
  /** For each column, whether it holds strings. */
  private readonly isText: readonly boolean[];
  /** The SQL for all the strings of a row as one, and for its other cells. */
  private readonly texts: string;
  private readonly numbers: string;
  private readonly select: { readonly byId: string; readonly byNumber: string };
  private readonly inserting: Insert;
  /** `null` remembers that there is no such row. */
  private readonly recent = new Recent<string, Numbered | null>(1024);
  private last: number | undefined;
  /** No row has a greater id. Generated ids rise, so a new one needs no look-up. */
  private greatestId: string | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly states: SharedStates,
    index: number,
    readonly layout: TableLayout,
  ) {
    this.name = `t${index}`;
    this.keyed = [...new Set(layout.indexes.flat())].filter(
      (c) => layout.columns[c]?.kind === 'text',
    );
    const values = layout.columns.map((_, column) => `c${column}`);
    this.columns = [...values, ...this.keyed.map((column) => `k${column}`)];
    this.isText = layout.columns.map(({ kind }) => kind === 'text' || kind === 'exact');
    this.texts = joinTexts(['id', stateIn('s'), ...values.filter((_, c) => this.isText[c])]);
    this.numbers = ['n', 'v', ...values.filter((_, c) => !this.isText[c])].join(', ');
    const select = `SELECT ${this.numbers}, ${this.texts} FROM ${this.name}`;
    this.select = { byId: `${select} WHERE id = ?`, byNumber: `${select} WHERE n = ?` };
    this.inserting = defineInsert(`INSERT OR FAIL INTO ${this.name}`, 4 + this.columns.length);
  }

  create(): void {
    const { name, layout } = this;
    // Text has no type, so that SQLite converts none. INTEGER stores whole numbers in fewer bytes.
    const typed = this.columns.map((each, c) =>
      this.isText[c] === false ? `${each} INTEGER` : each,
    );
    const columns = ['n INTEGER PRIMARY KEY, id UNIQUE, v, s', ...typed];
    this.connection.define(`CREATE TABLE ${name} (${columns.join(', ')})`);
    layout.indexes.forEach((index, position) => {
      // With the id and the booleans, which cost a byte each, most lists never read the table.
      const flags = layout.columns.flatMap(({ kind }, column) =>
        kind === 'boolean' && !index.includes(column) ? `c${column}` : [],
      );
      const terms = [
        ...index.map((c) => (this.keyed.includes(c) ? `k${c}` : `c${c}`)),
        'id',
        ...flags,
      ];
      this.connection.define(
        `CREATE INDEX ${name}_${position} ON ${name} (${terms.join(', ')}) WHERE v = 1`,
      );
    });
  }

  /** The highest row number so far. */
  get lastNumber(): number {
    return (this.last ??= Number(
      this.connection.first(`SELECT max(n) FROM ${this.name}`, [])?.[0],
    ));
  }

  find(id: string): Numbered | undefined {
    if (id > this.idBound) return undefined;
    let found = this.recent.get(id);
    if (found === undefined) {
      found = this.readOne(this.select.byId, escapeText(id)) ?? null;
      this.recent.set(id, found);
    }
    return found ?? undefined;
  }

  at(n: number): Row | undefined {
    return this.readOne(this.select.byNumber, n)?.row;
  }

  /** Writes a row over `held`, or as a new one, and gives its number. */
  put(row: Row, held: Numbered | undefined): number {
    const n = held ? this.update(row, held) : this.insert(row);
    this.recent.set(row.id, { n, row });
    return n;
  }

  remove({ n, row }: Numbered): void {
    this.connection.run(`DELETE FROM ${this.name} WHERE n = ?`, [n]);
    this.recent.set(row.id, null);
  }

  *scan(): Generator<Row> {
    const { connection, texts, numbers } = this;
    const page = `FROM ${this.name} WHERE n > ? ORDER BY n LIMIT +?`;
    const size = sizeOf(['s', ...this.columns.filter((_, column) => this.isText[column])]);
    for (let after = 0; ;) {
      // The texts of a page cross as one string. Numbers would not all survive that.
      const rows = connection.all(`SELECT ${numbers}, ${size} ${page}`, [after, SCAN_PAGE]);
      if (rows.length === 0) return;
      let bytes = 0;
      const full = rows.findIndex((cells) => (bytes += cells.at(-1) as number) > PAGE_BYTES);
      if (full >= 0) rows.length = full + 1;
      const sql = `SELECT group_concat(texts, char(1)) FROM (SELECT ${texts} AS texts ${page})`;
      const parted = partTexts(connection.first(sql, [after, rows.length])?.[0] as string);
      for (const [index, cells] of rows.entries()) {
        after = cells[0] as number;
        yield this.decode(cells, parted, (index * parted.length) / rows.length);
      }
    }
  }

  private readOne(sql: string, key: Scalar): Numbered | undefined {
    const cells = this.connection.first(sql, [key]);
    if (!cells) return undefined;
    return { n: cells[0] as number, row: this.decode(cells, partTexts(cells.pop() as string), 0) };
  }

  private get idBound(): string {
    return (this.greatestId ??= unescapeText(
      String(this.connection.first(`SELECT max(id) FROM ${this.name}`, [])?.[0] ?? ''),
    ));
  }

  private insert(row: Row): number {
    const n = this.lastNumber + 1;
    const state = this.states.cellFor(row.state);
    const cells: Scalar[] = [n, escapeText(row.id), Number(row.visible), state];
    for (const value of row.values) cells.push(toSql(value));
    for (const column of this.keyed) cells.push(keyOf(row.values[column] as Scalar));
    if (row.id > this.idBound) this.greatestId = row.id;
    this.connection.insert(this.inserting, cells);
    return (this.last = n);
  }

  /** Names only the columns that differ, since SQLite rewrites the indexes of all that are named. */
  private update(row: Row, { n, row: old }: Numbered): number {
    let sql = `UPDATE ${this.name} SET s = ?`;
    const cells: Scalar[] = [escapeText(row.state)];
    const set = (name: string, cell: Scalar): void => {
      sql += `, ${name} = ?`;
      cells.push(cell);
    };
    if (row.visible !== old.visible) set('v', Number(row.visible));
    row.values.forEach((value, column) => {
      if (value === old.values[column]) return;
      set(`c${column}`, toSql(value));
      if (this.keyed.includes(column)) set(`k${column}`, keyOf(value));
    });
    this.connection.run(`${sql} WHERE n = ?`, [...cells, n]);
    return n;
  }

  /** The row of the cells of `numbers`, and of the values of `texts` from `start` on. */
  private decode(cells: readonly Scalar[], texts: readonly Scalar[], start: number): Row {
    let text = start + 2;
    let number = 2;
    return {
      id: texts[start] as string,
      visible: cells[1] === 1,
      values: this.isText.map((isText) => (isText ? texts[text++] : cells[number++]) as Scalar),
      state: texts[start + 1] as string,
    };
  }
}
