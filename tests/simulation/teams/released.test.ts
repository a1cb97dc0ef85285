import type { StoreStorage } from '@keelson/store';
import { expect, onTestFinished, test } from 'vitest';
import { wholeState } from '../ledger.ts';
import { releases } from '../running/in-vitest.ts';
import type { Release } from '../running/releases.ts';
import { World } from '../world.ts';
import { defineBoard, FORBIDDEN, rule } from './board.ts';

const { current, released } = releases;

/** A server with the board's rule, which also keeps the card "kept" from being deleted. */
async function serve({ server }: Release = current) {
  const app = await server.openSyncApp({
    database: ':memory:',
    authenticate: () => 'home',
    validate: (it) =>
      rule(it) ?? (it.records.some(({ id, after }) => id === 'kept' && !after) ? 'No.' : null),
  });
  onTestFinished(() => app.close());
  let now = Date.now();

  return async function open(
    release: Release,
    storage: StoreStorage = release.store.memoryStorage(),
  ) {
    const errors: string[] = [];
    const onError = (error: unknown) => errors.push((error as { code: string }).code);
    const schema = defineBoard(release.store);
    const controller = release.controllers.memory;
    const platform = { now: () => ++now };
    const store = await release.store.openStore({ schema, storage, controller, onError, platform });
    const sync = release.sync.startSync(store, {
      ...{ url: 'http://localhost', token: 'home', stream: false, onError },
      platform: {
        fetch: async (url, init) => app.app.request(url, init),
        setTimer: () => () => {},
      },
    });
    onTestFinished(() => sync.stop().then(() => store.close().catch(() => {})));
    await sync.syncNow();
    const replica = release.replica.replicaOf(store);
    return { store, ...store.entities, sync, errors, replica, state: () => wholeState(replica) };
  };
}

test('a released client is held to the rule, shows what the server holds, and goes on', async () => {
  const open = await serve();
  const [old, fresh] = [await open(released), await open(current)];
  const { card, label, store, sync } = old;
  card.create({ id: 'kept', title: 'Kept' });
  for (const id of ['urgent', FORBIDDEN]) label.create({ id });
  card.link('kept', 'labels', 'urgent');
  await sync.syncNow();
  const before = card.get('kept');

  for (const refused of [
    () => card.update('kept', { title: FORBIDDEN, notes: 'Along with it' }),
    () => card.link('kept', 'labels', FORBIDDEN),
    () => card.delete('kept'),
    () => (card.create({ id: 'new', title: FORBIDDEN }), card.update('new', { notes: 'Later' })),
  ]) {
    refused();
    await sync.syncNow();
    await fresh.sync.syncNow();
    for (const device of [old, fresh]) {
      expect(device.card.list()).toEqual([before]);
      expect(device.label.ids({ where: { cards: { has: 'kept' } } }).value).toEqual(['urgent']);
    }
    expect(await old.state()).toEqual(await fresh.state());
  }
  card.update('kept', { title: FORBIDDEN });
  store.transaction(() => card.update('kept', { title: 'Next' }));
  await sync.syncNow();
  await fresh.sync.syncNow();
  expect([fresh.card.get('kept')?.title, old.errors]).toEqual(['Next', []]);
  expect(sync.status.value).toMatchObject({ state: 'idle', pending: 0 });
});

test('an edit that another device had not sent yet outlasts a released client’s refused delete', async () => {
  const open = await serve();
  const [old, fresh] = [await open(released), await open(current)];
  old.card.create({ id: 'kept', title: 'Kept' });
  await old.sync.syncNow();
  await fresh.sync.syncNow();
  await fresh.sync.stop();
  fresh.card.update('kept', { title: 'Edited' });
  old.card.delete('kept');
  await old.sync.syncNow();
  await fresh.replica.merge([...(await old.replica.emit()).pages]);
  expect(fresh.card.get('kept')?.title).toBe('Edited');
});

test('released and current clients converge through random refusals', async () => {
  for (let seed = 1; seed <= 10; seed++) {
    const world = new World(seed);
    const open = await serve();
    const devices = [await open(released), await open(released), await open(current)];
    for (let step = 0; step < 40; step++) {
      const { card, label, store, sync } = world.pick(devices);
      const [id, name] = [world.pick(['kept', 'other']), world.pick(['urgent', FORBIDDEN])];
      const text = world.pick([FORBIDDEN, `fine ${step}`]);
      if (!label.get(name)) label.create({ id: name });
      const acts = [
        () => card.update(id, { [world.pick(['title', 'notes'])]: text }),
        () => card[world.pick(['link', 'unlink'] as const)](id, 'labels', name),
        () => card.delete(id),
        () => store.undo(),
        () => sync.syncNow(),
      ];
      await (card.get(id) ? world.pick(acts)() : card.create({ id, title: text }));
    }
    for (let round = 0; round < 4; round++) for (const { sync } of devices) await sync.syncNow();
    const newcomer = await open(current);
    for (const { state } of devices)
      expect(await state(), `seed ${seed}`).toEqual(await newcomer.state());
    expect(JSON.stringify(newcomer.card.list())).not.toContain(FORBIDDEN);
  }
});

test('a released tab stops at a storage that has taken a write back, and harms nothing', async () => {
  const open = await serve();
  const storage = current.store.memoryStorage();
  const tab = await open(current, storage);
  const old = await open(released, storage);
  await old.sync.stop();
  tab.card.create({ id: 'bad', title: FORBIDDEN });
  await tab.store.flush();
  await old.replica.readNote('any').catch(() => {});
  await tab.sync.syncNow();

  old.card.create({ id: 'late', title: 'Late' });
  await expect(old.store.flush()).rejects.toMatchObject({ code: 'format-too-new' });
  await expect(old.store.compact()).rejects.toMatchObject({ code: 'format-too-new' });
  await expect(open(released, storage)).rejects.toMatchObject({ code: 'format-too-new' });
  expect((await open(current, storage)).card.ids().value).toEqual(['late']);
});

test('a current client syncs with a released server, which has no rules', async () => {
  const open = await serve(released);
  const laptop = await open(current);
  laptop.card.create({ id: 'a', title: FORBIDDEN });
  await laptop.sync.syncNow();
  expect([(await open(current)).card.ids().value, laptop.errors]).toEqual([['a'], []]);
});
