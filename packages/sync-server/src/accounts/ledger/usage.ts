import { samePoint, type Place, type Point } from '@keelson/sync/protocol';
import type { AccountView } from '../account.ts';
import { readPage } from '../pages.ts';
import { sizeOf } from '../../database/dialects.ts';
import { blobsIn, saveUses, spareBytes, unheardOf, type BlobUse } from './blob-uses.ts';

/** What an account takes up. */
export interface Usage {
  /** The bytes of all its entries and blobs. */
  readonly bytes: number;
  /** The share of that in blobs which records have let go of. */
  readonly spare: number;
}

export async function saveUsage(
  { sql, account }: AccountView,
  head: Point,
  { bytes, spare }: Usage,
): Promise<void> {
  await sql(
    `INSERT INTO keelson_usage (account, seq, mark, bytes, spare) VALUES (?, ?, ?, ?, ?)
     ON CONFLICT (account) DO UPDATE
       SET seq = excluded.seq, mark = excluded.mark, bytes = excluded.bytes, spare = excluded.spare`,
    [account, head.seq, head.mark, bytes, spare],
  );
}

/** Counts a whole account. Nobody knows since when a blob is unused, so its grace period starts `now`. */
async function recount(view: AccountView, head: Point, now: number): Promise<Usage> {
  const { sql, account } = view;
  const uses = new Map<string, BlobUse>();
  let [bytes, spare] = [0, 0];
  for (let start: Place | null = [0, 0]; start;) {
    const page = await readPage(view, start);
    for (const row of page.rows) {
      bytes += sizeOf(row);
      for (const hash of blobsIn(row)) {
        uses.set(hash, { ...unheardOf(hash), refs: (uses.get(hash)?.refs ?? 0) + 1 });
      }
    }
    start = page.next;
  }

  const blobs = await sql<{ hash: string; size: number }>(
    'SELECT hash, length(bytes) AS size FROM keelson_blobs WHERE account = ?',
    [account],
  );
  for (const { hash, size } of blobs) {
    const use: BlobUse = {
      hash,
      status: 'used',
      size,
      refs: uses.get(hash)?.refs ?? 0,
      touched: now,
    };
    uses.set(hash, use);
    bytes += size;
    spare += spareBytes(use);
  }
  await sql("DELETE FROM keelson_blob_uses WHERE account = ? AND status <> 'collected'", [account]);
  await saveUses(view, [...uses.values()]);
  await saveUsage(view, head, { bytes, spare });
  return { bytes, spare };
}

/**
 * An account's usage at its head. The stored count names the commit up to which it was kept, so one
 * that a server without a ledger has left behind is noticed, and made again.
 */
export async function usageAt(
  view: AccountView,
  head: Promise<Point>,
  now: number,
): Promise<Usage> {
  const [at, [stored]] = await Promise.all([
    head,
    view.sql<Point & Usage>('SELECT seq, mark, bytes, spare FROM keelson_usage WHERE account = ?', [
      view.account,
    ]),
  ]);
  return stored && samePoint(stored, at) ? stored : recount(view, at, now);
}
