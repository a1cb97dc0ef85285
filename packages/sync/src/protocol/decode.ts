import { parseChangeSet, type ChangeSet } from '@keelson/store/changes';
import {
  PROTOCOL_LIMITS,
  type Frame,
  type Place,
  type Point,
  type PullReply,
  type PullRequest,
  type Receipt,
} from './messages.ts';
import { count, list, malformed, members, message, role, text, type Members } from './values.ts';

function point(value: unknown, name: string): Point {
  const { seq, mark } = members(value, `"${name}"`);
  return { seq: count(seq, `${name}.seq`), mark: text(mark, `${name}.mark`, /^[0-9a-z]{0,32}$/) };
}

function place(value: unknown, name: string): Place | null {
  if (value === null) return null;
  const [seq, rank] = list(value, name);
  return [count(seq, `${name}[0]`), count(rank, `${name}[1]`)];
}

export function changeSetIn(value: unknown): ChangeSet {
  try {
    return parseChangeSet(value);
  } catch (cause) {
    throw malformed((cause as Error).message, cause);
  }
}

export function receiptIn({ from, to }: Members): Receipt {
  return { from: point(from, 'from'), to: point(to, 'to') };
}

/** Reads the body of a pull. Like every decoder, it throws only `sync-malformed`. */
export function decodePullRequest(bytes: Uint8Array): PullRequest {
  const { since, after = null } = message(bytes);
  return { since: count(since, 'since'), after: place(after, 'after') };
}

/** Reads the reply to a pull. */
export function decodePullReply(bytes: Uint8Array): PullReply {
  const reply = message(bytes);
  if (typeof reply.partial !== 'boolean') throw malformed('"partial" is not true or false.');
  return {
    account: text(reply.account, 'account', /^[0-9a-z]{1,64}$/),
    head: point(reply.head, 'head'),
    changeSet: changeSetIn(reply.changeSet),
    next: place(reply.next, 'next'),
    partial: reply.partial,
    count: count(reply.count, 'count'),
    remaining: count(reply.remaining, 'remaining'),
    ...(reply.role !== undefined && { role: role(reply.role) }),
  };
}

/** Reads the body of a push. */
export function decodePush(bytes: Uint8Array): ChangeSet[] {
  return list(message(bytes).changeSets, 'changeSets').map(changeSetIn);
}

/** Reads the reply to a push, or to the upload of a blob. */
export function decodeReceipt(bytes: Uint8Array): Receipt {
  return receiptIn(message(bytes));
}

export function frameIn(frame: Members): Frame {
  if (frame.changeSet === undefined) return receiptIn(frame);
  return { ...receiptIn(frame), changeSet: changeSetIn(frame.changeSet) };
}

/** Reads one line of the stream. */
export function decodeFrame(bytes: Uint8Array): Frame {
  return frameIn(message(bytes));
}

/** Reads the body of a refusal. */
export function decodeRefusal(bytes: Uint8Array): { code: string; message: string } {
  const error = members(message(bytes).error, '"error"');
  return { code: text(error.code, 'error.code', /^sync-[a-z-]+$/), message: String(error.message) };
}

/** Reads a question about blobs, or its answer. */
export function decodeHashes(bytes: Uint8Array): string[] {
  const hashes = list(message(bytes).hashes, 'hashes');
  if (hashes.length > PROTOCOL_LIMITS.hashes) {
    throw malformed(`it has more than ${PROTOCOL_LIMITS.hashes} hashes.`);
  }
  return hashes.map((hash, index) => text(hash, `hashes[${index}]`, /^[0-9a-f]{64}$/));
}
