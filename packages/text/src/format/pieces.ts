import { hashName } from './hash.ts';
import type { Base } from './stored-text.ts';
import { isIntact, packUpdates, updatesIn } from './updates.ts';

/**
 * How long each of a writer's pieces may get. A keystroke rewrites only the first, and a full piece
 * moves into the next. So a writer needs four keys, however much it types.
 */
const LENGTHS = [384, 2048, 16_384, Infinity];
/** How many digits at the start of a writer's id stand for its device. */
const DEVICE_DIGITS = 3;
const SNAPSHOT = 's';
const RESCUED = 'r';
/** A snapshot is due when the other pieces outgrow this length and this share of it, or this count. */
const LOOSE = { length: 4096, share: 1 / 8, count: 24 };

/** Pieces to write, by key. `null` clears one. */
export type PieceWrites = Record<string, string | null>;

/** The keys of one writer's pieces start with this. Nobody else writes anything there but `null`. */
export function writerPrefix(base: Base, writer: string): string {
  return `${base.key}:${writer}:`;
}

/** The keys of all writers on one writer's device start with this. */
export function devicePrefix(base: Base, writer: string): string {
  return `${base.key}:${writer.slice(0, DEVICE_DIGITS)}`;
}

/** The key of the snapshot that a writer takes as it types. */
export function ownSnapshotKey(base: Base, writer: string): string {
  return writerPrefix(base, writer) + SNAPSHOT;
}

/** A key that follows from a snapshot, so that devices which take the same one store it once. */
export function sharedSnapshotKey(base: Base, snapshot: string): string {
  return writerPrefix(base, hashName(snapshot)) + SNAPSHOT;
}

/** The key under which any device saves again a piece that went missing. */
export function rescueKey(base: Base, piece: string): string {
  return writerPrefix(base, hashName(piece)) + RESCUED;
}

export function isSnapshotKey(key: string): boolean {
  return key.endsWith(`:${SNAPSHOT}`);
}

/** Adds updates to the pieces of the writer whose keys start with `prefix`. */
export function append(
  read: (key: string) => string | undefined,
  prefix: string,
  updates: readonly string[],
): PieceWrites {
  const writes: PieceWrites = {};
  let carried = updates;
  for (const [level, most] of LENGTHS.entries()) {
    const key = prefix + level;
    const held = read(key);
    carried = [...updatesIn(held).filter(isIntact), ...carried];
    const piece = level === 0 ? carried.join(' ') : packUpdates(carried);
    if (piece.length <= most) return { ...writes, [key]: piece };
    if (held !== undefined) writes[key] = null;
    if (level > 0) carried = [piece];
  }
  return writes;
}

/**
 * Whether pieces are worth replacing with a snapshot. Their length counts only for a writer whose
 * first piece has just filled up, so that several who type at once seldom all take one.
 */
export function isSnapshotDue(pieces: ReadonlyMap<string, string>, hasFilledUp: boolean): boolean {
  let [loose, snapshot] = [0, 0];
  for (const [key, { length }] of pieces) {
    if (isSnapshotKey(key)) snapshot = Math.max(snapshot, length);
    else loose += length;
  }
  const isLong = loose > Math.max(LOOSE.length, snapshot * LOOSE.share);
  return pieces.size > LOOSE.count || (hasFilledUp && isLong);
}
