import { KeelsonError } from '@keelson/errors';
import { createLive, deepEqual, requireArguments, type Live } from '@keelson/live';
import { closedError } from '../closed-error.ts';
import { loadSqlite } from '../controllers/sqlite/load-sqlite.ts';
import { WeakCache } from '../queries/weak-cache.ts';
import { describe } from '../schema/describe.ts';
import type { Schema } from '../schema/schema.ts';
import type { Edit } from '../state/tracked-database.ts';
import { contentsOf } from '../store/contents-of.ts';
import { replicaOf } from '../store/replica-of.ts';
import type { StoreControls } from '../store/store.ts';
import { Mirror } from './mirror.ts';
import { onlyStatement, run, tablesRead } from './statement.ts';
import { tablesOf } from './tables.ts';
import {
  invalidSql,
  toBound,
  wellFormed,
  type Bound,
  type SqlParameters,
  type SqlRow,
} from './values.ts';

/** Options of `openSql`. */
export interface SqlOptions {
  /** Where you serve sql.js's `.wasm` file. Without it, a browser loads a script that holds a copy. */
  readonly wasmUrl?: string | URL | undefined;
}

/** Read-only SQL over a store. */
export interface Sql {
  /**
   * The live result of one SELECT. Equal calls give the same live value. Throws `sql-read-only` for
   * a statement that writes, and `sql-invalid` for one that SQLite cannot run.
   */
  query<Row extends object = SqlRow>(
    statement: string,
    parameters?: SqlParameters,
  ): Live<readonly Row[]>;
  /** Every table as it is now, as the bytes of an ordinary SQLite file. */
  export(): Promise<Uint8Array<ArrayBuffer>>;
  /** Frees SQLite's copy, as closing the store does too. Live values keep their last value. */
  close(): Promise<void>;
}

/** A new result, with the rows of the previous one wherever they are equal. */
function reusing(previous: readonly SqlRow[], rows: readonly SqlRow[]): readonly SqlRow[] {
  const known = new Map(previous.map((row) => [JSON.stringify(row), row]));
  const next = rows.map((row, at) => {
    const old = deepEqual(previous[at], row) ? previous[at] : known.get(JSON.stringify(row));
    return old && deepEqual(old, row) ? old : row;
  });
  const isSame = next.length === previous.length && next.every((row, at) => row === previous[at]);
  return isSame ? previous : Object.freeze(next);
}

/**
 * Opens live, read-only SQL over a store, with a table for each entity and relation.
 *
 * @example
 * const sql = await openSql(store);
 * sql.query('select count(*) as n from track where album = ?', [id]).subscribe(show);
 */
export async function openSql(
  store: StoreControls & { readonly schema: Schema },
  options?: SqlOptions,
): Promise<Sql> {
  const replica = replicaOf(store);
  const { state, queries } = contentsOf(store);
  const { notifier, onError } = queries;
  const { Database } = await loadSqlite(options?.wasmUrl);
  if (queries.isClosed) throw closedError();

  const sqlite = new Database();
  const mirrors = tablesOf(store.schema, state.model).map(
    (table) => new Mirror(table, sqlite, state.database),
  );
  sqlite.run('PRAGMA journal_mode = OFF; PRAGMA query_only = ON');
  const cache = new WeakCache();
  const watchers = new Set<() => void>();
  let isDue = false;
  let isClosed = false;

  function note(edit: Edit, which: 'before' | 'after'): void {
    const { length } = state.model.entities;
    if ('relation' in edit)
      mirrors[length + edit.relation]?.note(`${edit.from}\n${edit.to}`, edit[which]);
    else if (edit.table < length) mirrors[edit.table]?.note(edit.id, edit[which]);
    if (isDue) return;
    isDue = true;
    // The notifier holds this back until the transaction has ended.
    notifier.enqueue(() => {
      isDue = false;
      for (const changed of [...watchers]) changed();
    });
  }

  function requireOpen(): void {
    if (isClosed)
      throw new KeelsonError('sql-closed', 'SQL or its store is closed. Call openSql() again.');
  }

  function liveResult(text: string, bound: Bound): Live<readonly SqlRow[]> {
    const statement = onlyStatement(sqlite, text);
    const names = tablesRead(sqlite, statement, bound);
    const read = mirrors.filter(({ table }) => names.has(table.name));
    let rows: readonly SqlRow[] | undefined;
    /** The latest rows that were not read in the middle of a transaction. */
    let committed: readonly SqlRow[] = Object.freeze([]);
    let revision = -1;
    return createLive({
      read() {
        const now = read.reduce((sum, mirror) => sum + mirror.revision, 0);
        if (!rows || (now !== revision && !isClosed)) {
          requireOpen();
          for (const mirror of read) mirror.catchUp();
          rows = reusing(committed, run(sqlite, statement, bound));
          revision = now;
        }
        if (!isDue) committed = rows;
        return rows;
      },
      watch(changed) {
        watchers.add(changed);
        return () => watchers.delete(changed);
      },
      notifier,
      onError,
    });
  }

  function close(): void {
    if (isClosed) return;
    isClosed = true;
    state.tracked.listeners.delete(note);
    stopWatching();
    sqlite.close();
  }

  state.tracked.listeners.add(note);
  const stopWatching = replica.watch(({ kind }) => kind === 'closed' && close());

  return Object.freeze<Sql>({
    query<Row extends object>(statement: string, parameters: SqlParameters = []) {
      requireArguments('query(statement)', statement);
      requireOpen();
      if (typeof statement !== 'string')
        throw invalidSql(`A statement is text, and not ${describe(statement)}.`);
      const bound = toBound(parameters);
      const key = JSON.stringify([statement, bound]);
      return cache.get(key, () => liveResult(wellFormed(statement), bound)) as Live<readonly Row[]>;
    },
    async export() {
      requireOpen();
      for (const mirror of mirrors) mirror.catchUp();
      // Deleted and overwritten text stays in the file's free space until the file is rebuilt.
      sqlite.run('PRAGMA query_only = OFF; VACUUM; PRAGMA query_only = ON');
      return sqlite.export() as Uint8Array<ArrayBuffer>;
    },
    close: async () => close(),
  });
}
