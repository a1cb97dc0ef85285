import type { IDBPObjectStore } from 'idb';
import { toBlob } from '../../encoding/bytes.ts';
import { joinInSlices, SLICE_BYTES, slicesOf } from '../../encoding/slices.ts';
import { systemPlatform } from '../../platform.ts';
import type { Database, Layout, PieceKey, StoredPart, StoreName } from './database.ts';

const pause = (): Promise<void> => systemPlatform().pause();

/** The keys of the pieces of all snapshots, or of one. An array sorts after every other key. */
export function pieceKeys(id?: string): IDBKeyRange {
  const start = id === undefined ? ['snapshot'] : ['snapshot', id];
  return IDBKeyRange.bound(start, [...start, []]);
}

/** A large image is read back in half the time from a `Blob`, which is not deserialised. */
export async function imageBlob(image: Uint8Array): Promise<Blob> {
  const slices: Blob[] = [];
  for await (const at of slicesOf(image, pause))
    slices.push(toBlob([image.subarray(at, at + SLICE_BYTES)]));
  return toBlob(slices);
}

/**
 * Saves a snapshot ahead of its commit, in pieces, since one `put` of it would stop the page. They
 * count for nothing until the commit names them. If another tab's commit sweeps them away first,
 * that also changes the manifest, and so this one fails.
 */
export async function stagePieces(
  database: Database,
  id: string,
  snapshot: Uint8Array,
): Promise<void> {
  for (let at = 0; at < snapshot.length; at += SLICE_BYTES) {
    // A view would be stored with the whole of its buffer.
    const piece = snapshot.slice(at, at + SLICE_BYTES);
    await database.transact(['parts'], 'readwrite', (tx) => [
      tx.objectStore('parts').put(piece, ['snapshot', id, at]),
    ]);
  }
}

/** Removes the pieces of every snapshot but one. */
export function sweepPieces(
  parts: IDBPObjectStore<Layout, StoreName[], 'parts', 'readwrite'>,
  kept: string,
): Promise<void>[] {
  const [all, own] = [pieceKeys(), pieceKeys(kept)];
  return [
    parts.delete(IDBKeyRange.bound(all.lower, own.lower)),
    parts.delete(IDBKeyRange.bound(own.upper, all.upper)),
  ];
}

/** The id of the pieces that a stored part names, if it does. */
export function piecesIn(part: StoredPart | undefined): string | undefined {
  const id = (part as { pieces?: unknown } | null | undefined)?.pieces;
  return typeof id === 'string' ? id : undefined;
}

/**
 * Reads the pieces of a snapshot, each in a task of its own. `undefined` means that another tab has
 * replaced it meanwhile. A piece that is lost shows in the snapshot's own checksums.
 */
export async function readPieces(database: Database, id: string): Promise<Uint8Array | undefined> {
  const pieces: Uint8Array[] = [];
  const { upper } = pieceKeys(id);
  for (let after: PieceKey = ['snapshot', id, -1]; ;) {
    const rest = IDBKeyRange.bound(after, upper, true);
    const [part, key, piece] = await database.transact(['parts'], 'readonly', (tx) => [
      tx.objectStore('parts').get('snapshot'),
      tx.objectStore('parts').getKey(rest),
      tx.objectStore('parts').get(rest),
    ]);
    if (piecesIn(part) !== id) return undefined;
    if (!key) return joinInSlices(pieces, pause);
    if (piece instanceof Uint8Array) pieces.push(piece);
    after = key as PieceKey;
  }
}

/** The bytes of a part that is stored whole. */
export async function bytesIn(part: StoredPart | undefined): Promise<Uint8Array | undefined> {
  if (!(part instanceof Blob)) return part instanceof Uint8Array ? part : undefined;
  // Only the image is ever a Blob, and it is a cache.
  const buffer = await part.arrayBuffer().catch(() => undefined);
  return buffer && new Uint8Array(buffer);
}
