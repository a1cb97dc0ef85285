import { createHash } from 'node:crypto';
import type { Point } from '@keelson/sync/protocol';
import type { Sql } from '../database/sql.ts';
import type { Dialect } from '../database/dialects.ts';

/** The key of an account, in the database and on devices. Any text can be an account's id. */
export function accountKey(id: string): string {
  // JSON keeps lone surrogates apart, which UTF-8 would not.
  return createHash('sha256').update(JSON.stringify(id)).digest('hex').slice(0, 32);
}

/** One account, inside a transaction. */
export interface AccountView {
  readonly sql: Sql;
  readonly dialect: Dialect;
  readonly account: string;
  readonly onError: (error: unknown) => void;
}

/** Who sent a request. */
export interface Caller {
  readonly account: string;
  /** The latest point that the device was told of. */
  readonly seen: Point | undefined;
}
