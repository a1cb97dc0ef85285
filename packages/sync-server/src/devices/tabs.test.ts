import { memoryStorage, type StoreStorage } from '@keelson/store';
import { expect, it, vi } from 'vitest';
import { device, PATIENTLY, serve, settle, until } from '../fixtures/devices.ts';
import { creating, wire } from '../fixtures/wire.ts';

type Tab = Awaited<ReturnType<typeof device>>;

/** One tab's way into a shared storage. While it is frozen, none of its calls begins. */
function freezable(storage: StoreStorage) {
  let frozen: Promise<void> | undefined;
  let thaw = () => {};
  const own: StoreStorage = {
    async connect(...args) {
      const connection = await storage.connect(...args);
      return {
        ...connection,
        read: async (query) => (await frozen, connection.read(query)),
        append: async (entry) => (await frozen, connection.append(entry)),
        commit: async (commit) => (await frozen, connection.commit(commit)),
      };
    },
  };
  return {
    storage: own,
    freeze: () => void (frozen = new Promise((resolve) => (thaw = resolve))),
    thaw: () => thaw(),
  };
}

async function twoTabs() {
  const server = await serve();
  const shared = memoryStorage();
  const { storage, ...ice } = freezable(shared);
  const leader = await device(server, { stream: true, opening: { storage } });
  await until(leader.sync.status, ({ connected }) => connected);
  const follower = await device(server, { stream: true, opening: { storage: shared } });
  await until(follower.sync.status, ({ connected, state }) => connected && state === 'idle');
  return { server, leader, follower, shared, ...ice };
}

function takesOver({ timers, sync }: Tab) {
  return vi.waitUntil(() => (timers.fire(3000), sync.status.value.leader), PATIENTLY);
}

it('syncs for both tabs through one, which keeps the lease while it answers', async () => {
  const { server, leader, follower } = await twoTabs();
  for (let doubts = 0; doubts < 3; doubts++) {
    await vi.waitUntil(() => follower.timers.delays().includes(3000), PATIENTLY);
    follower.timers.fire(3000);
  }
  const other = await device(server, { stream: true });
  follower.note.create({ title: 'from the follower' });
  other.note.create({ title: 'from afar' });
  await Promise.all([follower, other].map(({ note }) => until(note.count(), (n) => n === 2)));
  expect(follower.line.calls).toEqual([]);
  expect(leader.line.count('stream')).toBe(1);
  expect([leader, follower].map(({ sync }) => sync.status.value.leader)).toEqual([true, false]);
});

it("shows the leader's trouble, and the device's outbox, in every tab", async () => {
  const { leader, follower } = await twoTabs();
  leader.line.down = true;
  leader.note.create({ title: 'waiting' });
  await until(follower.sync.status, ({ state, pending }) => state === 'offline' && pending === 1);

  leader.line.down = false;
  leader.line.meddle = async () => new Response('Sign in', { status: 401 });
  await leader.sync.syncNow().catch(() => {});
  await until(follower.sync.status, ({ error }) => error?.code === 'sync-unauthorized');
  expect(follower.errors).toHaveLength(1);

  leader.line.meddle = (_path, send) => send();
  await leader.sync.syncNow();
  await until(follower.sync.status, ({ state, pending }) => state === 'idle' && pending === 0);
});

it('lets syncNow work in a tab that does not lead, even while the leader is frozen', async () => {
  const { server, follower, freeze, thaw } = await twoTabs();
  freeze();
  await wire(server).push(creating('incoming'));
  follower.note.create({ title: 'outgoing' });
  await follower.sync.syncNow();
  thaw();
  expect(follower.titles()).toEqual(['incoming', 'outgoing']);
  expect(follower.sync.status.value).toMatchObject({ state: 'idle', pending: 0, leader: false });
  expect(JSON.stringify(await wire(server).pull())).toContain('outgoing');
});

