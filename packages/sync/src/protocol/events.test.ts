import { expect, it } from 'vitest';
import { decodeEvent, decodePresenceUpdate, decodeSubscription, EVENT_LIMITS } from './events.ts';

const bytesOf = (message: unknown) => new TextEncoder().encode(JSON.stringify(message));

it('skips an event of a later version, and the members that it does not know', () => {
  expect(decodeEvent(bytesOf({ type: 'later', space: 7 }))).toBeUndefined();
  const lost = { type: 'lost', space: 'team' };
  expect(decodeEvent(bytesOf({ ...lost, why: 'later' }))).toEqual(lost);
});

it('tells a state of null from a peer that has left', () => {
  const peers = [
    { account: 'ada', peer: 'a', state: null },
    { account: 'ada', peer: 'b' },
  ];
  const event = { type: 'presence', space: null, peers, whole: false };
  expect(decodeEvent(bytesOf(event))).toStrictEqual(event);
});

it.each<[string, (bytes: Uint8Array) => unknown, unknown]>([
  ['a space that is a path', decodeSubscription, { logs: ['../pull'] }],
  ['too many logs', decodeSubscription, { logs: Array(EVENT_LIMITS.logs + 1).fill('team') }],
  ['the members of no space', decodeSubscription, { members: [null] }],
  ['a peer with no state', decodeSubscription, { presence: [{ space: null, peer: 'a' }] }],
  ['an update with no serial', decodePresenceUpdate, { stream: 'a', presence: [] }],
  ['an unknown role', decodeEvent, { type: 'access', space: 'a', binding: 'a', role: 'admin' }],
  ['a frame with no points', decodeEvent, { type: 'frame', space: null }],
])('refuses %s', (_what, decode, message) => {
  expect(() => decode(bytesOf(message))).toThrow(
    expect.objectContaining({ code: 'sync-malformed' }),
  );
});
