import { KeelsonError } from '@keelson/errors';
import { deepEqual } from '@keelson/live';
import { hasCode } from '../failures.ts';
import type { SyncProgress, SyncStatus } from '../sync.ts';
import type { Report } from '../tabs/lease.ts';
import type { Count } from './counter.ts';

/** All that one tab knows about the sync of one store. */
export interface State {
  /** Only the leader syncs by itself. Nothing leads out of `stopped`. */
  readonly role: 'follower' | 'leader' | 'stopped';
  /** A round that finds nothing to exchange goes from `checking` straight back to `none`. */
  readonly round: 'none' | 'checking' | 'exchanging' | 'finishing';
  /** How the latest round went, in this tab or in the leader. */
  readonly condition: Report['condition'];
  readonly error: KeelsonError | undefined;
  /** The codes of the failures since sync last worked. */
  readonly reported: readonly string[];
  readonly progress: SyncProgress | undefined;
  readonly online: boolean;
  readonly connected: boolean;
  readonly syncedAt: number | undefined;
  readonly count: Count;
  /** How many transactions this tab has written. */
  readonly writes: number;
  /** The leader's latest report, in a follower. */
  readonly followed: Report | undefined;
}

/** What can happen to a sync. */
export type SyncEvent =
  | { type: 'elected' | 'stopped' | 'round-began' | 'round-ran' }
  | { type: 'followed'; report: Report }
  | { type: 'network'; online: boolean }
  | { type: 'stream'; connected: boolean }
  | { type: 'exchanging'; progress?: SyncProgress }
  | { type: 'round-succeeded'; at: number }
  | { type: 'round-failed' | 'lease-failed' | 'access-lost'; error: KeelsonError }
  | { type: 'wrote'; writes: number }
  | { type: 'counted'; count: Count };

/** The state of a sync that starts after its store has written so many transactions. */
export const initialState = (writes: number): State => ({
  role: 'follower',
  round: 'none',
  condition: 'starting',
  error: undefined,
  reported: [],
  progress: undefined,
  online: true,
  connected: false,
  syncedAt: undefined,
  count: { account: null, syncedAt: null, unsent: 0, writes },
  writes,
  followed: undefined,
});

const AT_REST = { round: 'none', progress: undefined } as const;

function withCondition(state: State, condition: State['condition']): State {
  const reported = condition === 'well' ? [] : state.reported;
  return { ...state, condition, error: undefined, reported };
}

function withFailure(state: State, error: KeelsonError): State {
  const { code, message } = error;
  if (hasCode(error, 'sync-offline', 'sync-stopped')) return withCondition(state, 'offline');
  if (state.error?.code === code && state.error.message === message) return state;
  const reported = [...new Set([...state.reported, code])];
  return { ...state, condition: 'failing', error, reported };
}

function following(state: State, report: Report): State {
  // This tab's own success is fresher than a report that it has heard before.
  if (state.condition === 'well' && deepEqual(report, state.followed)) return state;
  const { condition, failure, connected } = report;
  const progress = report.progress ?? undefined;
  const shown: State = { ...state, role: 'follower', followed: report, connected, progress };
  if (failure) return withFailure(shown, new KeelsonError(failure.code, failure.message));
  if (condition === 'starting' && state.condition === 'well') return shown;
  return withCondition(shown, condition);
}

/** The state after an event. */
export function nextState(state: State, event: SyncEvent): State {
  if (state.role === 'stopped') return state;
  const leads = state.role === 'leader';
  switch (event.type) {
    case 'elected':
      if (leads) return state;
      return {
        ...state,
        role: 'leader',
        followed: undefined,
        connected: false,
        progress: undefined,
      };
    case 'followed':
      return following(state, event.report);
    case 'lease-failed':
      return withFailure(state, event.error);
    case 'stopped':
      return withCondition({ ...state, ...AT_REST, role: 'stopped', connected: false }, 'offline');
    case 'access-lost':
      return withFailure(nextState(state, { type: 'stopped' }), event.error);
    case 'network': {
      const next = { ...state, online: event.online };
      return leads && event.online && !state.online ? withCondition(next, 'starting') : next;
    }
    case 'stream':
      return leads ? { ...state, connected: event.connected } : state;
    case 'round-began':
      return { ...state, round: 'checking' };
    case 'exchanging':
      return { ...state, round: 'exchanging', progress: event.progress };
    case 'round-ran':
      return { ...state, round: state.round === 'exchanging' ? 'finishing' : 'none' };
    case 'round-succeeded': {
      const syncedAt = state.round === 'finishing' ? event.at : state.syncedAt;
      return withCondition({ ...state, ...AT_REST, syncedAt }, 'well');
    }
    case 'round-failed':
      return withFailure({ ...state, ...AT_REST }, event.error);
    case 'wrote':
      return { ...state, writes: event.writes };
    case 'counted': {
      const syncedAt = Math.max(event.count.syncedAt ?? 0, state.syncedAt ?? 0) || undefined;
      return { ...state, count: event.count, syncedAt };
    }
  }
}

/** What the app is shown. */
export function statusOf(current: State): SyncStatus {
  const { role, round, condition, error, progress, count, syncedAt, connected } = current;
  // A count comes only after a save, and until then `idle` would be untrue.
  const pending = count.unsent + Math.max(current.writes - count.writes, 0);
  const working = round === 'exchanging' || round === 'finishing';
  const busy = condition === 'starting' || working || pending > 0 || progress;
  let state: SyncStatus['state'] = busy ? 'syncing' : 'idle';
  if (condition === 'failing') state = 'error';
  // A sync that has ended in an error stays so, whatever the network does.
  if (condition === 'offline' || (!current.online && role !== 'stopped')) state = 'offline';
  return Object.freeze({
    state,
    pending,
    connected,
    leader: role === 'leader',
    ...(progress && { progress }),
    ...(syncedAt !== undefined && { lastSyncedAt: new Date(syncedAt) }),
    ...(state === 'error' && { error }),
  });
}

/** What the other tabs are told. */
export function reportOf({ condition, error, progress, connected }: State): Report {
  const failure = error ? { code: error.code, message: error.message } : null;
  return { condition, failure, progress: progress ?? null, connected };
}
