import { batches, repeat } from '../database/sql.ts';
import type { AccountView } from './account.ts';

export async function missingBlobs(
  { sql, account }: AccountView,
  hashes: readonly string[],
): Promise<string[]> {
  const missing = new Set(hashes);
  for (const batch of batches([...missing])) {
    const held = await sql<{ hash: string }>(
      `SELECT hash FROM keelson_blobs WHERE account = ? AND hash IN (${repeat('?', batch.length)})`,
      [account, ...batch],
    );
    for (const { hash } of held) missing.delete(hash);
  }
  return [...missing];
}

/** Stores a blob that is missing. */
export async function saveBlob(view: AccountView, hash: string, bytes: Uint8Array): Promise<void> {
  await view.sql('INSERT INTO keelson_blobs (account, hash, bytes) VALUES (?, ?, ?)', [
    view.account,
    hash,
    bytes,
  ]);
}

export async function readBlob(
  { sql, account }: AccountView,
  hash: string,
): Promise<Uint8Array<ArrayBuffer> | undefined> {
  const [row] = await sql<{ bytes: Uint8Array | ArrayBuffer }>(
    'SELECT bytes FROM keelson_blobs WHERE account = ? AND hash = ?',
    [account, hash],
  );
  return row && (new Uint8Array(row.bytes) as Uint8Array<ArrayBuffer>);
}
