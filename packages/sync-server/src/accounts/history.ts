import { samePoint, type Point } from '@keelson/sync/protocol';
import { refusal } from '../refusal.ts';
import type { AccountView } from './account.ts';

const BEGINNING: Point = { seq: 0, mark: '' };
/** A device that is further behind is treated as after a restore, which is slower but as safe. */
const COMMITS_KEPT = 100_000;
const TRIM_EVERY = 1000;

/** An account's head, and one more of its commits. It takes the account twice, and a `seq`. */
export const HISTORY = `SELECT seq, mark FROM (
    SELECT seq, mark FROM keelson_commits WHERE account = ? ORDER BY seq DESC LIMIT 1
  ) AS head
  UNION ALL SELECT seq, mark FROM keelson_commits WHERE account = ? AND seq = ?`;

export interface History {
  readonly head: Point;
  /** Whether it leads through the point whose `seq` was asked for. */
  leadsThrough(point: Point): boolean;
}

/** Reads the rows of `HISTORY`. */
export function historyOf(commits: readonly Point[]): History {
  const { seq, mark } = commits.reduce((a, b) => (b.seq > a.seq ? b : a), BEGINNING);
  return {
    head: { seq, mark },
    leadsThrough: (point) => [BEGINNING, ...commits].some((commit) => samePoint(commit, point)),
  };
}

/** Reads the head, and refuses a device that was told of a commit which is no longer there. */
export async function checkedHead({ sql, account }: AccountView, seen = BEGINNING): Promise<Point> {
  const { head, leadsThrough } = historyOf(await sql(HISTORY, [account, account, seen.seq]));
  if (!leadsThrough(seen)) {
    throw refusal(
      'sync-history-changed',
      "The server's data was restored or wiped. Pull from the start, and push the whole state.",
    );
  }
  return head;
}

export async function appendCommit({ sql, account }: AccountView, point: Point): Promise<void> {
  const { seq, mark } = point;
  await sql('INSERT INTO keelson_commits (account, seq, mark) VALUES (?, ?, ?)', [
    account,
    seq,
    mark,
  ]);
  if (seq % TRIM_EVERY === 0) {
    await sql('DELETE FROM keelson_commits WHERE account = ? AND seq <= ?', [
      account,
      seq - COMMITS_KEPT,
    ]);
  }
}

/** Makes `point` the only commit, so that every device which was told of another starts again. */
export async function restartHistory(view: AccountView, point: Point): Promise<void> {
  await view.sql('DELETE FROM keelson_commits WHERE account = ?', [view.account]);
  await appendCommit(view, point);
}
