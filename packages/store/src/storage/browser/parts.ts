import { toBlob } from '../../encoding/bytes.ts';
import { SLICE_BYTES, slicesOf } from '../../encoding/slices.ts';
import { systemPlatform } from '../../platform.ts';
import type { Database, StoredPart, Tables } from './database.ts';

/** Lets the page do other work. */
export const pause = (): Promise<void> => systemPlatform().pause();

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
      tx.parts.put(piece, ['snapshot', id, at]),
    ]);
  }
}

/** Removes the pieces of every snapshot but one. */
export function sweepPieces(parts: Tables['parts'], kept: string): IDBRequest[] {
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
