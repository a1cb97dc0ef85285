import { expect, test, vi } from 'vitest';
import { createBrowser, createLongTimers, member, team } from '../fixtures/connections.ts';
import { device, PATIENTLY, serve, until } from '../fixtures/devices.ts';
import { creating, wire } from '../fixtures/wire.ts';

/** Two tabs of Bob's browser, each with a space of its own open, and Ann in both spaces. */
async function twoTabs() {
  const [server, browser] = [await serve(), createBrowser()];
  const { ann, bob, id } = await team(server);
  const club = (await ann.spaces.create({ name: 'Club' })).id;
  await bob.spaces.join((await ann.spaces.invite(club, { role: 'writer' })).code);
  await bob.connection.close();
  async function openTab(space: string, account = 'bob') {
    const { openChannel, ...ice } = browser.tab();
    const tab = member(server, account, { platform: { openChannel } });
    return { ...tab, ...ice, ...(await tab.open(space)) };
  }
  const [first, second] = [await openTab(id), await openTab(club)];
  const [inTeam, inClub] = [await ann.open(id), await ann.open(club)];
  /** Lets one tab make a roll call, and then stop waiting for answers. */
  async function rollCall({ timers }: typeof first) {
    for (const longest of [1000, 3000, 1000]) {
      await browser.quiet();
      timers.fire(longest);
    }
  }
  return { ann, id, club, first, second, inTeam, inClub, openTab, rollCall };
}

test('tabs with different spaces share one stream, and each sees lists, role and presence', async () => {
  const { ann, club, first, second, inClub, openTab, rollCall } = await twoTabs();
  await rollCall(second);
  inClub.note.create({ title: 'news' });
  inClub.sync.presence.set({ viewing: 'news' });
  await second.has('news');
  await until(second.sync.presence.others, ([other]) => other?.account === 'ann');
  const members = second.spaces.members(club);
  await ann.spaces.setRole(club, 'bob', 'reader');
  await until(second.sync.status, ({ role }) => role === 'reader');
  await until(members, (list) => list[1]?.role === 'reader');
  await until(first.spaces.list, (list) => list[1].role === 'reader');

  const late = await openTab(club);
  await until(late.sync.presence.others, ([other]) => other?.state.viewing === 'news');
  expect([second, late].map(({ line }) => line.count('events'))).toEqual([0, 0]);
  expect([first.openStreams(), first.titles()]).toEqual([1, []]);
});

test('each tab has a state of its own, which the other tabs see too', async () => {
  const { club, second, inClub, openTab } = await twoTabs();
  const third = await openTab(club);
  const { others } = inClub.sync.presence;
  second.sync.presence.set({ tab: 2 });
  third.sync.presence.set({ tab: 3 });
  await until(others, (all) => all.length === 2);
  const seen = await until(second.sync.presence.others, (all) => all.length > 0);
  expect(seen).toEqual([{ account: 'bob', state: { tab: 3 } }]);
  await third.connection.close();
  expect(await until(others, (all) => all.length === 1)).toMatchObject([{ state: { tab: 2 } }]);
});

test('a frozen leader is replaced, and one stream is left when it wakes', async () => {
  const { first, second, inTeam, inClub, rollCall } = await twoTabs();
  second.sync.presence.set({ step: 1 });
  await until(inClub.sync.presence.others, ([other]) => other);
  first.freeze();
  inClub.note.create({ title: 'while frozen' });
  await rollCall(second);
  await second.has('while frozen');
  second.sync.presence.set({ step: 2 });
  const { others } = inClub.sync.presence;
  expect(await until(others, (all) => all.some(({ state }) => state.step === 2))).toHaveLength(1);

  first.thaw();
  await vi.waitUntil(() => first.openStreams() + second.openStreams() === 1, PATIENTLY);
  for (const { note } of [inTeam, inClub]) note.create({ title: 'after the thaw' });
  await Promise.all([first, second].map(({ has }) => has('after the thaw')));
  second.sync.presence.set({ step: 3 });
  await until(others, ([other]) => other?.state.step === 3);
  expect([...first.errors, ...second.errors]).toEqual([]);
});

test('a leader that closes hands over at once, and a follower that dies is forgotten', async () => {
  const { id, first, second, inTeam, inClub, openTab, rollCall } = await twoTabs();
  await first.connection.close();
  inClub.note.create({ title: 'news' });
  await second.has('news');

  const third = await openTab(id);
  third.sync.presence.set({ here: true });
  await until(inTeam.sync.presence.others, (others) => others.length === 1);
  third.freeze();
  await rollCall(second);
  await until(inTeam.sync.presence.others, (others) => others.length === 0);
});

test('a leader that cannot connect lets another tab try', async () => {
  const { first, second, inClub } = await twoTabs();
  first.line.down = true;
  await first.start();
  await vi.waitUntil(() => second.openStreams() === 1, PATIENTLY);
  inClub.note.create({ title: 'news' });
  await second.has('news');
});

test('another account in the same browser shares nothing', async () => {
  const { ann, id, openTab } = await twoTabs();
  await ann.spaces.create({ name: 'Secret' });
  const other = await openTab(id, 'ann');
  expect([other.openStreams(), other.spaces.list.value.length]).toEqual([1, 3]);
});

test('stores with plain startSync take three streams, and the others pull instead', async () => {
  const [server, browser] = [await serve(), createBrowser()];
  const timers = createLongTimers();
  const stores: Awaited<ReturnType<typeof device>>[] = [];
  for (const token of ['a', 'a', 'a', 'b', 'c', 'd', 'e']) {
    const platform = { setTimer: timers.setTimer, openChannel: browser.tab().openChannel };
    const store = await device(server, { token, stream: true, platform });
    stores.push(store);
    await until(store.sync.status, ({ state, connected }) =>
      token < 'd' ? connected : state === 'idle',
    );
  }
  const isWaiting = (delay: number) => delay > 1000 && delay < 2000;
  await vi.waitUntil(() => timers.delays().filter(isWaiting).length === 2, PATIENTLY);
  expect(stores.map(({ line }) => line.count('stream'))).toEqual([1, 0, 0, 1, 1, 0, 0]);

  for (const token of 'abcde') await wire(server, token).push(creating(token));
  await browser.quiet();
  timers.fire(1999);
  await Promise.all(stores.map(({ note }) => until(note.count(), (count) => count === 1)));
  expect(stores.flatMap(({ titles }) => titles()).join('')).toBe('aaabcde');

  await stores[3].sync.stop();
  await until(stores[5].sync.status, ({ connected }) => connected);
});
