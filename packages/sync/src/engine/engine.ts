import type { KeelsonError } from '@keelson/errors';
import { createLive, deepEqual, reportUnhandled } from '@keelson/live';
import type { BlobRef } from '@keelson/store/changes';
import type { ReplicaEvent, StoreReplica } from '@keelson/store/replica';
import { hasCode, offline, stopped, toSyncError } from '../failures.ts';
import type { BlobReader } from '../network/blob-reader.ts';
import { createJob } from '../network/job.ts';
import type { Transport } from '../network/transport.ts';
import type { Settings } from '../options.ts';
import { samePoint } from '../protocol/messages.ts';
import { createCursors, CURSOR_NOTE } from '../rounds/cursor.ts';
import { watchRefusedWrites } from '../rounds/refused-writes.ts';
import { createRounds } from '../rounds/rounds.ts';
import type { Sync, SyncProgress } from '../sync.ts';
import type { Feeds } from '../tabs/feeds.ts';
import { LEASE_NOTE, startLease, type Report } from '../tabs/lease.ts';
import { createCounter } from './counter.ts';
import {
  initialState,
  nextState,
  reportOf,
  statusOf,
  type State,
  type SyncEvent,
} from './state.ts';

/** Where a connection keeps the account's spaces in a store. */
export const SPACES_NOTE = 'sync-spaces';

/** What the sync of one store is given. None of it knows the store. */
export interface Link extends Settings {
  readonly space?: string | undefined;
  /** It leads to the store's own log, as do the blobs. */
  readonly transport: Transport;
  readonly blobs: BlobReader;
  readonly feeds: Feeds;
  /** Follows each round of this tab that succeeds. */
  onSynced?(): void;
  /** Follows the end of the sync, with the error if the server ended it. */
  onStop?(error: KeelsonError | undefined): void;
}

const OTHER_LOG = {
  code: 'sync-account-mismatch',
  message: 'This store already syncs with another space or account. Give each its own storage.',
};

