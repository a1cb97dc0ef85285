import type { PullReply, PullRequest } from '@keelson/sync/protocol';
import type { AccountView, Caller } from './account.ts';
import { changeSetOf } from './entries.ts';
import { checkedHead } from './history.ts';
import { readPage } from './pages.ts';
import type { Remainders } from './remainders.ts';

/** Answers with one page. An entry that changes between pages moves to the end, so none is missed. */
export async function pull(
  view: AccountView,
  { account, seen }: Caller,
  { since, after }: PullRequest,
  remainders: Remainders,
): Promise<PullReply> {
  const head = await checkedHead(view, seen);
  const { rows, next, partial } = await readPage(view, after ?? [since + 1, 0]);
  const count = rows.length;
  const remaining = next ? await remainders.beyond(view, head, after, count, next) : 0;
  return {
    account,
    head,
    changeSet: changeSetOf(view, rows, since),
    next,
    partial,
    count,
    remaining,
  };
}
