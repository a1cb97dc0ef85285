import { deepEqual } from '@keelson/live';
import type { ChangeSet, Json } from '@keelson/store/changes';
import type { Replica } from '@keelson/store/replica';
import { randomId, type SyncPlatform } from '../platform.ts';
import type { Place } from '../protocol/messages.ts';

export const CURSOR_NOTE = 'sync-cursor';

/** How far a device has come, in both directions. It is saved with the data, and shared by tabs. */
export type Cursor = {
  /** Drawn at each fresh start, so that a slow tab cannot take a new cursor for its old one. */
  readonly run: string;
  /** Whose the data is. The store reads it too, and writes it back with the data after a wipe. */
  readonly account: string | null;
  /** The latest point of any reply, a push's included. The server checks that it still has it. */
  readonly seen: { readonly seq: number; readonly mark: string } | null;
  /** All commits up to this one are merged. */
  readonly since: number;
  /** Where an unfinished first sync goes on. */
  readonly after: Place | null;
  /** Whether a first sync has finished. From then on, a pull applies whole. */
  readonly ready: boolean;
  /** The server has acknowledged the journal up to this position. */
  readonly sent: number;
  /** Whether the server may lack what came before that, so that the whole state must be sent. */
  readonly owesState: boolean;
  readonly syncedAt: number | null;
  /** How many pushes have passed over something that can never be sent. */
  readonly passedOver?: number;
  /** How often data of an earlier run has come late. A change makes an upload under way start again. */
  readonly lateMerges?: number;
};

/** Another tab moved the cursor first. Every step can be repeated, so the round starts again. */
export class Superseded extends Error {}

export interface Cursors {
  /** Reads the cursor, and begins one on a store that has none. */
  read(): Promise<Cursor>;
  /** Changes the cursor, if it is still `from`. */
  move(from: Cursor, change: Partial<Cursor>): Promise<Cursor>;
  /**
   * The same, after a merge. If sync has started afresh meanwhile, what was merged may come from a
   * history that the server has lost, and may have missed the upload. So the whole state is owed again.
   */
  advance(from: Cursor, change: Partial<Cursor>): Promise<Cursor>;
  /** Throws `Superseded` if sync has started afresh since, perhaps with another account. */
  confirm(cursor: Cursor): Promise<void>;
  /** Starts again with a server that has lost some of its history. */
  restart(from: Cursor): Promise<Cursor>;
  /** How many transactions are unsent. A whole state counts as one. */
  pending(cursor: Cursor): Promise<number>;
}

export function isBehind({ seen, since, after }: Cursor): boolean {
  return seen === null || after !== null || since < seen.seq;
}

function isCursor(note: Json | undefined): note is Cursor {
  return typeof note === 'object' && note !== null && 'run' in note;
}

function holdsChanges(pages: Iterable<ChangeSet>): boolean {
  for (const { changes } of pages) if (changes.length > 0) return true;
  return false;
}

export function createCursors(replica: Replica, platform: SyncPlatform): Cursors {
  let begun: Promise<Cursor> | undefined;
  const beginning = (): Pick<Cursor, 'run' | 'seen' | 'since' | 'after'> => ({
    run: randomId(platform),
    seen: null,
    since: 0,
    after: null,
  });

  async function begin(): Promise<Cursor> {
    const { position, pages } = await replica.emit();
    const owesState = holdsChanges(pages);
    const fresh = { ...beginning(), ready: false, sent: position, owesState, syncedAt: null };
    return (await replica.updateNote(CURSOR_NOTE, (note) =>
      isCursor(note) ? note : { ...fresh, account: null },
    )) as Cursor;
  }

  async function move(
    from: Cursor,
    change: Partial<Cursor>,
    otherwise = (held: Json | undefined): Json | undefined => held,
  ): Promise<Cursor> {
    const to = { ...from, ...change };
    const note = await replica.updateNote(CURSOR_NOTE, (held) =>
      deepEqual(held, from) ? to : otherwise(held),
    );
    if (!deepEqual(note, to)) throw new Superseded();
    return to;
  }

  return {
    async read() {
      const note = await replica.readNote(CURSOR_NOTE);
      // A second `emit` would let go of the journal that the first one's position relies on.
      return isCursor(note) ? note : (begun ??= begin().finally(() => (begun = undefined)));
    },
    move,
    advance: (from, change) =>
      move(from, change, (held) =>
        isCursor(held) && held.run !== from.run && held.account === from.account
          ? { ...held, owesState: true, lateMerges: (held.lateMerges ?? 0) + 1 }
          : held,
      ),
    async confirm({ run }) {
      const note = await replica.readNote(CURSOR_NOTE);
      if (!isCursor(note) || note.run !== run) throw new Superseded();
    },
    restart: (from) => move(from, { ...beginning(), owesState: true }),
    async pending({ sent, owesState }) {
      const unsent = await replica.outbox({ after: sent, maxBytes: 0 });
      return unsent ? Number(owesState) + unsent.changeSets.length + unsent.remaining : 1;
    },
  };
}
