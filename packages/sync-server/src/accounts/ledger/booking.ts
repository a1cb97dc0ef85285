import type { AccountView } from '../account.ts';
import type { Replacement } from '../entry-table.ts';
import { sizeOf } from '../../database/dialects.ts';
import { blobsIn, readUses, spareBytes, type BlobUse } from './blob-uses.ts';
import type { Usage } from './usage.ts';

/** What a commit will store. */
export interface Plan {
  readonly replacements: readonly Replacement[];
  /** The blobs that the push names, also in writes that lose or are deleted again. */
  readonly named?: Iterable<string>;
  readonly blob?: { readonly hash: string; readonly bytes: Uint8Array };
}

/** What a commit does to the ledger. */
export interface Booking {
  readonly before: Usage;
  readonly after: Usage;
  readonly uses: readonly BlobUse[];
  /** The blobs that were collected, and that a record refers to again. */
  readonly missed: readonly string[];
}

/** Works out a commit's effect on the ledger, from the entries and blobs that it touches. It writes nothing. */
export async function book(
  view: AccountView,
  plan: Plan,
  before: Usage,
  now: number,
): Promise<Booking> {
  const { replacements, named = [], blob } = plan;
  let { bytes, spare } = before;
  const moves = new Map<string, number>();
  const move = (hashes: Iterable<string>, by: number): void => {
    for (const hash of hashes) moves.set(hash, (moves.get(hash) ?? 0) + by);
  };
  move(blob ? [blob.hash] : named, 0);
  for (const { before: old, after: next } of replacements) {
    bytes += (next ? sizeOf(next) : 0) - (old ? sizeOf(old) : 0);
    move(blobsIn(old), -1);
    move(blobsIn(next), 1);
  }

  const missed: string[] = [];
  const uses = (await readUses(view, [...moves.keys()])).map((old) => {
    const refs = Math.max(old.refs + (moves.get(old.hash) ?? 0), 0);
    let { status, size } = old;
    if (blob) [status, size] = [refs > 0 ? 'used' : 'new', blob.bytes.length];
    else if (status === 'new') status = 'used';
    else if (status === 'collected' && refs > 0) {
      status = 'absent';
      missed.push(old.hash);
    }
    const use = { hash: old.hash, status, size, refs, touched: now };
    bytes += size - old.size;
    spare += spareBytes(use) - spareBytes(old);
    return use;
  });
  return { before, after: { bytes, spare }, uses, missed };
}
