import pg from 'pg';
import type { Database, DatabaseEvents, OwnFrame, Sql, SqlValue, Writing } from './database.ts';
import { COMMIT_CHANNEL, listenForCommits } from './postgres-listener.ts';
import { Statements } from './postgres-statements.ts';
import { beginPipeline } from './postgres-transaction.ts';
import { prepareTables } from './tables.ts';
import { createTurns } from './turns.ts';

const UNDEFINED_TABLE = '42P01';
/** Connections outlast a lull, since opening them is slowest in the very burst that needs them. */
const POOL = { max: 10, idleTimeoutMillis: 10 * 60_000, pipeline: true };
const BEGIN_READ = 'BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY';

/**
 * Begins a transaction under a lock. Each statement must see what committed while the lock was
 * awaited, whatever the database's default level. The time-out frees an account whose writer froze.
 */
function beginWrite(lock: string): string {
  return `BEGIN ISOLATION LEVEL READ COMMITTED;
    SET LOCAL idle_in_transaction_session_timeout = '60s';
    SELECT pg_advisory_xact_lock(hashtextextended(${pg.escapeLiteral(`keelson:${lock}`)}, 0))`;
}

/**
 * A transaction that notifies holds one lock for the whole cluster until it has reached the disk, so
 * no two could share that wait. One that only notifies waits for no disk. Both are in one message,
 * which PostgreSQL runs to its end even if this process dies.
 */
function commitAndNotify(account: string): string {
  return `COMMIT; NOTIFY ${COMMIT_CHANNEL}, ${pg.escapeLiteral(account)}`;
}

/** The id of a connection's process in PostgreSQL, which its notifications carry. */
function backEndOf(client: pg.PoolClient): number {
  return (client as pg.PoolClient & { processID: number }).processID;
}

export async function openPostgres(url: string, events: DatabaseEvents): Promise<Database> {
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.INT8, Number);
  const config = {
    connectionString: url,
    application_name: 'keelson-sync',
    connectionTimeoutMillis: 30_000,
    keepAlive: true,
    keepAliveInitialDelayMillis: 30_000,
  };
  const pool = new pg.Pool({ ...config, ...POOL, types });
  // The pool drops a broken connection by itself, and a query on one fails by itself.
  pool.on('error', () => {});
  pool.on('connect', (client) => client.on('error', () => {}));
  const ownBackEnds = new Set<number>();
  pool.on('connect', (client) => ownBackEnds.add(backEndOf(client)));
  pool.on('remove', (client) => ownBackEnds.delete(backEndOf(client)));
  const statements = new Statements();
  const inTurn = createTurns();

  async function transaction<T>(
    begin: string,
    work: (sql: Sql) => Promise<T>,
    commit = (): string => 'COMMIT',
  ): Promise<T> {
    const client = await pool.connect();
    const pipeline = beginPipeline(client, statements, begin);
    let broken = false;
    try {
      const result = await work(pipeline.sql);
      await pipeline.commit(commit());
      return result;
    } catch (error) {
      await pipeline.rollBack().catch(() => (broken = true));
      throw error;
    } finally {
      client.release(broken);
    }
  }

  const prepare = (): Promise<void> =>
    transaction(beginWrite('tables'), async (sql) => {
      const [setting] = await sql<{ server_encoding: string }>('SHOW server_encoding', []);
      const encoding = setting?.server_encoding;
      if (encoding !== 'UTF8' && encoding !== 'SQL_ASCII') {
        throw new Error(`its encoding ${encoding} cannot hold all text. Create it with UTF8.`);
      }
      await prepareTables(sql, { key: 'TEXT COLLATE "C"', bytes: 'BYTEA' });
    });

  /** Mends what can be mended. A database that is wiped under a running server gets its tables back. */
  async function mended<T>(attempt: () => Promise<T>): Promise<T> {
    try {
      return await attempt();
    } catch (error) {
      if (statements.recoverFrom(error)) return attempt();
      if (!(error instanceof pg.DatabaseError && error.code === UNDEFINED_TABLE)) throw error;
      await prepare();
      return attempt();
    }
  }

  async function write<T>(account: string, work: (writing: Writing) => Promise<T>): Promise<T> {
    let announced: { frame?: OwnFrame } | undefined;
    const announce = (frame?: OwnFrame): void => void (announced = { frame });
    const result = await transaction(
      beginWrite(account),
      (sql) => work({ sql, announce }),
      () => (announced ? commitAndNotify(account) : 'COMMIT'),
    ).catch((error: unknown) => {
      // It may have committed, with only the answer lost.
      if (announced) events.onCommit(account);
      throw error;
    });
    if (announced) events.onCommit(account, announced.frame);
    return result;
  }

  let stopListening: () => Promise<void>;
  try {
    await prepare();
    stopListening = await listenForCommits(config, events, (id) => ownBackEnds.has(id));
  } catch (error) {
    await pool.end();
    throw error;
  }

  return {
    select: <Row>(statement: string, values: readonly SqlValue[]) =>
      mended(async () => {
        const { rows } = await pool.query(statements.query(statement, values));
        return rows as Row[];
      }),
    read: (work) => mended(() => transaction(BEGIN_READ, work)),
    // Waiting here first keeps one busy account from filling the pool with waiting connections.
    write: (account, work) => inTurn(account, () => mended(() => write(account, work))),
    async close() {
      await stopListening();
      await pool.end();
    },
  };
}
