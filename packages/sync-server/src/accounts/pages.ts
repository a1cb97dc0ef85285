import type { Place } from '@keelson/sync/protocol';
import { SEPARATOR } from '../database/dialects.ts';
import type { AccountView } from './account.ts';
import type { EntryRow } from './entries.ts';

const PAGE = { entries: 5000, bytes: 1024 * 1024 };

/** The place after every entry. */
export const END: Place = [Number.MAX_SAFE_INTEGER, 0];

const ONWARD = 'FROM keelson_entries WHERE account = ? AND (seq, ordinal) >= (?, ?)';

const ENTRY_END = '\x02';

// Lists come as one text, since a row for each item costs the drivers several times as much.
const SIZES = `SELECT string_agg(CAST(size AS TEXT), ',') AS sizes, min(seq) AS first
  FROM (SELECT seq, size ${ONWARD} ORDER BY seq, ordinal LIMIT ${PAGE.entries + 1}) AS page`;
const PLACE = `SELECT seq, ordinal ${ONWARD} ORDER BY seq, ordinal LIMIT 1 OFFSET ?`;
const COUNT = `SELECT count(*) AS entries ${ONWARD} AND (seq, ordinal) < (?, ?)`;
const ROWS = `SELECT key, state ${ONWARD} ORDER BY seq, ordinal LIMIT ?`;
const ENTRIES = `SELECT string_agg(key || '${SEPARATOR}' || state, '${ENTRY_END}') AS entries
  FROM (${ROWS}) AS page`;

/** Some entries, in the order of their commits. */
export interface Page {
  readonly rows: readonly EntryRow[];
  readonly next: Place | null;
  /** Whether it ends inside a commit. */
  readonly partial: boolean;
}

/** How many of the entries fit a page. It is at least one, if there is one. */
function fitting(sizes: readonly number[]): number {
  let bytes = 0;
  const over = sizes.findIndex((size) => (bytes += size) > PAGE.bytes);
  return Math.min(over < 0 ? sizes.length : Math.max(over, 1), PAGE.entries);
}

export function comparePlaces(a: Place, b: Place): number {
  return a[0] - b[0] || a[1] - b[1];
}

/** How many entries lie from one place up to another. */
export async function countBetween(
  { sql, account }: AccountView,
  start: Place,
  end: Place,
): Promise<number> {
  if (comparePlaces(start, end) >= 0) return 0;
  const [row] = await sql<{ entries: number }>(COUNT, [account, ...start, ...end]);
  return row?.entries ?? 0;
}

async function load(
  { sql, account }: AccountView,
  start: Place,
  count: number,
): Promise<EntryRow[]> {
  if (count === 0) return [];
  const [row] = await sql<{ entries: string }>(ENTRIES, [account, ...start, count]);
  const entries = (row?.entries ?? '').split(ENTRY_END);
  // A damaged row can hold any character, and must take no other with it.
  if (entries.length !== count) return sql(ROWS, [account, ...start, count]);
  return entries.map((entry) => {
    const end = entry.indexOf(SEPARATOR);
    return { key: entry.slice(0, end), state: entry.slice(end + 1) };
  });
}

/** Reads the entries from a place on, as many as fit a page. */
export async function readPage(view: AccountView, start: Place): Promise<Page> {
  const { sql, account } = view;
  const [outline] = await sql<{ sizes: string | null; first: number }>(SIZES, [account, ...start]);
  const sizes = JSON.parse(`[${outline?.sizes ?? ''}]`) as number[];
  const count = fitting(sizes);
  const [cut] =
    count < sizes.length
      ? await sql<{ seq: number; ordinal: number }>(PLACE, [account, ...start, count])
      : [];
  if (!cut || cut.seq === outline?.first) {
    const next: Place | null = cut ? [cut.seq, cut.ordinal] : null;
    return { rows: await load(view, start, count), next, partial: next !== null };
  }
  // A page ends between two commits where it can, so that a first sync can apply it.
  const next: Place = [cut.seq, 0];
  const rows = await load(view, start, await countBetween(view, start, next));
  return { rows, next, partial: false };
}
