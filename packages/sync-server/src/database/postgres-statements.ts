import { createHash } from 'node:crypto';
import type pg from 'pg';
import type { SqlValue } from './sql.ts';
import { hasState } from './postgres-failures.ts';

/** Beyond this, planning is a small share of the work, and a plan for the actual values is safer. */
const MOST_PREPARED_VALUES = 32;
/** A prepared statement is missing, or is there already. */
const OTHER_SESSION = ['26000', '42P05'];

/** Turns statements into queries. Small ones are prepared, since planning is half of their cost. */
export class Statements {
  private readonly known = new Map<string, { text: string; name: string }>();
  private prepares = true;

  query(statement: string, values: readonly SqlValue[]): pg.QueryConfig {
    if (values.length === 0) return { text: statement };
    const { text, name } = this.known.get(statement) ?? this.learn(statement);
    const isPrepared = this.prepares && values.length <= MOST_PREPARED_VALUES;
    return { text, values: [...values], name: isPrepared ? name : undefined };
  }

  /**
   * Says whether a failure came from a pooler that moves a connection between sessions. If so,
   * nothing is prepared from now on, and the work can be tried again.
   */
  recoverFrom(error: unknown): boolean {
    const isPooled = hasState(error, ...OTHER_SESSION);
    if (isPooled) this.prepares = false;
    return isPooled;
  }

  private learn(statement: string): { text: string; name: string } {
    let index = 0;
    const text = statement.replaceAll('?', () => `$${++index}`);
    // Processes that share a session through a pooler must mean the same by a name.
    const name = `keelson_${createHash('sha256').update(text).digest('hex').slice(0, 24)}`;
    this.known.set(statement, { text, name });
    return { text, name };
  }
}
