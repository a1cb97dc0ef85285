import { KeelsonError } from '@keelson/errors';
import { expect, it } from 'vitest';
import type { Report } from '../tabs/lease.ts';
import { initialState, nextState, reportOf, statusOf, type SyncEvent } from './state.ts';

const progress = { direction: 'down', done: 1, total: 2 } as const;
const failed = (code: string): SyncEvent => ({
  type: 'round-failed',
  error: new KeelsonError(code, 'Why.'),
});
const told = (report: Partial<Report>): SyncEvent => ({
  type: 'followed',
  report: { condition: 'well', failure: null, progress: null, connected: true, ...report },
});
const counted = (unsent: number, writes: number, syncedAt: number | null = null): SyncEvent => ({
  type: 'counted',
  count: { account: 'home', syncedAt, unsent, writes },
});

const EVENTS = {
  elected: { type: 'elected' },
  stopped: { type: 'stopped' },
  unplugged: { type: 'network', online: false },
  plugged: { type: 'network', online: true },
  opened: { type: 'stream', connected: true },
  closed: { type: 'stream', connected: false },
  began: { type: 'round-began' },
  exchanging: { type: 'exchanging', progress },
  ran: { type: 'round-ran' },
  succeeded: { type: 'round-succeeded', at: 5 },
  unreachable: failed('sync-offline'),
  refused: failed('sync-unauthorized'),
  full: failed('sync-quota-exceeded'),
  leaseFailed: { type: 'lease-failed', error: new KeelsonError('sync-storage-failed', 'Why.') },
  toldWell: told({}),
  toldStarting: told({ condition: 'starting' }),
  toldOffline: told({ condition: 'offline' }),
  toldRefused: told({ condition: 'failing', failure: { code: 'sync-unauthorized', message: '' } }),
  wrote: { type: 'wrote', writes: 2 },
  countedOne: counted(1, 1),
  countedNone: counted(0, 2, 3),
} satisfies Record<string, SyncEvent>;

const after = (names: string) =>
  names
    .split(' ')
    .map((name): SyncEvent => EVENTS[name as keyof typeof EVENTS])
    .reduce(nextState, initialState(0));

it.each<[events: string, shown: string, state: object]>([
  ['elected', 'syncing', { role: 'leader', condition: 'starting' }],
  ['elected began', 'syncing', { round: 'checking' }],
  ['elected began ran succeeded', 'idle', { round: 'none', syncedAt: undefined }],
  ['elected succeeded began', 'idle', { round: 'checking' }],
  ['elected succeeded began exchanging', 'syncing', { round: 'exchanging', progress }],
  ['elected succeeded began exchanging ran', 'syncing', { round: 'finishing' }],
  ['elected began exchanging ran succeeded', 'idle', { syncedAt: 5, progress: undefined }],
  ['elected exchanging ran succeeded countedNone', 'idle', { syncedAt: 5 }],
  ['elected exchanging ran unreachable', 'offline', { round: 'none', reported: [] }],
  [
    'elected refused full refused',
    'error',
    { reported: ['sync-unauthorized', 'sync-quota-exceeded'] },
  ],
  ['elected full unreachable', 'offline', { error: undefined, reported: ['sync-quota-exceeded'] }],
  ['elected full succeeded', 'idle', { error: undefined, reported: [] }],
  ['elected succeeded unplugged', 'offline', { condition: 'well' }],
  ['elected unplugged unreachable plugged', 'syncing', { condition: 'starting' }],
  ['elected succeeded plugged', 'idle', { condition: 'well' }],
  ['elected opened elected', 'syncing', { connected: true }],
  ['elected opened closed', 'syncing', { connected: false }],
  ['elected succeeded toldOffline', 'offline', { role: 'follower' }],
  ['toldWell closed', 'idle', { connected: true }],
  ['toldWell unplugged plugged', 'idle', { condition: 'well' }],
  ['toldWell toldStarting', 'idle', { condition: 'well' }],
  ['toldWell elected', 'idle', { role: 'leader', connected: false }],
  ['toldWell elected toldWell', 'idle', { role: 'follower', connected: true }],
  ['toldRefused toldRefused', 'error', { reported: ['sync-unauthorized'] }],
  ['toldRefused succeeded toldRefused', 'idle', { reported: [] }],
  ['exchanging leaseFailed', 'error', { round: 'exchanging' }],
  ['elected opened exchanging refused stopped', 'offline', { connected: false, error: undefined }],
])('after "%s" sync is %s', (events, shown, state) => {
  expect(after(events)).toMatchObject(state);
  expect(statusOf(after(events)).state).toBe(shown);
});

it.each([
  ['wrote', 2],
  ['wrote countedOne', 2],
  ['wrote countedNone', 0],
])('after "%s", %i transactions are pending', (events, pending) => {
  expect(statusOf(after(events)).pending).toBe(pending);
});

it('stays stopped, whatever happens', () => {
  const state = after('elected stopped');
  for (const event of Object.values(EVENTS)) expect(nextState(state, event)).toBe(state);
});

it("shows a follower the leader's status", () => {
  const leader = after('elected opened refused exchanging');
  const follower = nextState(initialState(0), { type: 'followed', report: reportOf(leader) });
  expect(statusOf(follower)).toEqual({ ...statusOf(leader), leader: false });
});
