import type { Database as SqlJsDatabase, Statement } from 'sql.js';
import { closedError } from '../../closed-error.ts';
import { sortKey } from '../../text/fold.ts';
import type { Scalar } from '../controller.ts';
import { Cells, type Sqlite } from './cells.ts';
import { escapeText, unescapeText } from './escape.ts';
import { PagedFile } from './paged-file.ts';
import { Recent } from './recent.ts';

// The store undoes a failed transaction itself, and the journal does the saving. So SQLite needs no
// rollback file, and one transaction that stays open spares it a commit for every write.
const SET_UP = `
  PRAGMA page_size = 4096;
  PRAGMA journal_mode = OFF;
  PRAGMA synchronous = OFF;
  PRAGMA locking_mode = EXCLUSIVE;
  PRAGMA cache_size = -1024;
  BEGIN`;

// The file is in memory, so a read gains little from a cache. Bulk writes do, as they return to the
// same pages of each index. WebAssembly never gives memory back, so the cache grows only for those.
const BULK_WRITES = 5000;
const BULK_CACHE = 'PRAGMA cache_size = -8192';

const [ROW, DONE] = [100, 101];
/** Rows per INSERT. One statement opens the table and its indexes once for all of them. */
const BATCH = 32;
const MOST_VARIABLES = 32_766;

/** An INSERT whose rows wait until there are enough of them, or until any other statement runs. */
export interface Insert {
  readonly one: string;
  readonly many: string;
  readonly width: number;
  /** Room for the cells of a batch, of which the first `filled` are waiting. */
  readonly cells: Scalar[];
  filled: number;
}

/** `head` is the statement up to its VALUES. */
export function defineInsert(head: string, width: number): Insert {
  const row = `(${Array<string>(width).fill('?').join(', ')})`;
  const many = `${head} VALUES ${Array<string>(BATCH).fill(row).join(', ')}`;
  return {
    one: `${head} VALUES ${row}`,
    many,
    width,
    cells: Array<Scalar>(width * BATCH).fill(null),
    filled: 0,
  };
}

interface Prepared {
  readonly statement: Statement;
  readonly address: number;
}

/** One SQLite database, with its prepared statements. All text that it is given must be escaped. */
export class Connection {
  private readonly file: PagedFile;
  private readonly database: SqlJsDatabase & { handleError(code: number): void };
  private readonly cells: Cells;
  private readonly statements = new Recent<string, Prepared>(64, (old) => old.statement.free());
  private readonly inserts = new Set<Insert>();
  private writes = 0;
  private hasSortKey = false;
  private isClosed = false;

  constructor(
    private readonly sqlite: Sqlite,
    image: Uint8Array | undefined,
  ) {
    this.file = new PagedFile(image);
    this.cells = new Cells(sqlite);
    this.database = new sqlite.Database(
      this.file as unknown as Uint8Array,
    ) as Connection['database'];
    try {
      this.database.run(SET_UP);
    } catch (error) {
      this.database.close();
      throw error;
    }
  }

  define(sql: string): void {
    this.database.run(sql);
  }

  insert(insert: Insert, row: readonly Scalar[]): void {
    const { cells } = insert;
    this.countWrite();
    if (insert.filled === 0) this.inserts.add(insert);
    for (let at = 0; at < row.length; at++) cells[insert.filled++] = row[at] as Scalar;
    if (insert.filled < cells.length) return;
    if (cells.length > MOST_VARIABLES) return this.drain();
    insert.filled = 0;
    this.execute(insert.many, cells);
    cells.fill(null);
  }

  run(sql: string, values: readonly Scalar[]): void {
    this.countWrite();
    this.all(sql, values);
  }

  all(sql: string, values: readonly Scalar[]): Scalar[][] {
    this.drain();
    return this.execute(sql, values);
  }

  first(sql: string, values: readonly Scalar[]): Scalar[] | undefined {
    return this.all(sql, values)[0];
  }

  image(pause: () => Promise<void>): Promise<Uint8Array> {
    this.drain();
    this.database.run('COMMIT; BEGIN');
    return this.file.copy(pause);
  }

  close(): void {
    this.isClosed = true;
    this.database.close();
    this.cells.close();
  }

  /** This compiles a little WebAssembly, so it waits for the first query that needs it. */
  private defineSortKey(): void {
    if (this.hasSortKey) return;
    this.hasSortKey = true;
    this.database.create_function('sort_key', (text: string | null) =>
      text === null ? null : escapeText(sortKey(unescapeText(text))),
    );
  }

  private countWrite(): void {
    if (++this.writes === BULK_WRITES) this.database.run(BULK_CACHE);
  }

  private drain(): void {
    if (this.inserts.size === 0) return;
    for (const insert of this.inserts) {
      const { one, width, cells, filled } = insert;
      insert.filled = 0;
      for (let at = 0; at < filled; at += width) this.execute(one, cells.slice(at, at + width));
      cells.fill(null, 0, filled);
    }
    this.inserts.clear();
  }

  private execute(sql: string, values: readonly Scalar[]): Scalar[][] {
    const { sqlite, cells } = this;
    const { address } = this.prepared(sql);
    const rows: Scalar[][] = [];
    try {
      cells.bind(address, values);
      let code: number;
      while ((code = sqlite._sqlite3_step(address)) === ROW) rows.push(cells.read(address));
      if (code !== DONE) this.database.handleError(code);
      return rows;
    } finally {
      sqlite._sqlite3_reset(address);
    }
  }

  private prepared(sql: string): Prepared {
    // The address of a freed statement may be another database's by now.
    if (this.isClosed) throw closedError();
    let prepared = this.statements.get(sql);
    if (!prepared) {
      if (sql.includes('sort_key(')) this.defineSortKey();
      const statement = this.database.prepare(sql);
      // The pinned sql.js keeps the address in its first member, whose name is minified.
      const [address] = Object.values(statement) as [number];
      this.statements.set(sql, (prepared = { statement, address }));
    }
    return prepared;
  }
}
