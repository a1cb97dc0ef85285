import { describe, expect, test, vi } from 'vitest';
import { memoryController, memoryStorage, openStore, sqliteController } from '../index.ts';
import { storageContract } from '../storage/contract.ts';
import { nextSchema } from './fixtures/notes.ts';
import {
  fragileStorage,
  intercept,
  manualTime,
  open,
  settle,
  titlesIn,
  unheard,
} from './fixtures/stores.ts';

const never = new Promise<never>(() => {});

describe('memoryStorage', () => {
  for (const { name, run } of storageContract(memoryStorage)) test(name, run);

  test('the contract catches a storage that ignores the expected manifest', async () => {
    const careless = () =>
      intercept(memoryStorage(), async (step, proceed) => {
        const result = await proceed();
        return step === 'commit' || result;
      });
    const results = await Promise.allSettled(storageContract(careless).map(({ run }) => run()));
    expect(results.some(({ status }) => status === 'rejected')).toBe(true);
  });
});

describe('saving', () => {
  test('the writes of one task cost one append, and nothing else', async () => {
    const storage = fragileStorage();
    const { store, note } = await open(storage);
    storage.log.length = 0;
    for (const title of ['a', 'b', 'c']) note.create({ title });
    expect(storage.log).toEqual([]);
    await store.flush();
    expect(storage.log).toEqual(['append']);
    expect(await titlesIn(storage)).toEqual(['a', 'b', 'c']);
  });

  test('flush waits for the storage, and the status follows', async () => {
    let gate = Promise.resolve();
    let release = () => {};
    const { store, note } = await open(intercept(memoryStorage(), (_, go) => gate.then(go)));
    const states: string[] = [];
    store.saveStatus.subscribe(({ state }) => states.push(state));
    gate = new Promise((resolve) => (release = resolve));
    note.create({ title: 'a' });
    const flushed = vi.fn();
    const flushing = store.flush().then(flushed);
    await settle();
    expect(flushed).not.toHaveBeenCalled();
    release();
    await flushing;
    await settle();
    expect(states).toEqual(['saved', 'saving', 'saved']);
  });

  test('a full storage is reported once, can be backed up, and is saved once there is room', async () => {
    const storage = fragileStorage();
    const { platform, advance } = manualTime();
    const { store, note, codes } = await open(storage, { platform });
    storage.full = true;
    note.create({ title: 'a' });
    await expect(store.flush()).rejects.toMatchObject({ code: 'storage-full' });
    note.create({ title: 'b' });
    await advance(60_000);
    expect(store.saveStatus.value).toMatchObject({
      state: 'failed',
      error: { code: 'storage-full' },
    });

    const copy = await open();
    await copy.store.restore(await store.backup());
    expect(copy.titles()).toEqual(['a', 'b']);

    storage.full = false;
    await advance(10_000);
    expect(store.saveStatus.value).toEqual({ state: 'saved', outdated: false });
    expect(codes).toEqual(['storage-full']);
    expect(await titlesIn(storage)).toEqual(['a', 'b']);
  });

  test('closing says so when the last writes could not be saved, and leaves no timer', async () => {
    const storage = fragileStorage();
    const { platform, timers } = manualTime();
    const { store, note } = await open(storage, { platform });
    storage.full = true;
    note.create({ title: 'a' });
    await expect(store.close()).rejects.toMatchObject({ code: 'storage-full' });
    expect(timers.size).toBe(0);
  });

  test.each([false, true])(
    'after a wipe (unannounced: %s), every tab saves all again',
    async (quietly) => {
      const storage = fragileStorage();
      const [a, b] = [await open(storage), await open(storage)];
      a.note.create({ title: 'before' });
      await a.store.compact();
      storage.wipe({ quietly });
      b.note.create({ title: 'after' });
      await b.store.flush();
      expect(await titlesIn(storage)).toEqual(['after', 'before']);
      a.note.create({ title: 'later' });
      await a.store.flush();
      await settle();
      expect([a.codes, b.codes]).toEqual([['storage-wiped'], ['storage-wiped']]);
      expect([a.titles(), b.titles()]).toEqual(Array(2).fill(['after', 'before', 'later']));
    },
  );

  test('a wipe is mended with no further write, although the storage is out of reach at first', async () => {
    const storage = fragileStorage();
    let reachable = true;
    const connect = () => (reachable ? storage.connect() : Promise.reject(new Error('Busy')));
    const { platform, advance } = manualTime();
    const { store, note, codes } = await open({ connect }, { platform });
    note.create({ title: 'a' });
    await store.flush();
    reachable = false;
    storage.wipe();
    await advance(5000);
    reachable = true;
    await advance(30_000);
    expect(codes).toEqual(['storage-unavailable', 'storage-wiped']);
    expect(await titlesIn(storage)).toEqual(['a']);
  });

  test('a store with no storage serialises nothing and sets no timer', async () => {
    const { platform, timers } = manualTime();
    const { store, note } = await open(undefined, { platform });
    const encode = vi.spyOn(TextEncoder.prototype, 'encode');
    note.create({ title: 'a' });
    expect(store.saveStatus.value.state).toBe('saved');
    await store.flush();
    expect([encode.mock.calls.length, timers.size]).toEqual([0, 0]);
    encode.mockRestore();
  });
});

