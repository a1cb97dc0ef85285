import type { Json } from '@keelson/store/changes';
import type { Replica } from '@keelson/store/replica';
import { randomId, type SyncPlatform } from '../platform.ts';
import type { SyncProgress } from '../sync.ts';

export const LEASE_NOTE = 'sync-lease';

const PING_INTERVAL = 3000;
/** How long a tab has to give a sign of life. */
export const ANSWER_TIME = 1000;
const HOLDER_CHECK_INTERVAL = 30_000;

/** What the tab that syncs tells the others. They count what is pending for themselves. */
export type Report = {
  readonly condition: 'starting' | 'well' | 'offline' | 'failing';
  readonly failure: { readonly code: string; readonly message: string } | null;
  readonly progress: { readonly [K in keyof SyncProgress]: SyncProgress[K] } | null;
  readonly connected: boolean;
  /** The space that it syncs the store with, if any. */
  readonly space?: string;
};

type LeaseNote = {
  readonly holder: string;
  /** A follower's ping, which the holder clears. Tabs of every version know it by this name. */
  readonly doubt: string | null;
  readonly report: Report;
};

/**
 * Picks the tab that syncs. The lease has no expiry time, so it trusts no clock, and a lone tab
 * never writes to renew it. Other tabs ask for a sign of life, and take over when none comes.
 */
export interface Lease {
  /** Looks at the note, after a tab has changed it. */
  changed(): void;
  /** Tells the other tabs how sync stands, if this one holds the lease. */
  publish(): void;
  release(): Promise<void>;
}

export interface LeaseOptions {
  readonly replica: Replica;
  readonly platform: SyncPlatform;
  readonly report: () => Report;
  readonly onHeld: () => void;
  readonly onFollowing: (report: Report) => void;
  readonly onFailure: (error: unknown) => void;
}

function toLease(note: Json | undefined): LeaseNote | undefined {
  const isLease = typeof note === 'object' && note !== null && 'holder' in note;
  return isLease ? (note as LeaseNote) : undefined;
}

export function startLease(options: LeaseOptions): Lease {
  const { replica, platform } = options;
  const tab = randomId(platform);
  let held = false;
  let released = false;
  /** The ping whose answer this tab is waiting for. */
  let awaited: string | undefined;
  /** Until a holder shows a sign of life, its report may be what a closed tab has left behind. */
  let heard = false;
  let cancelTimer: (() => void) | undefined;
  let steps: Promise<void> = Promise.resolve();

  const mine = (): LeaseNote => ({ holder: tab, doubt: null, report: options.report() });
  const update = async (
    change: (lease: LeaseNote | undefined) => LeaseNote | undefined,
  ): Promise<LeaseNote | undefined> =>
    toLease(await replica.updateNote(LEASE_NOTE, (note) => change(toLease(note))));

  function enqueue(step: () => Promise<void>): void {
    steps = steps.then(async () => {
      try {
        if (!released) await step();
      } catch (error) {
        awaited = undefined;
        if (!held && !released) options.onFailure(error);
        schedule(held ? look : ping, PING_INTERVAL);
      }
    });
  }

  function schedule(step: () => Promise<void>, delay: number): void {
    cancelTimer?.();
    if (!released) cancelTimer = platform.setTimer(() => enqueue(step), delay);
  }

  function conclude(lease: LeaseNote | undefined): void {
    if (released) return;
    held = lease?.holder === tab;
    const unanswered = awaited !== undefined && awaited === lease?.doubt;
    heard ||= !unanswered;
    if (held) options.onHeld();
    else if (lease && heard) options.onFollowing(lease.report);
    if (unanswered) return;
    awaited = undefined;
    // The holder looks now and then, in case it missed the news that it was replaced.
    if (held) schedule(look, HOLDER_CHECK_INTERVAL);
    else schedule(ping, PING_INTERVAL);
  }

  async function answer(): Promise<void> {
    conclude(await update((lease) => (!lease || lease.holder === tab ? mine() : lease)));
  }

  async function look(): Promise<void> {
    const lease = toLease(await replica.readNote(LEASE_NOTE));
    if (!lease || (lease.holder === tab && lease.doubt)) await answer();
    else conclude(lease);
  }

  async function ping(): Promise<void> {
    const fresh = randomId(platform);
    const lease = await update((note) =>
      !note || note.holder === tab ? mine() : { ...note, doubt: note.doubt ?? fresh },
    );
    const asked = (awaited = lease?.doubt ?? undefined);
    if (asked) schedule(() => takeOver(asked), ANSWER_TIME);
    conclude(lease);
  }

  async function takeOver(asked: string): Promise<void> {
    conclude(await update((lease) => (!lease || lease.doubt === asked ? mine() : lease)));
  }

  enqueue(ping);
  return {
    changed: () => enqueue(look),
    publish: () => void (held && enqueue(answer)),
    async release() {
      released = true;
      cancelTimer?.();
      await steps;
      // A lease that cannot be given up is taken over in a moment.
      await update((lease) => (lease?.holder === tab ? undefined : lease)).catch(() => {});
    },
  };
}
