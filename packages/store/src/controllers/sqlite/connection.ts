import type { SqlJsStatic, Statement } from 'sql.js';
import { closedError } from '../../closed-error.ts';
import { sortKey } from '../../text/fold.ts';
import type { Scalar } from '../controller.ts';
import { fromSql, toSql } from './escape.ts';

// The store undoes a failed transaction itself, and the journal does the saving. So SQLite needs no
// rollback file, and one transaction that stays open spares it a commit for every write.
const SET_UP = `
  PRAGMA journal_mode = OFF;
  PRAGMA synchronous = OFF;
  PRAGMA locking_mode = EXCLUSIVE;
  PRAGMA cache_size = -8192;
  BEGIN`;

const MOST_STATEMENTS = 200;

/** How many rows one step of a full scan reads. */
const PAGE = 256;

/** One SQLite database. Every string and number comes back from it exactly as it went in. */
export interface Connection {
  /** Runs a statement, which stays prepared, and gives its rows. */
  run(sql: string, values?: readonly Scalar[]): Scalar[][];
  /** Every row of a table, a page at a time. Its first `keys` columns are its primary key. */
  scan(table: string, columns: readonly string[], keys: number): Iterable<Scalar[]>;
  image(): Uint8Array;
  close(): void;
}

/** Opens a database, empty or from an image. Its SQL can call `sort_key(text)`. */
export function connect(sqlite: SqlJsStatic, image: Uint8Array | undefined): Connection {
  const database = new sqlite.Database(image);
  const statements = new Map<string, Statement>();
  let isClosed = false;
  try {
    database.run(SET_UP);
    database.create_function('sort_key', (cell: Scalar) =>
      cell === null ? null : toSql(sortKey(fromSql(cell) as string)),
    );
  } catch (error) {
    database.close();
    throw error;
  }

  function prepared(sql: string): Statement {
    if (isClosed) throw closedError();
    let statement = statements.get(sql);
    if (statement) return statement;
    if (statements.size === MOST_STATEMENTS) {
      for (const old of statements.values()) old.free();
      statements.clear();
    }
    statements.set(sql, (statement = database.prepare(sql)));
    return statement;
  }

  function run(sql: string, values: readonly Scalar[] = []): Scalar[][] {
    const statement = prepared(sql);
    const rows: Scalar[][] = [];
    try {
      statement.bind(values.map(toSql));
      while (statement.step()) rows.push((statement.get() as Scalar[]).map(fromSql));
      return rows;
    } finally {
      statement.reset();
    }
  }

  return {
    run,
    *scan(table, columns, keys) {
      const key = columns.slice(0, keys);
      const select = `SELECT ${columns.join()} FROM ${table}`;
      const window = `ORDER BY ${key.join()} LIMIT ${PAGE}`;
      const next = `${select} WHERE (${key.join()}) > (${key.map(() => '?').join()}) ${window}`;
      let page = run(`${select} ${window}`);
      while (page.length > 0) {
        yield* page;
        page = run(next, page.at(-1)?.slice(0, keys));
      }
    },
    image() {
      run('COMMIT');
      try {
        // Deleted and overwritten text stays in the file's free space until the file is rebuilt.
        // `secure_delete` would miss the copies that are left behind when pages split.
        run('VACUUM');
        return database.export();
      } finally {
        run('BEGIN');
      }
    },
    close() {
      isClosed = true;
      database.close();
    },
  };
}
