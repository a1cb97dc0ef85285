import type { AccountView } from '../account.ts';
import { checkedHead } from '../history.ts';
import { repeat, type Sql } from '../../database/sql.ts';
import { DUE, saveUses, spareBytes, type BlobUse } from './blob-uses.ts';
import { saveUsage, usageAt } from './usage.ts';

/** An account's pushes wait for no more than this many blobs to be removed. */
const BLOBS_AT_ONCE = 16;

/** The accounts with blobs that were unused at `time`, or with blobs and no current count. */
export async function accountsToCollect(sql: Sql, time: number): Promise<string[]> {
  const rows = await sql<{ account: string }>(
    `SELECT account FROM keelson_blob_uses WHERE ${DUE}
     UNION SELECT account FROM (SELECT DISTINCT account FROM keelson_blobs) AS holder
     WHERE NOT EXISTS (
       SELECT 1 FROM keelson_usage WHERE keelson_usage.account = holder.account
         AND seq = (SELECT max(seq) FROM keelson_commits WHERE account = holder.account))`,
    [time],
  );
  return rows.map(({ account }) => account);
}

/** Removes some of the blobs whose grace period is over, and says how many. It needs the account's lock. */
export async function collectSome(view: AccountView, now: number, grace: number): Promise<number> {
  const { sql, account } = view;
  const head = checkedHead(view);
  let { bytes, spare } = await usageAt(view, head, now);
  const due = await sql<BlobUse>(
    `SELECT hash, status, size, refs, touched FROM keelson_blob_uses
     WHERE account = ? AND ${DUE} ORDER BY touched LIMIT ${BLOBS_AT_ONCE}`,
    [account, now - grace],
  );
  if (due.length === 0) return 0;
  await sql(
    `DELETE FROM keelson_blobs WHERE account = ? AND hash IN (${repeat('?', due.length)})`,
    [account, ...due.map(({ hash }) => hash)],
  );
  for (const use of due) [bytes, spare] = [bytes - use.size, spare - spareBytes(use)];
  await saveUses(
    view,
    due.map((use) => ({ ...use, status: 'collected', size: 0 })),
  );
  await saveUsage(view, await head, { bytes, spare });
  return due.length;
}
