import type pg from 'pg';
import type { Sql, SqlValue } from './sql.ts';
import { classify } from './postgres-failures.ts';
import type { Statements } from './postgres-statements.ts';

/** A writer waits once this many statements are unanswered, so a large push cannot fill memory. */
const MOST_UNANSWERED = 8;

/**
 * Every statement here has an index in its order. Without statistics on an account that has just
 * grown, the planner would rather read all of it and sort that, for each page.
 */
const BY_INDEX =
  'SET LOCAL enable_sort = off; SET LOCAL enable_bitmapscan = off; SET LOCAL jit = off';

/** The statements of a transaction, on a connection in pipeline mode. */
export interface Pipeline {
  readonly sql: Sql;
  /** Sends a statement that commits. It rejects with the first failure of any. */
  commit(statement: string): Promise<void>;
  /** Ends the transaction, or else the connection. */
  rollBack(): Promise<unknown>;
}

/**
 * Begins a transaction. Round trips are most of what a small one costs, so only a `SELECT` waits for
 * its answer, and all that is asked in one tick leaves in one packet. PostgreSQL still runs the
 * statements in order, and after a failure refuses the rest and turns `COMMIT` into a rollback.
 */
export function beginPipeline(
  client: pg.PoolClient,
  statements: Statements,
  begin: string,
): Pipeline {
  const { stream } = client.connection;
  let failure: unknown;
  let unanswered = 0;
  let ended = false;

  function send(query: string | pg.QueryConfig): Promise<pg.QueryResult> {
    if (!stream.writableCorked) {
      stream.cork();
      process.nextTick(() => stream.uncork());
    }
    unanswered++;
    const answer = client
      .query(query)
      .catch((error: unknown) => Promise.reject((failure ??= classify(error))))
      .finally(() => unanswered--);
    // Whoever waits for a later statement is told of this one's failure.
    answer.catch(() => {});
    return answer;
  }

  const begun = send(`${begin}; ${BY_INDEX}`);
  return {
    async sql<Row>(statement: string, values: readonly SqlValue[]) {
      const reads = /^(SELECT|SHOW)/.test(statement);
      // Had the transaction failed to begin, a write would commit by itself.
      if (!reads) await begun;
      if (ended) throw new Error('The transaction has ended.');
      const answer = send(statements.query(statement, values));
      return reads || unanswered > MOST_UNANSWERED ? ((await answer).rows as Row[]) : [];
    },
    async commit(statement) {
      ended = true;
      await send(statement);
      if (failure) throw failure;
    },
    rollBack() {
      ended = true;
      return send('ROLLBACK').catch(() => stream.destroy());
    },
  };
}
