import { KeelsonError } from '@keelson/sync/protocol';
import type { ServerPlatform } from './platform.ts';
import type { Rules } from './rules/rules.ts';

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

/** The bounds on spaces. */
export interface SpaceLimits {
  /** Spaces that one account is a member of. */
  readonly spaces: number;
  /** Members of one space. */
  readonly members: number;
  /** Open invites of one space. */
  readonly invites: number;
  /** Failed attempts to join in a minute, for each account and process. */
  readonly joinAttempts: number;
  /** Updates of presence, for each account and process. Ten seconds' worth may come at once. */
  readonly presencePerSecond: number;
}

/** The limits that apply unless `limits` names others. */
export const DEFAULT_LIMITS: SyncLimits & SpaceLimits = Object.freeze({
  changeSetBytes: 128 * 1024 * 1024,
  blobBytes: 128 * 1024 * 1024,
  requestsPerSecond: 500,
  streams: 1024,
  spaces: 1000,
  members: 1000,
  invites: 1000,
  joinAttempts: 20,
  presencePerSecond: 50,
});

/** How long the server waits for others, in milliseconds, before it answers with status 503. */
export interface SyncTimeouts {
  /** For one call of `authenticate`. */
  readonly authenticate: number;
  /** For a silent connection to PostgreSQL, or for a lock. */
  readonly database: number;
  /** For one call of `validate`, and for `onCommit` when the server closes. */
  readonly validate: number;
}

export const DEFAULT_TIMEOUTS: SyncTimeouts = Object.freeze({
  authenticate: 10_000,
  database: 10_000,
  validate: 5000,
});

/** How much each account, and each space, may store. */
export interface SyncQuota {
  /** The bytes of its records, links and blobs. */
  readonly bytes: number;
}

/** When the blobs that no record refers to are removed. */
export interface BlobCollection {
  /** How long a blob must have been unused. Defaults to 30 days. */
  readonly graceMilliseconds?: number;
}

/** Both databases and Node's strings can hold a value of this size, however it is encoded. */
export const MOST_BYTES = 240 * 1024 * 1024;

/** One line of the log. It never holds a token or users' data. */
export interface LogEntry {
  readonly level: 'info' | 'warn' | 'error';
  readonly event: string;
  readonly [detail: string]: string | number | undefined;
}

/** What `openSyncApp` takes. */
export interface SyncAppOptions extends Rules {
  /** A directory for SQLite, a `postgres://` URL, or `':memory:'`. */
  readonly database: string;
  readonly authenticate: Authenticate;
  /** The origins of pages that may sync, beside the server's own. By default, none. */
  readonly allowedOrigins?: readonly string[] | ((origin: string) => boolean);
  readonly limits?: Partial<SyncLimits & SpaceLimits>;
  readonly timeouts?: Partial<SyncTimeouts>;
  /** Refuses writes that add to an account beyond this. By default there is no quota. */
  readonly quota?: SyncQuota;
  /** Turns on the collection of unused blobs. By default, blobs stay. */
  readonly collectBlobs?: BlobCollection;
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
