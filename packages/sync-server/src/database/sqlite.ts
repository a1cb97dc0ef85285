import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as endOfTick, setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'libsql';
import { DEFAULT_TIMEOUTS } from '../options.ts';
import { unavailable } from '../refusal.ts';
import { gatherAnnouncements } from './announcements.ts';
import type { Database, DatabaseSettings } from './database.ts';
import { SQLITE } from './dialects.ts';
import type { Sql, SqlValue } from './sql.ts';
import { missingDefinitions } from './tables.ts';
import { createTurns } from './turns.ts';

/** Large pages take a third off a large push. A file that exists keeps the size that it has. */
const PRAGMAS = `PRAGMA busy_timeout = 0; PRAGMA page_size = 16384; PRAGMA journal_mode = WAL;
  PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 67108864; PRAGMA cache_size = -32768;
  PRAGMA secure_delete = ON`;
/** The log holds earlier versions of pages, deleted text included. It is emptied this long after a write. */
const LOG_LIFETIME = 2000;
/** Rewriting this much takes a second or two, and as much memory. */
const MOST_REWRITTEN_BYTES = 128 * 1024 * 1024;
const LOCK_RETRY_DELAY = 10;

/** The writes that share one commit, and so one sync to disk. */
interface Group {
  readonly steps: (() => Promise<void>)[];
  readonly committed: Promise<void>;
}

function connect(directory: string): Sqlite.Database {
  if (directory === ':memory:') return new Sqlite(directory);
  mkdirSync(directory, { recursive: true, mode: 0o700 });
  return new Sqlite(join(directory, 'sync.sqlite'));
}

/** A write that fails is rolled back whole, so an insert need not copy the pages that it changes. */
function withoutOwnUndo(statement: string): string {
  return statement.replace(/^INSERT/, 'INSERT OR FAIL');
}

/** SQLite overwrites what it frees, but not the copies that it left when it moved rows between pages. */
function rewriteIfSmall(connection: Sqlite.Database): void {
  const used = `SELECT (page_count - freelist_count) * page_size AS bytes
    FROM pragma_page_count, pragma_freelist_count, pragma_page_size`;
  const [{ bytes }] = connection.prepare(used).all() as [{ bytes: number }];
  if (bytes <= MOST_REWRITTEN_BYTES) connection.exec('VACUUM');
}

/** Waits for another process to unlock the file. SQLite's own waiting would stop every request. */
async function whenUnlocked<T>(timeout: number, attempt: () => Promise<T>): Promise<T> {
  const deadline = performance.now() + timeout;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof Sqlite.SqliteError && error.code.startsWith('SQLITE_BUSY')))
        throw error;
      if (performance.now() > deadline) throw unavailable('The database', error);
      await sleep(LOCK_RETRY_DELAY);
    }
  }
}

export async function openSqlite(directory: string, settings: DatabaseSettings): Promise<Database> {
  const { onCommit, timeout = DEFAULT_TIMEOUTS.database } = settings;
  const connection = connect(directory);
  const statements = new Map<string, Sqlite.Statement<unknown[]>>();
  const inTurn = createTurns();
  let gathering: Group | undefined;
  let emptying: NodeJS.Timeout | undefined;

  const sql: Sql = async <Row>(text: string, values: readonly SqlValue[]) => {
    let statement = statements.get(text);
    if (!statement) statements.set(text, (statement = connection.prepare(withoutOwnUndo(text))));
    if (text.startsWith('SELECT')) return statement.all(values) as Row[];
    statement.run(values);
    return [];
  };

  function transaction<T>(begin: string, work: () => Promise<T>): Promise<T> {
    return whenUnlocked(timeout, () =>
      inTurn('', async () => {
        if (!connection.open) throw new Error('The database is closed.');
        connection.exec(begin);
        try {
          const result = await work();
          connection.exec('COMMIT');
          return result;
        } catch (error) {
          // A full disk has already rolled back.
          if (connection.inTransaction) connection.exec('ROLLBACK');
          throw error;
        }
      }),
    );
  }

  function emptyLogSoon(): void {
    if (directory === ':memory:') return;
    emptying ??= setTimeout(() => {
      inTurn('', async () => {
        emptying = undefined;
        if (!connection.open) return;
        const [outcome] = connection.prepare('PRAGMA wal_checkpoint(TRUNCATE)').all();
        if ((outcome as { busy: number }).busy) emptyLogSoon();
      }).catch(settings.onError);
    }, LOG_LIFETIME).unref();
  }

  /** Requests pile up while a commit waits for the disk. All that are there join the next one. */
  function gather(): Group {
    const steps: Group['steps'] = [];
    const arrived = directory === ':memory:' ? Promise.resolve() : endOfTick();
    const committed = arrived.then(() => {
      gathering = undefined;
      return transaction('BEGIN IMMEDIATE', async () => {
        for (const step of steps) await step();
      });
    });
    return { steps, committed };
  }

  /** Resolves once the group has committed. A write that fails takes no other with it. */
  function inGroup<T>(work: () => Promise<T>): Promise<T> {
    const { steps, committed } = (gathering ??= gather());
    let result: Promise<T>;
    steps.push(async () => {
      // A savepoint copies each page that it changes, and a write that is alone needs none.
      if (steps.length === 1) return void (await (result = work()));
      connection.exec('SAVEPOINT write');
      try {
        await (result = work());
      } catch (error) {
        if (!connection.inTransaction) throw error;
        connection.exec('ROLLBACK TO write');
      }
      connection.exec('RELEASE write');
    });
    return committed.then(() => result);
  }

  try {
    await whenUnlocked(timeout, async () => connection.exec(PRAGMAS));
    const missing = (): Promise<string[]> => missingDefinitions(sql, SQLITE, settings.ledger);
    if ((await transaction('BEGIN', missing)).length > 0) {
      await transaction('BEGIN IMMEDIATE', async () => {
        for (const definition of await missing()) connection.exec(definition);
      });
    }
  } catch (error) {
    connection.close();
    throw error;
  }

  return {
    dialect: SQLITE,
    select: (text, values) => transaction('BEGIN', () => sql(text, values)),
    read: (work) => transaction('BEGIN', () => work(sql)),
    async write(account, work) {
      const { announced, ...announcers } = gatherAnnouncements(account);
      // A write has the whole file to itself.
      const result = await inGroup(async () => work({ sql, ...announcers, lock: async () => {} }));
      emptyLogSoon();
      for (const [key, frame] of announced) onCommit(key, frame);
      return result;
    },
    tell: async () => {},
    close: () =>
      inTurn('', async () => {
        try {
          if (directory !== ':memory:') rewriteIfSmall(connection);
          // libsql keeps the file open until its statements are collected. Leaving WAL mode now
          // makes one whole file, which can be copied or replaced as soon as this resolves.
          connection.exec('PRAGMA journal_mode = DELETE');
        } catch {
          // Another connection has the file open, and will fold the log into it.
        }
        clearTimeout(emptying);
        statements.clear();
        connection.close();
      }),
  };
}
