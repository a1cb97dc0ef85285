import { createHash } from 'node:crypto';
import type { Point } from '@keelson/sync/protocol';
import type { Sql } from '../database/sql.ts';
import type { Dialect } from '../database/dialects.ts';

/** A short hash. JSON keeps lone surrogates apart, which UTF-8 would not, and a text from a list. */
export function digest(value: string | readonly string[]): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 32);
}

/** The key of an account, in the database and on devices. Any text can be an account's id. */
export function accountKey(id: string): string {
  return digest(id);
}

/** Starts the key of a space's log. An account's key is hexadecimal, so neither can name the other. */
const SPACE_PREFIX = 's:';

/** The key of a space's log. It stands wherever that of an account does. */
export function spaceKey(space: string): string {
  return SPACE_PREFIX + space;
}

/** The key of a space's log, or else of the account's own. */
export function logKey(id: string, space: string | undefined): string {
  return space === undefined ? accountKey(id) : spaceKey(space);
}

/** The space whose log has this key, if it is a space's. */
export function spaceOf(key: string): string | undefined {
  return key.startsWith(SPACE_PREFIX) ? key.slice(SPACE_PREFIX.length) : undefined;
}

/** What a store keeps of the log that it syncs with: the account, or the account in a space. */
export function bindingOf(id: string, space: string | undefined): string {
  return space === undefined ? accountKey(id) : digest([id, space]);
}

/** The log of one account or space, inside a transaction. */
export interface AccountView {
  readonly sql: Sql;
  readonly dialect: Dialect;
  readonly account: string;
  readonly onError: (error: unknown) => void;
}

/** Who sent a request. */
export interface Caller {
  /** The key of the log that it is about: the account's own, or a space's. */
  readonly account: string;
  /** The id that `authenticate` gave. `undefined`: the server itself, which may do anything. */
  readonly id: string | undefined;
  readonly space: string | undefined;
  /** The latest point that the device was told of. */
  readonly seen: Point | undefined;
}
