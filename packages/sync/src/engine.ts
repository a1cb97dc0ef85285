import { reportUnhandled } from '@keelson/live';
import type { ReplicaEvent, StoreReplica } from '@keelson/store/replica';
import { isCancelledError } from '@tanstack/query-core';
import { offline, stopped, toSyncError } from './failures.ts';
import { createJob, createQueries } from './job.ts';
import { createBlobSource } from './network/blob-source.ts';
import { readStream } from './network/stream.ts';
import { createTransport } from './network/transport.ts';
import { resolveOptions } from './options.ts';
import { systemPlatform } from './platform.ts';
import { createCursors, CURSOR_NOTE } from './rounds/cursor.ts';
import { createRounds } from './rounds/rounds.ts';
import { createStatusBoard } from './status.ts';
import type { Sync, SyncOptions, SyncProgress } from './sync.ts';
import { LEASE_NOTE, startLease } from './tabs/lease.ts';
import { createTally, type Count } from './tally.ts';

/** Decides when rounds run and when the stream is open, and keeps the status in step. */
export function startEngine(replica: StoreReplica, options: SyncOptions): Sync {
  const { base, stream: streaming, pollInterval } = resolveOptions(options);
  const platform = { ...systemPlatform(), ...options.platform };
  const transport = createTransport(base, options.token, platform);
  const cursors = createCursors(replica, platform);
  const queries = createQueries();
  const board = createStatusBoard({
    onError: options.onError ?? reportUnhandled,
    retry: syncNow,
    onReportChanged: () => lease.publish(),
  });
  const rounds = createRounds({
    replica,
    cursors,
    transport,
    platform,
    working: showWork,
  });
  const tally = createTally(cursors, replica.writes, counted);
  const roundJob = createJob({ queries, name: 'round', platform, run: runRound });
  const streamJob = createJob({ queries, name: 'stream', platform, run: runStream });

  let account: string | null = null;
  let latest = { pending: 0, writes: replica.writes.value };
  let ended = false;
  let inRound = false;
  let stopping: Promise<void> | undefined;
  let cancelPoll: (() => void) | undefined;

  function showWork(progress?: SyncProgress): void {
    if (ended) return;
    const hasMoved = progress?.done !== board.facts().progress?.done;
    board.set({ working: true, progress });
    if (hasMoved && isDownloading()) recount();
  }

  /** A first download saves hundreds of slices, so it counts when its progress moves, not after each. */
  function isDownloading(): boolean {
    return inRound && board.facts().progress?.direction === 'down';
  }

  function pullSoon(): void {
    rounds.owePull();
    roundJob.request();
  }

  function reconcile(): void {
    const { leader, online } = board.facts();
    const active = leader && online && !ended;
    if (!active) rounds.owePull();
    roundJob.enable(active);
    const listening = active && streaming && account !== null;
    streamJob.enable(listening);
    if (!listening) void streamJob.cancel();
  }

  /** A count comes only after a save, and until then `idle` would be untrue. */
  function unsent(): number {
    return latest.pending + replica.writes.value - latest.writes;
  }

  function counted({ cursor, pending, writes }: Count): void {
    if (ended) return;
    latest = { pending, writes };
    const syncedAt = Math.max(cursor.syncedAt ?? 0, board.facts().syncedAt ?? 0) || undefined;
    board.set({ pending: unsent(), syncedAt });
    if (account !== cursor.account) {
      if (account) void streamJob.cancel();
      account = cursor.account;
      reconcile();
    }
    if (pending > 0 || !account) roundJob.request();
  }

  async function runRound(signal: AbortSignal): Promise<void> {
    if (ended) throw stopped();
    const rest = { working: false, progress: undefined };
    try {
      inRound = true;
      await rounds.run(signal).finally(() => (inRound = false));
      await tally();
    } catch (cause) {
      if (ended) throw stopped();
      const error = signal.aborted ? offline('the network is gone') : toSyncError(cause);
      await tally().catch(() => {});
      if (!ended) board.fail(error, rest);
      throw error;
    }
    if (ended) return;
    const { condition, working } = board.facts();
    board.set({ ...rest, condition: 'well', ...(working && { syncedAt: platform.now() }) });
    if (condition !== 'well') streamJob.hurry();
    // The retry of a round that failed at its very end finds no work, and must still set the timer.
    if (!streaming && !ended && (working || !cancelPoll)) {
      cancelPoll?.();
      cancelPoll = platform.setTimer(poll, pollInterval);
    }
  }

  function poll(): void {
    cancelPoll = undefined;
    pullSoon();
  }

  async function runStream(signal: AbortSignal): Promise<void> {
    const listeningTo = account;
    if (!listeningTo) return;
    let greeted = false;
    try {
      await readStream(transport, listeningTo, signal, (frame) => {
        rounds.receive(frame, listeningTo);
        roundJob.request();
        if (greeted) return;
        greeted = true;
        streamJob.succeeded();
        roundJob.hurry();
        board.set({ connected: true });
      });
    } finally {
      if (board.facts().leader) board.set({ connected: false });
      // A round finds out why, and reports it. Where streams cannot pass, this amounts to polling.
      pullSoon();
    }
  }

  async function syncNow(): Promise<void> {
    if (ended) throw stopped();
    rounds.owePull();
    try {
      await roundJob.runNow();
    } catch (error) {
      if (ended) throw stopped();
      throw isCancelledError(error) ? offline('the network is gone') : error;
    }
  }

  function recount(): void {
    // A round meets the same failure of the store, and reports it.
    tally().catch(() => roundJob.request());
  }

  function onEvent(event: ReplicaEvent): void {
    if (event.kind === 'closed') void stop();
    else if (event.kind === 'journal') void (isDownloading() || recount());
    else if (event.name === LEASE_NOTE) lease.changed();
    // A round counts when it ends, so only one that shows its progress needs a count before.
    else if (event.name === CURSOR_NOTE && (!inRound || board.facts().working)) recount();
  }

  async function end(): Promise<void> {
    ended = true;
    unwatch();
    unwatchFocus();
    network.unsubscribe();
    writing.unsubscribe();
    cancelPoll?.();
    replica.setBlobSource(undefined);
    reconcile();
    const finished = [roundJob.cancel(), streamJob.cancel(), lease.release()];
    void queries.cancelQueries({}, { revert: false });
    const rest = { working: false, progress: undefined, connected: false, leader: false };
    board.set({ ...rest, condition: 'offline' });
    await Promise.all(finished);
  }

  function stop(): Promise<void> {
    return (stopping ??= Promise.resolve(ended || end()).then(() => {}));
  }

  const unwatch = replica.watch(onEvent);
  const blobSource = createBlobSource(queries, transport, cursors);
  replica.setBlobSource(blobSource);
  const lease = startLease({
    replica,
    platform,
    report: board.report,
    onHeld() {
      if (board.facts().leader) return;
      // An earlier sync of this same store may have stopped only now, and unset the source.
      replica.setBlobSource(blobSource);
      board.set({ leader: true, connected: false, progress: undefined });
      reconcile();
    },
    onFollowing(report) {
      board.set({ leader: false });
      board.follow(report);
      reconcile();
    },
    onFailure: (error) => board.fail(toSyncError(error)),
  });
  const network = platform.online.subscribe((online) => {
    const returned = online && !board.facts().online;
    board.set({ online, ...(returned && board.facts().leader && { condition: 'starting' }) });
    reconcile();
    if (!online) void roundJob.cancel();
  });
  const writing = replica.writes.subscribe(() => board.set({ pending: unsent() }));
  const unwatchFocus = platform.watchFocus(() => {
    // A device that slept may hold a stream which is dead, and not know it yet.
    pullSoon();
    roundJob.hurry();
    streamJob.hurry();
  });
  recount();

  return { status: board.status, syncNow, stop };
}