/** Turns what happens into events, and runs the rounds, stream and polls that the state calls for. */
export function startEngine(replica: StoreReplica, link: Link): Omit<Sync, 'presence' | 'hasRole'> {
  const { space, transport, blobs, stream: streaming, pollInterval, platform, onError } = link;
  let state = initialState(replica.writes.value);
  let notify: (() => void) | undefined;
  let cancelPoll: (() => void) | undefined;
  let released: Promise<unknown> | undefined;

  const stream = link.feeds.open(space, {
    onFrame(frame, account) {
      rounds.receive(frame, account);
      if (samePoint(frame.from, frame.to)) roundJob.request();
      else fetchNews();
    },
    onOpen() {
      roundJob.hurry();
      dispatch({ type: 'stream', connected: true });
    },
    onClose({ shouldPull }) {
      dispatch({ type: 'stream', connected: false });
      if (!shouldPull) return;
      rounds.requestPull();
      roundJob.request();
    },
  });

  const cursors = createCursors(replica, platform);
  const refusedWrites = watchRefusedWrites(replica, platform, onError);
  const rounds = createRounds({ replica, cursors, refusedWrites, transport, platform, working });
  const roundJob = createJob(platform, runRound);
  const count = createCounter(cursors, replica.writes, (counted) => {
    dispatch({ type: 'counted', count: counted });
    if (counted.unsent > 0 || !counted.account) roundJob.request();
  });
  const blobSource = async (ref: BlobRef): Promise<Uint8Array | undefined> =>
    blobs.read(ref, (await cursors.read()).account);

  function dispatch(event: SyncEvent): void {
    const before = state;
    state = nextState(before, event);
    if (state !== before) react(before, state);
  }

  /** The app is told last, as it may write or stop sync, and so dispatch from within. */
  function react(before: State, after: State): void {
    const active = after.role === 'leader' && after.online;
    if (!active) rounds.requestPull();
    roundJob.enable(active);
    if (before.online && !after.online) void roundJob.cancel();
    stream.listen(active && streaming ? after.count.account : null);
    if (before.condition !== 'well' && after.condition === 'well') stream.hurry();
    setPolling(active && !after.connected && after.round !== 'exchanging');
    // An earlier sync of this same store may have stopped only now, and unset the source.
    if (before.role !== 'leader' && after.role === 'leader') replica.setBlobSource(blobSource);
    if (!deepEqual(reportOf(before), reportOf(after))) lease.publish();

    if (after.error && after.role !== 'stopped') offerRetry(after.error);
    notify?.();
    try {
      if (after.reported.length > before.reported.length) onError(after.error);
    } catch (thrown) {
      reportUnhandled(thrown);
    }
  }

  function offerRetry(error: KeelsonError): void {
    Object.defineProperty(error, 'retry', { value: syncNow, configurable: true });
  }

  function setPolling(polling: boolean): void {
    if (!polling) cancelPoll = void cancelPoll?.();
    else cancelPoll ??= platform.setTimer(poll, pollInterval);
  }

  function poll(): void {
    cancelPoll = platform.setTimer(poll, pollInterval);
    rounds.requestPull();
    fetchNews();
  }

  /** A full account refuses only pushes, so what others write need not wait for the next retry. */
  function fetchNews(): void {
    roundJob.request();
    if (hasCode(state.error, 'sync-quota-exceeded')) roundJob.hurry();
  }

  /** A first download saves hundreds of slices, so it counts when its progress moves, not after each. */
  function isDownloading(): boolean {
    return state.round === 'exchanging' && state.progress?.direction === 'down';
  }

  function working(progress?: SyncProgress): void {
    const hasMoved = progress?.done !== state.progress?.done;
    dispatch({ type: 'exchanging', progress });
    if (hasMoved && isDownloading()) recount();
  }

  function recount(): void {
    // A round meets the same failure of the store, and reports it.
    count().catch(() => roundJob.request());
  }

  const isStopped = (): boolean => state.role === 'stopped';
  const whyStopped = (): KeelsonError => state.error ?? stopped();

  async function runRound(signal: AbortSignal): Promise<void> {
    if (isStopped()) throw stopped();
    try {
      dispatch({ type: 'round-began' });
      await rounds.run(signal).finally(() => dispatch({ type: 'round-ran' }));
      await count();
    } catch (cause) {
      if (isStopped()) throw stopped();
      const error = signal.aborted ? offline('the network is gone') : toSyncError(cause);
      if (!hasCode(error, 'sync-offline', 'sync-stopped', 'sync-access-lost')) offerRetry(error);
      await count().catch(() => {});
      if (error.code === 'sync-access-lost') end(error);
      else dispatch({ type: 'round-failed', error });
      throw error;
    }
    dispatch({ type: 'round-succeeded', at: platform.now() });
    if (!isStopped()) link.onSynced?.();
  }

  async function syncNow(): Promise<void> {
    rounds.requestPull();
    await roundJob.runNow().catch((error: unknown) => {
      throw isStopped() ? whyStopped() : error;
    });
  }

  function onReplicaEvent(event: ReplicaEvent): void {
    if (event.kind === 'closed') void stop();
    else if (event.kind === 'journal') void (isDownloading() || recount());
    else if (event.name === LEASE_NOTE) lease.changed();
    // A round counts when it ends, so only one that shows its progress needs a count before.
    else if (event.name === CURSOR_NOTE && state.round !== 'checking') recount();
  }

  function end(error?: KeelsonError): void {
    if (released) return;
    for (const unwatch of watches) unwatch();
    replica.setBlobSource(undefined);
    blobs.stop();
    released = Promise.all([roundJob.cancel(), stream.close(), lease.release()]);
    link.onStop?.(error);
    dispatch(error ? { type: 'access-lost', error } : { type: 'stopped' });
  }

  async function stop(): Promise<void> {
    end();
    await released;
  }

  /** A follower sends nothing, so no server would tell it that its writes go elsewhere. */
  function follow(report: Report): void {
    if (report.space === space) dispatch({ type: 'followed', report });
    else
      dispatch({ type: 'followed', report: { ...report, connected: false, failure: OTHER_LOG } });
  }

  replica.setBlobSource(blobSource);
  const lease = startLease({
    replica,
    platform,
    report: () => ({ ...reportOf(state), ...(space && { space }) }),
    onHeld: () => dispatch({ type: 'elected' }),
    onFollowing: follow,
    onFailure: (error) => dispatch({ type: 'lease-failed', error: toSyncError(error) }),
  });
  const network = platform.online.subscribe((online) => dispatch({ type: 'network', online }));
  const writing = replica.writes.subscribe((writes) => dispatch({ type: 'wrote', writes }));
  const watches = [
    replica.watch(onReplicaEvent),
    refusedWrites.stop,
    () => network.unsubscribe(),
    () => writing.unsubscribe(),
    platform.watchFocus(() => {
      // A device that slept may hold a stream which is dead, and not know it yet.
      rounds.requestPull();
      roundJob.request();
      roundJob.hurry();
      stream.hurry();
    }),
  ];
  recount();

  const status = createLive({
    read: () => statusOf(state),
    equals: deepEqual,
    watch(changed) {
      notify = changed;
      return () => (notify = undefined);
    },
    onError,
  });
  return { status, syncNow, stop };
}
