import { KeelsonError } from '@keelson/errors';
import { reportUnhandled, type OnError } from '@keelson/live';
import { blobRefsIn, type Json } from '@keelson/store/changes';
import type { StoreReplica } from '@keelson/store/replica';
import type { SyncPlatform } from '../platform.ts';
import type { RefusedTransaction } from '../protocol/verdicts.ts';

export const REFUSED_NOTE = 'sync-refused';

/** The refusals of this many pushes are kept, beside those that may be a last copy. */
const MOST_KEPT = 32;

/** A transaction that the server refused, and that this device has taken back. */
export interface RefusedWrite extends RefusedTransaction {
  /** When the refusal arrived, by this device's clock. */
  readonly at: Date;
}

/** The refusals of one push, as the note lists them. */
type Listing = {
  /** Of the attachment that holds them. */
  readonly name: string;
  readonly at: number;
  /** Naming their blobs keeps those too. */
  readonly blobs: readonly string[];
  /** Whether they come from the whole state, and so stay until the app discards them. */
  readonly lasts: boolean;
  /** Whether they have been taken back, so that the tabs may be told. */
  readonly done: boolean;
};

interface Attachment {
  /** Names the place in the journal that the push started from. */
  readonly push: string;
  readonly refused: readonly RefusedTransaction[];
}

/** Saves refusals aside, and hands each to `onError` once in every tab. */
export interface RefusedWrites {
  /** Saves the refusals of a push, runs `takeBack`, and then tells the tabs. */
  keep(push: Attachment & { lasts: boolean }, takeBack: () => Promise<void>): Promise<void>;
  /** Tells of those whose tab was closed before it could. */
  finish(): Promise<void>;
  stop(): void;
}

function listingsIn(note: Json | undefined): readonly Listing[] {
  return Array.isArray(note) ? (note as Listing[]) : [];
}

/** The refusals of a listing, by a name that is the same when a push is repeated. */
async function read(
  replica: StoreReplica,
  { name, at }: Listing,
): Promise<[string, RefusedWrite][]> {
  const { push, refused = [] } = ((await replica.readAttachment(name)) ??
    {}) as Partial<Attachment>;
  return refused.map((it) => [
    JSON.stringify([push, it.writes.changes[0]?.clock, it.records[0]?.id, it.links[0]]),
    {
      ...it,
      records: it.records.map(({ entity, id, before, after }) => ({ entity, id, before, after })),
      at: new Date(at),
    },
  ]);
}

/** All that is saved aside, oldest first. */
export async function readRefusedWrites(replica: StoreReplica): Promise<RefusedWrite[]> {
  const listings = listingsIn(await replica.readNote(REFUSED_NOTE));
  const found = await Promise.all(listings.map((listing) => read(replica, listing)));
  return [...new Map(found.flat()).values()];
}

function errorOf(refused: RefusedWrite): KeelsonError {
  const message = `The server refused a change, so it was taken back. ${refused.reason}`;
  return Object.assign(new KeelsonError('sync-write-refused', message), refused);
}

export function watchRefusedWrites(
  replica: StoreReplica,
  platform: SyncPlatform,
  onError: OnError,
): RefusedWrites {
  /** The listings that were done before this tab began, or that it has read since. */
  let known: Set<string> | undefined;
  const reported = new Set<string>();
  let unfinished: string[] = [];
  let looks: Promise<void> = Promise.resolve();

  async function report(): Promise<void> {
    const listings = listingsIn(await replica.readNote(REFUSED_NOTE));
    const done = listings.filter((it) => it.done);
    unfinished = listings.filter((it) => !it.done).map(({ name }) => name);
    for (const listing of done.filter(({ name }) => known && !known.has(name))) {
      for (const [name, refused] of await read(replica, listing)) {
        try {
          if (!reported.has(name) && reported.add(name)) onError(errorOf(refused));
        } catch (thrown) {
          reportUnhandled(thrown);
        }
      }
    }
    known = new Set(done.map(({ name }) => name));
    hasFailed = false;
  }

  let hasFailed = false;
  const look = (): Promise<void> => (looks = looks.then(report, report));
  const lookQuietly = (): void => void look().catch(() => (hasFailed = true));

  async function update(change: (listings: readonly Listing[]) => Listing[]): Promise<void> {
    await replica.updateNote(REFUSED_NOTE, (note) => change(listingsIn(note)));
  }

  async function tell(names: readonly string[]): Promise<void> {
    await update((all) => all.map((it) => (names.includes(it.name) ? { ...it, done: true } : it)));
    await look();
  }

  lookQuietly();
  const stop = replica.watch((event) => {
    if (event.kind === 'closed') return;
    if (hasFailed || (event.kind === 'note' && event.name === REFUSED_NOTE)) lookQuietly();
  });

  return {
    async keep({ lasts, push, refused }, takeBack) {
      if (refused.length === 0) return takeBack();
      if (!known) await look();
      const digit = (): string => Math.floor(platform.random() * 16).toString(16);
      const name = Array.from({ length: 64 }, digit).join('');
      const refs = refused.flatMap(({ writes }) => [...blobRefsIn(writes)]);
      const blobs = [...new Set(refs.map(({ hash }) => hash))];
      // The listing goes first, since an attachment that no note names may be collected.
      await update((all) => {
        const old = all.filter((it) => !it.lasts).slice(0, 1 - MOST_KEPT);
        const listing = { name, at: platform.now(), blobs, lasts, done: false };
        return [...all.filter((it) => !old.includes(it)), listing];
      });
      await replica.attach(name, { push, refused });
      await takeBack();
      await tell([name]);
    },
    async finish() {
      if (unfinished.length > 0) await tell(unfinished);
    },
    stop,
  };
}