describe('tabs', () => {
  test('two tabs that open an empty storage at once share it', async () => {
    const storage = memoryStorage();
    const tabs = await Promise.all([open(storage), open(storage)]);
    tabs.forEach(({ note }, index) => note.create({ title: `tab ${index}` }));
    await Promise.all(tabs.map(({ store }) => store.close()));
    expect(await titlesIn(storage)).toEqual(['tab 0', 'tab 1']);
    expect(tabs.flatMap(({ codes }) => codes)).toEqual([]);
  });

  test('a tab that slept through a compaction merges the snapshot', async () => {
    const storage = memoryStorage();
    const [awake, asleep] = [await open(storage), await open(unheard(storage))];
    awake.note.create({ title: 'a' });
    await awake.store.compact();
    asleep.note.create({ title: 'b' });
    await asleep.store.flush();
    await settle();
    expect([awake.titles(), asleep.titles()]).toEqual(Array(2).fill(['a', 'b']));
  });

  test('a compaction that was overtaken does not put back an older snapshot', async () => {
    const storage = memoryStorage();
    let wake = () => {};
    const asleep = new Promise<void>((resolve) => (wake = resolve));
    const slow = await open(storage, { platform: { pause: () => asleep } });
    const quick = await open(storage);
    slow.note.create({ title: 'a' });
    const compacting = slow.store.compact();
    await settle();
    quick.note.create({ title: 'b' });
    await quick.store.compact();
    wake();
    await compacting;
    expect(await titlesIn(storage)).toEqual(['a', 'b']);
  });

  test.each([false, true])(
    'a snapshot or image (%s) never holds a write that was not saved',
    async (sqlite) => {
      const storage = fragileStorage();
      let meanwhile = () => {};
      const pause = async () => meanwhile();
      const { store, note } = await open(storage, { sqlite, platform: { pause } });
      note.create({ title: 'saved' });
      await store.flush();
      meanwhile = () => {
        storage.full = true;
        note.create({ title: 'unsaved' });
      };
      await expect(store.compact()).rejects.toMatchObject({ code: 'storage-full' });
      expect(storage.log.filter((line) => line.startsWith('commit '))).toEqual([]);
    },
  );

  test('an old tab goes on saving beside a newer one, and is told once to reload', async () => {
    const storage = memoryStorage();
    const old = await open(storage, { sqlite: true });
    const id = old.note.create({ title: 'first' });
    await old.store.flush();
    const next = await openStore({ schema: nextSchema, storage });
    next.entities.note.update(id, { length: 99 });
    await next.flush();
    old.note.create({ title: 'from the old tab' });
    await old.store.compact();
    expect(old.store.saveStatus.value).toEqual({ state: 'saved', outdated: true });
    expect(old.codes).toEqual(['store-outdated']);
    expect(next.saveStatus.value.outdated).toBe(false);
    await next.close();

    const again = await openStore({ schema: nextSchema, storage });
    expect(again.entities.note.list({ orderBy: { heading: 'asc' } })).toMatchObject([
      { heading: 'first', length: 99 },
      { heading: 'from the old tab', length: 16 },
    ]);
    await again.close();
    expect((await open(storage)).codes).toEqual(['store-outdated']);
  });

  test.each([memoryController, sqliteController])(
    'a reload at any step of a migration leaves data that both versions read whole (%#)',
    async (makeController) => {
      for (let steps = 0, finished = false; !finished; steps++) {
        const storage = memoryStorage();
        const old = await open(storage, { sqlite: true });
        old.note.create({ title: 'a' });
        await old.store.compact();
        old.note.create({ title: 'bb' });
        await old.store.close();

        let left = steps;
        finished = await new Promise<boolean>((resolve, reject) => {
          const doomed = intercept(storage, (_, go) =>
            left-- > 0 ? go() : (resolve(false), never),
          );
          openStore({ schema: nextSchema, storage: doomed, controller: makeController() })
            .then((store) => store.compact().then(() => store.close()))
            .then(() => resolve(true), reject);
        });

        expect(await titlesIn(storage, { sqlite: true })).toEqual(['a', 'bb']);
        const next = await openStore({ schema: nextSchema, storage, controller: makeController() });
        expect(next.entities.note.list({ orderBy: { heading: 'asc' } })).toMatchObject([
          { heading: 'a', length: 1 },
          { heading: 'bb', length: 2 },
        ]);
        await next.close();
      }
    },
  );
});
