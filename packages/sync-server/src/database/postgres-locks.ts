import pg from 'pg';

/** How often a write asks for its lock. Each try waits for this share of the time-out. */
export const LOCK_TRIES = 5;
export const LOCK_TIMED_OUT = '55P03';

function keyOf(lock: string): string {
  return `hashtextextended(${pg.escapeLiteral(`keelson:${lock}`)}, 0)`;
}

/** Takes a lock until the transaction ends. */
export function takeLock(lock: string): string {
  return `SELECT pg_advisory_xact_lock(${keyOf(lock)})`;
}

/**
 * Begins a transaction under a lock. Each statement must see what committed while the lock was
 * awaited, whatever the database's default level.
 */
export function beginWrite(lock: string, timeout: number): string {
  return `BEGIN ISOLATION LEVEL READ COMMITTED;
    SET LOCAL idle_in_transaction_session_timeout = ${4 * timeout};
    SET LOCAL lock_timeout = ${Math.ceil(timeout / LOCK_TRIES)};
    ${takeLock(lock)};
    SET LOCAL lock_timeout TO DEFAULT`;
}

/**
 * Ends the session that holds a lock, if it has long been waiting for its client. None of PostgreSQL's
 * time-outs does that when the connection fell silent in the middle of a statement or a reply.
 */
export function evictSilentHolder(lock: string, timeout: number): string {
  return `SELECT pg_terminate_backend(pid) FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE locktype = 'advisory' AND granted AND objsubid = 1
      AND ((classid::bigint << 32) | objid::bigint) = ${keyOf(lock)}
      AND datname = current_database() AND usename = session_user AND wait_event_type = 'Client'
      AND state_change < now() - interval '${timeout} milliseconds'`;
}
