import { samePoint, type Frame, type Point, type Receipt } from '@keelson/sync/protocol';
import type { LogFrame } from '../database/database.ts';
import { sizeOf } from '../database/dialects.ts';
import { spaceOf, type AccountView } from './account.ts';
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

/** The same, and then the revision of a space's members, as the mark of a row with an empty key. */
const SPACE_NEWS = `${NEWS} UNION ALL SELECT 0, revision, '', NULL FROM keelson_spaces WHERE space = ?`;

type NewsRow = (Point & { key: null }) | { key: string; mark: string | null; state: string | null };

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
export async function readFrame(view: AccountView, from: Point | undefined): Promise<LogFrame> {
  const { sql, account } = view;
  const seq = from?.seq ?? Number.MAX_SAFE_INTEGER;
  const space = spaceOf(account);
  const values = [account, seq, account, account, seq];
  const rows = await (space === undefined
    ? sql<NewsRow>(NEWS, values)
    : sql<NewsRow>(SPACE_NEWS, [...values, space]));
  const revision = rows.find(({ key }) => key === '')?.mark ?? undefined;
  const { head: to, leadsThrough } = historyOf(rows.filter((row) => row.key === null));
  if (!from || samePoint(from, to) || !leadsThrough(from)) return { from: to, to, revision };
  const entries = rows.filter((row) => row.key !== null).filter(({ key }) => key !== '');
  const fit = entries.length <= FRAME.entries && entries.every(({ state }) => state !== null);
  const changeSet = fit ? changeSetOf(view, entries as EntryRow[], seq) : undefined;
  return { from, to, changeSet, revision };
}
