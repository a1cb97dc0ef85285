import { KeelsonError } from '@keelson/errors';
import type { ChangeSet } from '@keelson/store/changes';
import type { Role } from './spaces.ts';

/** The version in every path, as in `/v1/pull`. */
export const PROTOCOL_VERSION = 1;

/** The bounds that every client and server of this version agree on. */
export const PROTOCOL_LIMITS = Object.freeze({
  /** Bytes in the body of one request. Anything larger travels in parts. */
  requestBytes: 4 * 1024 * 1024,
  /** Hashes in one question about blobs. */
  hashes: 1000,
  /** The longest silence on a healthy stream, in milliseconds. */
  heartbeat: 20_000,
});

/** The request headers of the protocol, beside `Authorization`. */
export const HEADERS = Object.freeze({
  /** The account that the store belongs to, once it has synced. */
  account: 'keelson-account',
  /** The latest point that the device was told of. */
  seen: 'keelson-seen',
});

/** The code of each refusal, with its HTTP status. */
export const REFUSALS = Object.freeze({
  'sync-malformed': 400,
  'sync-unauthorized': 401,
  'sync-origin-refused': 403,
  'sync-access-lost': 403,
  'sync-forbidden': 403,
  'sync-invite-invalid': 403,
  'sync-not-found': 404,
  'sync-member-unknown': 404,
  'sync-version-unsupported': 404,
  'sync-account-mismatch': 409,
  'sync-history-changed': 409,
  'sync-upload-incomplete': 409,
  'sync-last-owner': 409,
  'sync-limit-reached': 409,
  'sync-too-large': 413,
  'sync-rate-limited': 429,
  'sync-server-failed': 500,
  'sync-unavailable': 503,
  'sync-quota-exceeded': 507,
} as const);

/** Why a server refused a request. */
export type RefusalCode = keyof typeof REFUSALS;

/**
 * One commit in an account's history. A restored server counts `seq` again, but never draws the
 * same `mark`. Before the first commit, the point is `{ seq: 0, mark: '' }`.
 */
export interface Point {
  readonly seq: number;
  readonly mark: string;
}

/** Where an entry stands in the order of a pull: its latest commit, and its rank within that. */
export type Place = readonly [seq: number, rank: number];

/** Asks for what was committed after `since`, going on from an earlier page's `next`. */
export interface PullRequest {
  readonly since: number;
  readonly after: Place | null;
}

/** One page of an account's merged state. */
export interface PullReply {
  /** Stands for the account, or for the account in this space, without naming it. */
  readonly account: string;
  readonly head: Point;
  readonly changeSet: ChangeSet;
  /** Where to go on, or `null` when the pages so far reach `head`. */
  readonly next: Place | null;
  /** Whether the page ends inside a commit. */
  readonly partial: boolean;
  /** How many records and links this page holds. */
  readonly count: number;
  /** How many lie beyond it. */
  readonly remaining: number;
  /** The caller's role, in a page of a space. */
  readonly role?: Role;
}

/** The head before and after a write. They are the same when it changed nothing. */
export interface Receipt {
  readonly from: Point;
  readonly to: Point;
}

/** One line of the stream. With `changeSet`, it holds all that lies between its two points. */
export interface Frame extends Receipt {
  readonly changeSet?: ChangeSet;
}

/** Whether two points are the same commit of the same history. */
export function samePoint(a: Point, b: Point): boolean {
  if (!a || !b) throw new KeelsonError('sync-malformed', 'samePoint needs two points.');
  return a.seq === b.seq && a.mark === b.mark;
}
