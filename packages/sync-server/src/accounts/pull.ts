import type { Place, Point, PullReply, PullRequest } from '@keelson/sync/protocol';
import type { AccountView } from './account.ts';
import { changeSetOf, type EntryRow } from './entries.ts';
import type { Remainders } from './remainders.ts';

const PAGE = { entries: 5000, bytes: 1024 * 1024 };

const ONWARD = 'FROM keelson_entries WHERE account = ? AND (seq, ordinal) >= (?, ?)';

type Outline = readonly [seq: number, ordinal: number, size: number];

/** Lists the next entries without loading them. They come as one text, as a row each costs more. */
async function outline({ sql, account }: AccountView, start: Place): Promise<Outline[]> {
  const [row] = await sql<{ list: string | null }>(
    `SELECT string_agg('[' || seq || ',' || ordinal || ',' || size || ']', ',') AS list
     FROM (SELECT seq, ordinal, size ${ONWARD} ORDER BY seq, ordinal LIMIT ?) AS page`,
    [account, ...start, PAGE.entries + 1],
  );
  const entries = JSON.parse(`[${row?.list ?? ''}]`) as Outline[];
  // An aggregate promises no order.
  return entries.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
}

/** How many of the entries fit a page. It is at least one, if there is one. */
function fitting(entries: readonly Outline[]): number {
  let bytes = 0;
  const over = entries.findIndex(([, , size]) => (bytes += size) > PAGE.bytes);
  return Math.min(over < 0 ? entries.length : Math.max(over, 1), PAGE.entries);
}

async function load(
  { sql, account }: AccountView,
  start: Place,
  count: number,
): Promise<EntryRow[]> {
  if (count === 0) return [];
  return sql(`SELECT key, state ${ONWARD} ORDER BY seq, ordinal LIMIT ?`, [
    account,
    ...start,
    count,
  ]);
}

async function countFrom({ sql, account }: AccountView, start: Place): Promise<number> {
  const [row] = await sql<{ entries: number }>(`SELECT count(*) AS entries ${ONWARD}`, [
    account,
    ...start,
  ]);
  return row?.entries ?? 0;
}

/** Reads one page. An entry that changes between pages moves to the end, so none is missed. */
export async function readPage(
  view: AccountView,
  head: Point,
  { since, after }: PullRequest,
  remainders: Remainders,
): Promise<Omit<PullReply, 'account' | 'head'>> {
  const start = after ?? [since + 1, 0];
  const entries = await outline(view, start);
  let count = fitting(entries);
  // A page ends between two commits where it can, so that a first sync can apply it.
  const cut = entries[count];
  const startOfCut = entries.findIndex(([seq]) => seq === cut?.[0]);
  if (startOfCut > 0) count = startOfCut;

  const changeSet = changeSetOf(view, await load(view, start, count), since);
  const following = entries[count];
  if (!following) return { changeSet, next: null, partial: false, count, remaining: 0 };
  const next: Place = [following[0], following[1]];
  const onward = remainders.get(view.account, head, start) ?? (await countFrom(view, start));
  const remaining = onward - count;
  remainders.set(view.account, head, next, remaining);
  return { changeSet, next, partial: startOfCut === 0, count, remaining };
}
