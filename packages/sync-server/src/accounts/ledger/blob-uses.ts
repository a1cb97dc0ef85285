import { isBlobRef } from '@keelson/sync/protocol';
import type { AccountView } from '../account.ts';
import type { EntryRow } from '../entries.ts';
import { batches, repeat } from '../../database/sql.ts';

/** What an account knows of one blob. */
export interface BlobUse {
  readonly hash: string;
  /**
   * `absent`: its bytes never came. `new`: they came, and no change has named it yet. `used`: one has.
   * `collected`: its bytes were removed.
   */
  readonly status: 'absent' | 'new' | 'used' | 'collected';
  /** How many bytes are held. */
  readonly size: number;
  /** How many records refer to it. */
  readonly refs: number;
  /** When it was last uploaded, asked for, taken up or let go. */
  readonly touched: number;
}

/** The condition for blobs whose grace period is over. It takes the time at which that began. */
export const DUE = "refs = 0 AND status <> 'collected' AND touched <= ?";

export function unheardOf(hash: string): BlobUse {
  return { hash, status: 'absent', size: 0, refs: 0, touched: 0 };
}

/** The bytes of a blob that records have let go of. */
export function spareBytes({ status, refs, size }: BlobUse): number {
  return status === 'used' && refs === 0 ? size : 0;
}

/** The blobs that an entry refers to. One inside a JSON value counts too, as keeping it is the safe side. */
export function blobsIn(row: EntryRow | undefined): Iterable<string> {
  if (!row?.state.includes('"hash":"')) return [];
  const hashes = new Set<string>();
  try {
    JSON.parse(
      row.state,
      (_key, value: unknown) => (isBlobRef(value) && hashes.add(value.hash), value),
    );
  } catch {
    // Whoever reads a damaged entry for its writes reports it.
  }
  return hashes;
}

/** The uses of some blobs, in no order. */
export async function readUses(
  { sql, account }: AccountView,
  hashes: readonly string[],
): Promise<BlobUse[]> {
  const uses = new Map(hashes.map((hash) => [hash, unheardOf(hash)]));
  for (const batch of batches(hashes)) {
    const rows = await sql<BlobUse>(
      `SELECT hash, status, size, refs, touched FROM keelson_blob_uses
       WHERE account = ? AND hash IN (${repeat('?', batch.length)})`,
      [account, ...batch],
    );
    for (const row of rows) uses.set(row.hash, row);
  }
  return [...uses.values()];
}

export async function saveUses(
  { sql, account }: AccountView,
  uses: readonly BlobUse[],
): Promise<void> {
  const isVoid = ({ status, refs }: BlobUse): boolean => status === 'absent' && refs === 0;
  for (const batch of batches(uses.filter(isVoid))) {
    await sql(
      `DELETE FROM keelson_blob_uses WHERE account = ? AND hash IN (${repeat('?', batch.length)})`,
      [account, ...batch.map(({ hash }) => hash)],
    );
  }
  for (const batch of batches(uses.filter((use) => !isVoid(use)))) {
    await sql(
      `INSERT INTO keelson_blob_uses (account, hash, status, size, refs, touched)
       VALUES ${repeat('(?,?,?,?,?,?)', batch.length)}
       ON CONFLICT (account, hash) DO UPDATE SET status = excluded.status, size = excluded.size,
         refs = excluded.refs, touched = excluded.touched`,
      batch.flatMap(({ hash, status, size, refs, touched }) => [
        account,
        hash,
        status,
        size,
        refs,
        touched,
      ]),
    );
  }
}

/** Starts the grace period of some blobs again, since a change that names them is on its way. */
export async function renewUses(
  { sql, account }: AccountView,
  hashes: readonly string[],
  now: number,
): Promise<void> {
  for (const batch of batches(hashes)) {
    await sql(
      `UPDATE keelson_blob_uses SET touched = ?
       WHERE account = ? AND refs = 0 AND hash IN (${repeat('?', batch.length)})`,
      [now, account, ...batch],
    );
  }
}
