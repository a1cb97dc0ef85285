import { deepEqual } from '@keelson/live';
import type { ChangeSet } from '@keelson/store/changes';
import { encodeJson } from '../network/bytes.ts';
import { decodePullReply } from '../protocol/decode.ts';
import { samePoint, type Place, type Point } from '../protocol/messages.ts';
import type { Role } from '../protocol/spaces.ts';
import type { RoundContext } from './context.ts';
import { isBehind, Superseded, type Cursor } from './cursor.ts';
import { mergeInSlices } from './sliced-merge.ts';
import { Sorter } from './sorter.ts';

/** Each report of progress is saved for the other tabs, so a long merge makes only so many. */
const MERGE_REPORTS = 25;

/** The pages that have arrived and cannot be applied yet. */
interface Download {
  cursor: Cursor;
  seen: Point | null;
  after: Place | null;
  changeSets: ChangeSet[];
  /** In a first sync, the pages go on to here. */
  sorter: Sorter;
  /** How many records and links have arrived, and how many of those are not merged yet. */
  arrived: number;
  held: number;
}

/** Gives a function that merges all that the server has, and resolves to the cursor after that. */
export function createPull(
  context: RoundContext,
  onRole: (role: Role | undefined) => void,
): (cursor: Cursor, signal: AbortSignal) => Promise<Cursor> {
  const { replica, cursors, transport, platform } = context;
  // Kept after a failure, so that a poor connection goes on where it broke off.
  let unfinished: Download | undefined;

  async function finish({ cursor }: Download, head: Point): Promise<Cursor> {
    if (cursor.seen && samePoint(cursor.seen, head) && !isBehind(cursor)) return cursor;
    const reached = { seen: head, since: head.seq, after: null, ready: true };
    try {
      return await cursors.advance(cursor, { ...reached, syncedAt: platform.now() });
    } catch (error) {
      // All is merged. Pulling again for as long as a busier tab moves the cursor might never end.
      const moved = error instanceof Superseded && (await cursors.read());
      if (moved && moved.run === cursor.run && moved.seen) return moved;
      throw error;
    }
  }

  /** It has a task of its own, apart from the one that parsed and checked the page. */
  async function sortPages(download: Download): Promise<void> {
    if (download.cursor.ready || download.changeSets.length === 0) return;
    await platform.pause();
    for (const changeSet of download.changeSets.splice(0)) download.sorter.add(changeSet);
  }

  async function merge(
    download: Download,
    signal: AbortSignal,
    onProgress: (share: number) => void,
  ): Promise<void> {
    if (!download.cursor.ready) {
      await sortPages(download);
      await mergeInSlices(context, download.sorter, signal, onProgress);
      download.sorter = new Sorter();
    } else if (download.changeSets.length > 0) {
      await replica.merge(download.changeSets);
      download.changeSets = [];
    }
  }

  return async (start, signal) => {
    if (!unfinished || !deepEqual(unfinished.cursor, start)) {
      const { seen, after } = start;
      unfinished = {
        cursor: start,
        seen,
        after,
        changeSets: [],
        sorter: new Sorter(),
        arrived: 0,
        held: 0,
      };
    }
    const download = unfinished;
    context.working();
    for (;;) {
      const { account, since, ready } = download.cursor;
      const { seen } = download;
      const body = encodeJson({ since, after: download.after });
      const [page] = await Promise.all([
        transport.send(
          { method: 'POST', path: 'pull', account, seen, body, signal },
          decodePullReply,
        ),
        sortPages(download),
      ]);
      onRole(page.role);
      // The store belongs to an account before it holds any of its data.
      if (!account)
        download.cursor = await cursors.move(download.cursor, { account: page.account });
      if (page.changeSet.changes.length > 0) download.changeSets.push(page.changeSet);

      const arrived = download.arrived + page.count;
      const held = download.held + page.count;
      // In a first sync, half of the work on a record is its arrival, and half is its merge.
      const report = (share: number): void => {
        const merged = Math.floor(share * MERGE_REPORTS) / MERGE_REPORTS;
        const done = ready ? arrived : Math.floor(arrived - (held * (1 - merged)) / 2);
        context.working({ direction: 'down', done, total: arrived + page.remaining });
      };

      // A record stands where it last changed, so only the last page completes every transaction.
      // A first sync does not wait for that: it shows and saves what it has, commit by commit.
      const applicable = !page.next || (!ready && !page.partial);
      if (applicable) await merge(download, signal, report);
      if (!page.next) {
        unfinished = undefined;
        return finish(download, page.head);
      }
      if (applicable) {
        download.cursor = await cursors.advance(download.cursor, {
          seen: page.head,
          after: page.next,
        });
      }
      download.seen = page.head;
      download.after = page.next;
      download.arrived = arrived;
      download.held = applicable ? 0 : held;
      report(applicable ? 1 : 0);
    }
  };
}