it('takes over from a tab that froze amid a push, which steps back when it wakes', async () => {
  const { server, leader, follower, freeze, thaw } = await twoTabs();
  const pushed = new Promise<void>((resolve) => {
    leader.line.meddle = async (_path, send) => {
      leader.line.meddle = (_later, sendLater) => sendLater();
      const response = await send();
      resolve(freeze());
      return response;
    };
  });
  const id = leader.note.create({ title: 'first' });
  await pushed;
  await takesOver(follower);
  follower.note.update(id, { title: 'second' });
  const other = await device(server, { stream: true });
  await until(other.note.one(id), (note) => note?.title === 'second');

  thaw();
  await until(leader.sync.status, (status) => !status.leader);
  await settle(leader, follower, other);
  for (const tab of [leader, follower, other]) expect(tab.titles()).toEqual(['second']);
  expect((await wire(server).pull()).head.seq).toBe(2);
  expect([...leader.errors, ...follower.errors]).toEqual([]);
});

it('hands over at once when the leader stops', async () => {
  const { leader, follower } = await twoTabs();
  await leader.sync.stop();
  await until(follower.sync.status, (status) => status.leader && status.connected);
  expect(follower.line.count('stream')).toBe(1);
});

it('waits one second for the lease of a tab that is gone', async () => {
  const { server, leader, follower, shared } = await twoTabs();
  await follower.sync.stop();
  await leader.store.close();
  const reopened = await device(server, { opening: { storage: shared } });
  await vi.waitUntil(() => reopened.timers.delays().includes(1000), PATIENTLY);
  reopened.timers.fire(1000);
  expect(await until(reopened.sync.status, (status) => status.leader)).toMatchObject({
    connected: false,
  });
});

it.each([
  ['well', 'home'],
  ['refused', 'bad token'],
])('does not take over the status of a tab that was %s and is gone', async (_, token) => {
  const server = await serve();
  const opening = { storage: memoryStorage() };
  const gone = await device(server, { opening, token });
  await until(gone.sync.status, ({ state, leader }) => leader && state !== 'syncing');
  // A second round lets the lease take in how the first ended.
  await gone.sync.syncNow().catch(() => {});
  await gone.store.close();
  await wire(server).push(creating('news'));

  const reopened = await device(server, { opening });
  await vi.waitUntil(() => reopened.timers.delays().includes(1000), PATIENTLY);
  expect(reopened.sync.status.value.state).toBe('syncing');
  reopened.timers.fire(1000);
  await until(reopened.sync.status, ({ state }) => state === 'idle');
  expect([reopened.titles(), reopened.errors]).toEqual([['news'], []]);
});

it('counts a write as pending from the moment at which it is made', async () => {
  const { note, store, sync, line } = await device(await serve(), {
    opening: { storage: memoryStorage() },
  });
  await sync.syncNow();
  await until(sync.status, ({ state }) => state === 'idle');
  line.down = true;
  note.create({ title: 'first' });
  expect(sync.status.value).toMatchObject({ state: 'syncing', pending: 1 });
  await store.flush();
  expect(sync.status.value.pending).toBe(1);
  await sync.syncNow().catch(() => {});
  note.create({ title: 'second' });
  expect(sync.status.value).toMatchObject({ state: 'offline', pending: 2 });
  line.down = false;
  await sync.syncNow();
  expect(sync.status.value).toMatchObject({ state: 'idle', pending: 0 });
});

it('uploads what a frozen tab had pulled from a server that has been replaced since', async () => {
  const { server, leader, follower, freeze, thaw } = await twoTabs();
  const other = await device(server);
  leader.note.create({ title: 'earlier' });
  await settle(leader, follower);
  // It freezes between merging and saving.
  leader.note.count().subscribe((count) => count === 2 && freeze());
  other.note.create({ title: 'last copy' });
  await other.sync.syncNow();
  await until(leader.note.count(), (count) => count === 2);
  const replacement = await serve();
  leader.line.target = follower.line.target = replacement.url;
  await takesOver(follower);
  await follower.sync.syncNow();
  expect(follower.titles()).toEqual(['earlier']);

  thaw();
  const newcomer = await device(replacement, { stream: true });
  await vi.waitFor(() => expect(newcomer.titles()).toEqual(['earlier', 'last copy']), PATIENTLY);
});
