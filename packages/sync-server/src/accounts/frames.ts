import { samePoint, type Frame, type Point, type Receipt } from '@keelson/sync/protocol';
import { sizeOf } from '../database/dialects.ts';
import type { AccountView } from './account.ts';
import { changeSetOf, type EntryRow } from './entries.ts';
import { historyOf, HISTORY } from './history.ts';

/** More than this is not sent to every stream. Each device pulls it instead. */
const FRAME = { entries: 500, bytes: 64 * 1024 };

/** The entries after a commit, with no state if they are too large, and then the history. */
const NEWS = `SELECT seq, NULL AS mark, key,
    CASE WHEN sum(size) OVER () <= ${FRAME.bytes} THEN state END AS state
  FROM (
    SELECT seq, key, size, CASE WHEN size <= ${FRAME.bytes} THEN state END AS state
    FROM keelson_entries WHERE account = ? AND seq > ?
    ORDER BY seq, ordinal LIMIT ${FRAME.entries + 1}
  ) AS news
  UNION ALL SELECT seq, mark, NULL, NULL FROM (${HISTORY}) AS history`;

type NewsRow = (Point & { key: null }) | { key: string; state: string | null };

/** The frame of one commit, from the entries that it saved. */
export function frameOf(view: AccountView, receipt: Receipt, saved: readonly EntryRow[]): Frame {
  const fit =
    saved.length <= FRAME.entries &&
    saved.reduce((sum, row) => sum + sizeOf(row), 0) <= FRAME.bytes;
  return { ...receipt, changeSet: fit ? changeSetOf(view, saved, receipt.from.seq) : undefined };
}

/**
 * The frame that takes a stream from a point to the head. A process reads one for each commit of the
 * others, so it takes a single statement, which needs no transaction.
 */
export async function readFrame(view: AccountView, from: Point | undefined): Promise<Frame> {
  const { sql, account } = view;
  const seq = from?.seq ?? Number.MAX_SAFE_INTEGER;
  const rows = await sql<NewsRow>(NEWS, [account, seq, account, account, seq]);
  const { head: to, leadsThrough } = historyOf(rows.filter((row) => row.key === null));
  if (!from || samePoint(from, to) || !leadsThrough(from)) return { from: to, to };
  const entries = rows.filter((row) => row.key !== null);
  const fit = entries.length <= FRAME.entries && entries.every(({ state }) => state !== null);
  return { from, to, changeSet: fit ? changeSetOf(view, entries as EntryRow[], seq) : undefined };
}
