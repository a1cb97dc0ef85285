import pg from 'pg';
import { classify, hangUp, hasState, watchForSilence, type Session } from './postgres-failures.ts';

/** Connections outlast a lull, since opening them is slowest in the very burst that needs them. */
const POOL = { max: 10, idleTimeoutMillis: 10 * 60_000, pipeline: true };
const READ_ONLY = '25006';

/** The connections of this process. */
export interface Pool {
  /** Lends a connection to `work`, and ends it if it is silent for `timeout`. */
  use<T>(timeout: number, work: (client: pg.PoolClient) => Promise<T>): Promise<T>;
  /** Whether a process in PostgreSQL serves one of these connections. */
  owns(backEnd: number): boolean;
  close(): Promise<void>;
}

export function createPool(config: pg.ClientConfig): Pool {
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.INT8, Number);
  const pool = new pg.Pool({ ...config, ...POOL, types });
  const open = new Map<number, pg.Client>();
  const lent = new Set<pg.Client>();
  // The pool drops a broken connection by itself, and a query on one fails by itself.
  pool.on('error', () => {});
  pool.on('connect', (client) => {
    const { processID } = client as pg.Client as Session;
    open.set(processID, client);
    client.on('error', () => {}).once('end', () => open.delete(processID));
  });

  /** What broke one connection has likely broken them all, and each would cost a request to find out. */
  function dropIdle(): void {
    for (const client of open.values()) if (!lent.has(client)) client.connection.stream.destroy();
  }

  return {
    async use(timeout, work) {
      const client = await pool
        .connect()
        .catch((error: unknown) => Promise.reject(classify(error)));
      const stopWatching = watchForSilence(client, timeout, dropIdle);
      let unfit = false;
      lent.add(client);
      try {
        return await work(client);
      } catch (error) {
        // After a failover, only a new connection reaches the new primary.
        unfit = hasState(error, READ_ONLY);
        throw error;
      } finally {
        stopWatching();
        lent.delete(client);
        client.release(unfit);
      }
    },
    owns: (backEnd) => open.has(backEnd),
    async close() {
      await pool.end();
      for (const client of open.values()) hangUp(client);
    },
  };
}
