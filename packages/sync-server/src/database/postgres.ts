import pg from 'pg';
import { KeelsonError } from '@keelson/sync/protocol';
import { DEFAULT_TIMEOUTS } from '../options.ts';
import { unavailable } from '../refusal.ts';
import { gatherAnnouncements } from './announcements.ts';
import type { Database, DatabaseSettings, Writing } from './database.ts';
import { POSTGRES } from './dialects.ts';
import { classify, hasState } from './postgres-failures.ts';
import { COMMIT_CHANNEL, listenForCommits } from './postgres-listener.ts';
import {
  beginWrite,
  evictSilentHolder,
  LOCK_TIMED_OUT,
  LOCK_TRIES,
  takeLock,
} from './postgres-locks.ts';
import { messageChannel, notifications } from './postgres-messages.ts';
import { createPool } from './postgres-pool.ts';
import { Statements } from './postgres-statements.ts';
import { negotiate } from './postgres-tls.ts';
import { beginPipeline } from './postgres-transaction.ts';
import type { Sql, SqlValue } from './sql.ts';
import { missingDefinitions } from './tables.ts';
import { createTurns } from './turns.ts';

const UNDEFINED_TABLE = '42P01';
const NO_PRIVILEGE = '42501';
const BEGIN_READ = 'BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY';
/** How many times the time-out a statement may take that works through a whole account. */
const LENGTHY = 40;

/**
 * A transaction that notifies holds one lock for the whole cluster until it has reached the disk, so
 * no two could share that wait. One that only notifies waits for no disk. Both are in one message,
 * which PostgreSQL runs to its end even if this process dies.
 */
function commitAndNotify(keys: Iterable<string>): string {
  const notify = (key: string): string => `NOTIFY ${COMMIT_CHANNEL}, ${pg.escapeLiteral(key)}`;
  return ['COMMIT', ...[...keys].map(notify)].join('; ');
}

async function prepareTables(sql: Sql, ledger?: boolean): Promise<void> {
  const [setting] = await sql<{ server_encoding: string }>('SHOW server_encoding', []);
  const encoding = setting?.server_encoding;
  if (encoding !== 'UTF8' && encoding !== 'SQL_ASCII') {
    throw new Error(`its encoding ${encoding} cannot hold all text. Create it with UTF8.`);
  }
  for (const definition of await missingDefinitions(sql, POSTGRES, ledger))
    await sql(definition, []);
}

export async function openPostgres(url: string, settings: DatabaseSettings): Promise<Database> {
  const { onCommit, timeout = DEFAULT_TIMEOUTS.database } = settings;
  const config = await negotiate(url, {
    application_name: 'keelson-sync',
    connectionTimeoutMillis: timeout,
    keepAlive: true,
    keepAliveInitialDelayMillis: 30_000,
  });
  const pool = createPool(config);
  const statements = new Statements();
  const inTurn = createTurns();

  const select: Sql = <Row>(statement: string, values: readonly SqlValue[]) =>
    pool.use(timeout, (client) =>
      client.query(statements.query(statement, values)).then(
        ({ rows }) => rows as Row[],
        (error: unknown) => Promise.reject(classify(error)),
      ),
    );

  function transaction<T>(
    begin: string,
    work: (sql: Sql) => Promise<T>,
    { commit = (): string => 'COMMIT', lengthy = false } = {},
  ): Promise<T> {
    return pool.use(lengthy ? LENGTHY * timeout : timeout, async (client) => {
      const pipeline = beginPipeline(client, statements, begin);
      try {
        const result = await work(pipeline.sql);
        await pipeline.commit(commit());
        return result;
      } catch (error) {
        await pipeline.rollBack();
        throw error;
      }
    });
  }

  async function locked<T>(lock: string, attempt: (begin: string) => Promise<T>): Promise<T> {
    for (let tries = 0; ; tries++) {
      try {
        return await attempt(beginWrite(lock, timeout));
      } catch (error) {
        if (tries === LOCK_TRIES || !hasState(error, LOCK_TIMED_OUT)) throw error;
        await select(evictSilentHolder(lock, timeout), []);
      }
    }
  }

  const prepare = (): Promise<void> =>
    locked('tables', (begin) =>
      transaction(begin, (sql) => prepareTables(sql, settings.ledger)),
    ).catch((cause: Error) => {
      if (!hasState(cause, NO_PRIVILEGE)) throw cause;
      const message = `The PostgreSQL database did not open: ${cause.message}. Start the server once, with the same options, as a role that may create tables. Then grant this role SELECT, INSERT, UPDATE and DELETE on all tables named keelson_….`;
      throw new KeelsonError('sync-database-unavailable', message, { cause });
    });

  /** Mends what can be mended. A database that is wiped under a running server gets its tables back. */
  async function mended<T>(attempt: () => Promise<T>): Promise<T> {
    try {
      return await attempt();
    } catch (error) {
      if (statements.recoverFrom(error)) return attempt();
      if (!hasState(error, UNDEFINED_TABLE)) throw error;
      await prepare();
      return attempt();
    }
  }

  async function write<T>(
    account: string,
    begin: string,
    work: (writing: Writing) => Promise<T>,
    lengthy?: boolean,
  ): Promise<T> {
    const { announced, ...announcers } = gatherAnnouncements(account);
    const result = await transaction(
      begin,
      (sql) => work({ sql, ...announcers, lock: (key) => sql(takeLock(key), []) }),
      { commit: () => commitAndNotify(announced.keys()), lengthy },
    ).catch((error: unknown) => {
      // It may have committed, with only the answer lost.
      for (const key of announced.keys()) onCommit(key);
      throw error;
    });
    for (const [key, frame] of announced) onCommit(key, frame);
    return result;
  }

  let channel: string;
  let stopListening: () => void;
  try {
    await prepare();
    channel = await messageChannel(select);
    stopListening = await listenForCommits(config, channel, { ...settings, timeout }, pool.owns);
  } catch (error) {
    await pool.close();
    throw error;
  }

  return {
    dialect: POSTGRES,
    select: (statement, values) => mended(() => select(statement, values)),
    read: (work) => mended(() => transaction(BEGIN_READ, work)),
    // Waiting here first keeps one busy account from filling the pool with waiting connections.
    write(account, work, { lengthy } = {}) {
      const queued = performance.now();
      return inTurn(account, () => {
        // Otherwise each write in a queue would add its own time-out to those before it.
        if (performance.now() - queued > 2 * timeout) {
          throw unavailable('The database', new Error('A write waited too long for its turn.'));
        }
        return mended(() => locked(account, (begin) => write(account, begin, work, lengthy)));
      });
    },
    tell: async (message) => void (await select(notifications(channel, message), [])),
    close() {
      stopListening();
      return pool.close();
    },
  };
}
