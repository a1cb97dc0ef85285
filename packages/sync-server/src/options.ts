import { KeelsonError } from '@keelson/sync/protocol';
import type { ServerPlatform } from './platform.ts';

/** Gives the id of the account that a token belongs to, or `undefined` to refuse the token. */
export type Authenticate = (
  token: string,
) => string | null | undefined | Promise<string | null | undefined>;

/** The bounds on what one account may ask of one server process. */
export interface SyncLimits {
  /** Bytes of JSON in one push, over all its parts. */
  readonly changeSetBytes: number;
  /** Bytes in one blob. */
  readonly blobBytes: number;
  /** The sustained rate. Ten seconds' worth may come at once. */
  readonly requestsPerSecond: number;
  /** Open streams. A device holds one. */
  readonly streams: number;
}

/** The limits that apply unless `limits` names others. */
export const DEFAULT_LIMITS: SyncLimits = Object.freeze({
  changeSetBytes: 128 * 1024 * 1024,
  blobBytes: 128 * 1024 * 1024,
  requestsPerSecond: 500,
  streams: 1024,
});

/** How long the server waits for others, in milliseconds, before it answers with status 503. */
export interface SyncTimeouts {
  /** For one call of `authenticate`. */
  readonly authenticate: number;
  /** For a silent connection to PostgreSQL, or for a lock. */
  readonly database: number;
}

export const DEFAULT_TIMEOUTS: SyncTimeouts = Object.freeze({
  authenticate: 10_000,
  database: 10_000,
});

/** Both databases and Node's strings can hold a value of this size, however it is encoded. */
export const MOST_BYTES = 240 * 1024 * 1024;

/** One line of the log. It never holds a token or users' data. */
export interface LogEntry {
  readonly level: 'info' | 'warn' | 'error';
  readonly event: string;
  readonly [detail: string]: string | number | undefined;
}

/** What `openSyncApp` takes. */
export interface SyncAppOptions {
  /** A directory for SQLite, a `postgres://` URL, or `':memory:'`. */
  readonly database: string;
  readonly authenticate: Authenticate;
  /** The origins of pages that may sync, beside the server's own. By default, none. */
  readonly allowedOrigins?: readonly string[] | ((origin: string) => boolean);
  readonly limits?: Partial<SyncLimits>;
  readonly timeouts?: Partial<SyncTimeouts>;
  /** Receives an entry for each request. */
  readonly log?: (entry: LogEntry) => void;
  /** Receives the server's own failures, not refusals. Defaults to `console.error`. */
  readonly onError?: (error: unknown) => void;
  /** Replaces time and chance. */
  readonly platform?: Partial<ServerPlatform>;
}

export function invalidOption(message: string): KeelsonError {
  return new KeelsonError('sync-options-invalid', message);
}

export function checkGiven(
  options: unknown,
  caller: string,
  example = '{ database, authenticate }',
): void {
  if (typeof options !== 'object' || options === null) {
    throw invalidOption(`${caller} needs options, such as ${example}.`);
  }
}

/** Checks an option that is an object of whole numbers, and fills in its defaults. */
export function resolveNumbers<Name extends string>(
  option: string,
  defaults: Readonly<Record<Name, number | undefined>>,
  given: Partial<Record<Name, number>> = {},
  { least = 1, most = Number.MAX_SAFE_INTEGER } = {},
): Record<Name, number> {
  const names = Object.keys(defaults) as Name[];
  checkGiven(given, `"${option}"`, `{ ${names.join(', ')} }`);
  const stray = Object.keys(given).find((name) => !Object.hasOwn(defaults, name));
  if (stray !== undefined) {
    throw invalidOption(`There is no "${stray}" in "${option}". It takes ${names.join(', ')}.`);
  }
  const resolved = names.map((name) => {
    const value = given[name] === undefined ? defaults[name] : given[name];
    if (Number.isInteger(value) && Number(value) >= least && Number(value) <= most)
      return [name, value];
    throw invalidOption(`"${option}.${name}" must be a whole number from ${least} to ${most}.`);
  });
  return Object.fromEntries(resolved) as Record<Name, number>;
}
