import type { StoreReplica } from '@keelson/store/replica';
import {
  samePoint,
  type ChangeSet,
  type Frame,
  type Place,
  type Point,
} from '@keelson/sync/protocol';
import type { Caller } from '../accounts/account.ts';
import type { Accounts } from '../accounts/accounts.ts';
import { isRefusal } from '../refusal.ts';

/** Brings a log's commits into a hosted store. */
export interface Follower {
  /** Merges a frame at once, if it leads on from what the store has, and says whether it did. */
  hear(frame: Frame): boolean;
  /** Resolves once the store holds all that was committed before the call. */
  catchUp(): Promise<void>;
}

export function createFollower(
  accounts: Accounts,
  caller: Caller,
  replica: StoreReplica,
  { unsent, onError }: { unsent(): Promise<readonly ChangeSet[]>; onError(error: unknown): void },
): Follower {
  let point: Point | undefined;
  let latest: Promise<void> = Promise.resolve();
  let isWaiting = false;

  /** Only the last page completes every transaction, so the pages are merged as one. */
  async function pullFrom(start: Point | undefined): Promise<[ChangeSet[], head: Point]> {
    const pages: ChangeSet[] = [];
    for (let [seen, after] = [start, null as Place | null]; ;) {
      const page = await accounts.pull({ ...caller, seen }, { since: start?.seq ?? 0, after });
      if (page.changeSet.changes.length > 0) pages.push(page.changeSet);
      if (!page.next) return [pages, page.head];
      [seen, after] = [page.head, page.next];
    }
  }

  /** The database is the truth here. Sending it the store's state would undo an erasure. */
  async function startAgain(): Promise<void> {
    const [pages, head] = await pullFrom(undefined);
    const state = [...pages, ...(await unsent())].flatMap(({ changes }) => changes);
    await replica.takeBack({ state, label: null });
    point = head;
  }

  async function pull(): Promise<void> {
    isWaiting = false;
    try {
      const [pages, head] = await pullFrom(point);
      point = head;
      if (pages.length > 0) await replica.merge(pages);
    } catch (error) {
      if (!isRefusal(error) || error.code !== 'sync-history-changed') throw error;
      await startAgain();
    }
  }

  return {
    hear({ from, to, changeSet }) {
      if (!point || !changeSet || !samePoint(from, point)) return false;
      point = to;
      replica.merge([changeSet]).catch(onError);
      return true;
    },
    catchUp() {
      if (!isWaiting) latest = latest.then(pull, pull);
      isWaiting = true;
      return latest;
    },
  };
}
