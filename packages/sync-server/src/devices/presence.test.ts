import { createBinding } from '@keelson/live';
import { expect, test, vi } from 'vitest';
import { createLongTimers, member, team } from '../fixtures/connections.ts';
import { device, history, PATIENTLY, serve, until } from '../fixtures/devices.ts';

const nobody = (others: readonly unknown[]) => others.length === 0;

async function meeting() {
  const server = await serve();
  const { ann, bob, id } = await team(server, 'reader');
  const [mine, theirs] = [(await ann.open(id)).sync, (await bob.open(id)).sync];
  return { server, ann, bob, id, mine, theirs };
}

test('lists the other devices that have set a state, until they take it away or leave', async () => {
  const { server, bob, id, mine, theirs } = await meeting();
  const phone = (await member(server, 'ann').open(id)).sync;
  mine.presence.set({ viewing: 'a' });
  theirs.presence.set({ viewing: 'b' });
  await until(phone.presence.others, (others) => others.length === 2);
  await until(mine.presence.others, (others) => others.length > 0);
  expect(mine.presence.others.value).toEqual([{ account: 'bob', state: { viewing: 'b' } }]);

  mine.presence.set(undefined);
  await until(phone.presence.others, (others) => others.length === 1);
  await theirs.stop();
  await until(phone.presence.others, nobody);
  (await bob.open(id)).sync.presence.set({ viewing: 'c' });
  await until(phone.presence.others, (others) => others.length === 1);
  await bob.connection.close();
  await until(phone.presence.others, nobody);
});

test('sends only the latest of states that come faster than the pace', async () => {
  const { server, id, theirs } = await meeting();
  const pauses: (() => void)[] = [];
  const setTimer = (callback: () => void, delay: number) => {
    if (delay === 100) pauses.push(callback);
    const timer = delay === 100 ? undefined : setTimeout(callback, delay);
    return () => clearTimeout(timer);
  };
  const ann = member(server, 'ann', { platform: { setTimer } });
  const { presence } = (await ann.open(id)).sync;
  const seen = history(theirs.presence.others);
  for (let x = 0; x < 500; x++) {
    presence.set({ x });
    await new Promise(setImmediate);
  }
  pauses.shift()!();
  await until(theirs.presence.others, ([other]) => other?.state.x === 499);
  expect([ann.line.count('presence'), seen.length, ann.errors]).toEqual([2, 3, []]);
});

test('comes back with the network, with the state that was set meanwhile', async () => {
  const { server, id, theirs } = await meeting();
  const online = createBinding(true);
  const { presence } = (await member(server, 'ann', { platform: { online } }).open(id)).sync;
  presence.set({ step: 1 });
  theirs.presence.set({ step: 1 });
  await Promise.all([presence, theirs.presence].map((one) => until(one.others, ([a]) => a)));
  online.set(false);
  expect(presence.others.value).toEqual([]);
  await until(theirs.presence.others, nobody);
  presence.set({ step: 2 });
  online.set(true);
  await until(theirs.presence.others, ([other]) => other?.state.step === 2);
  await until(presence.others, ([other]) => other?.account === 'bob');
});

test('is sent again when the server asks, so that it outlasts a long silence', async () => {
  const timers = createLongTimers();
  const { ann, id } = await team(await serve({ platform: { setTimer: timers.setTimer } }));
  const [one, other] = [(await ann.open(id)).sync, (await ann.open(id)).sync];
  one.presence.set({ here: true });
  await until(other.presence.others, (others) => others.length === 1);
  const sent = ann.line.count('presence');
  await vi.waitUntil(() => (timers.fire(), ann.line.count('presence') > sent), {
    ...PATIENTLY,
    interval: 500,
  });
  expect(other.presence.others.value).toHaveLength(1);
});

test('does not flicker while a device opens another space', async () => {
  const { ann, mine, theirs } = await meeting();
  mine.presence.set({ here: true });
  theirs.presence.set({ here: true });
  await Promise.all([mine, theirs].map(({ presence }) => until(presence.others, ([one]) => one)));
  const seen = [mine, theirs].map(({ presence }) => history(presence.others));
  const connected = history(mine.status);
  await ann.open((await ann.spaces.create({ name: 'Other' })).id);
  expect(seen.map((values) => values.length)).toEqual([1, 1]);
  expect([connected.every((status) => status.connected), ann.openStreams()]).toEqual([true, 1]);
});

test('refuses a state that is too large or is not JSON, and keeps the one before', async () => {
  const { server, mine, theirs } = await meeting();
  const refusal = (state: object, { presence } = mine) => {
    try {
      return presence.set(state);
    } catch (error) {
      return (error as { code: string }).code;
    }
  };
  const text = 'é'.repeat(2042);
  expect(refusal({ text })).toBeUndefined();
  expect(refusal({ text: `${text}é` })).toBe('sync-presence-too-large');
  expect(refusal({ count: 1n })).toBe('sync-presence-invalid');
  expect(refusal({}, (await device(server)).sync)).toBe('sync-presence-unavailable');
  await until(theirs.presence.others, ([other]) => other?.state.text === text);
});

test('leaves out the oldest states of a device that has too many bytes, and says so', async () => {
  const { ann, mine, theirs } = await meeting();
  for (let n = 0; n < 17; n++) {
    const { sync } = await ann.start((await ann.spaces.create({ name: `${n}` })).id);
    sync.presence.set({ text: 'x'.repeat(4000) });
  }
  mine.presence.set({ latest: true });
  await until(theirs.presence.others, ([other]) => other?.state.latest);
  expect(ann.errors.map(({ code }) => code)).toEqual(['sync-presence-too-large']);
});
