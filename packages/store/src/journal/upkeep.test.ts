import { describe, expect, test } from 'vitest';
import { memoryStorage, openStore } from '../index.ts';
import type { PartName, StoreStorage } from '../storage/storage.ts';
import { schema } from './fixtures/notes.ts';
import { fragileStorage, intercept, manualTime, open, titlesIn } from './fixtures/stores.ts';

/** Writes enough for an image to be worth having, and with `megabytes`, a snapshot too. */
function fill({ store, note }: Awaited<ReturnType<typeof open>>, megabytes = 0.1) {
  store.transaction(() => {
    for (let index = 0; index < 10; index++) {
      note.create({ title: `bulk ${index}`, body: 'x'.repeat(megabytes * 110_000) });
    }
  });
}

async function alter(storage: StoreStorage, part: PartName, change: (bytes: Uint8Array) => void) {
  const connection = await storage.connect();
  const view = await connection.read({ part });
  change(view.part!);
  const manifest = view.manifest!;
  await connection.commit({ expected: manifest, manifest, parts: { [part]: view.part } });
  await connection.close();
}

const flipLate = (bytes: Uint8Array) => void (bytes[bytes.length - 20]! ^= 1);

describe('upkeep', () => {
  test('a cold open reads the image and the journal after it, and never the snapshot', async () => {
    const storage = fragileStorage();
    const first = await open(storage, { sqlite: true });
    first.note.create({ title: 'a' });
    await first.store.compact();
    first.note.create({ title: 'b' });
    await first.store.close();
    storage.log.length = 0;
    expect(await titlesIn(storage, { sqlite: true })).toEqual(['a', 'b']);
    expect(storage.log).toEqual(['read image', 'read']);
    expect(await titlesIn(storage, { sqlite: false })).toEqual(['a', 'b']);
  });

  test('waits out a burst of writes, then saves the image, and later the snapshot', async () => {
    const storage = fragileStorage();
    const { platform, advance } = manualTime();
    const tab = await open(storage, { sqlite: true, platform });
    const commits = () => storage.log.filter((line) => line.startsWith('commit '));
    fill(tab, 1);
    for (let index = 0; index < 100; index++) {
      tab.note.create({ title: 'burst' });
      await advance(200);
    }
    expect(commits()).toEqual([]);
    await advance(1000);
    expect(commits()).toEqual(['commit image']);
    await advance(3_600_000);
    expect(commits()).toEqual(['commit image', 'commit snapshot image']);
    expect((await (await storage.connect()).read({ after: 0 })).entries).toEqual([]);
  });

  test('a flush after a large import saves the image, and one after small edits does not', async () => {
    const storage = fragileStorage();
    const tab = await open(storage, { sqlite: true, platform: manualTime().platform });
    const images = () => storage.log.filter((line) => line === 'commit image').length;
    fill(tab, 0.5);
    await tab.store.flush();
    expect(images()).toBe(0);
    for (let slice = 0; slice < 16; slice++) {
      fill(tab, 0.6);
      await tab.store.flush();
    }
    // Each is half as large again as the last, so that all of them cost a few times the final one.
    expect(images()).toBe(5);
    tab.note.create({ title: 'small' });
    await tab.store.flush();
    expect(images()).toBe(5);
  });

  test('a second flush waits for the image that the first one began', async () => {
    const storage = fragileStorage();
    const tab = await open(storage, { sqlite: true, platform: manualTime().platform });
    fill(tab, 1);
    void tab.store.flush();
    await tab.store.flush();
    expect(storage.log).toContain('commit image');
  });

  test('a flush resolves when the writes are saved and only the image is not', async () => {
    const inner = memoryStorage();
    const storage = intercept(inner, (_, proceed, commit) =>
      commit?.parts?.image ? Promise.reject(new DOMException('', 'QuotaExceededError')) : proceed(),
    );
    const tab = await open(storage, { sqlite: true, platform: manualTime().platform });
    fill(tab, 1);
    await tab.store.flush();
    expect(tab.codes).toEqual(['storage-full']);
    expect(await titlesIn(inner)).toHaveLength(10);
  });

  test('a writer that never rests still gets its journal compacted', async () => {
    const storage = fragileStorage();
    const { platform, advance } = manualTime();
    const tab = await open(storage, { platform });
    fill(tab, 1);
    for (let seconds = 0; seconds < 150; seconds += 2) {
      tab.note.create({ title: 'steady' });
      await advance(2000);
    }
    expect(storage.log).toContain('commit snapshot');
  });

  test('closing saves an image that is due, and a damaged one is rebuilt from the rest', async () => {
    const storage = fragileStorage();
    const first = await open(storage, { sqlite: true });
    fill(first);
    await first.store.close();
    expect(storage.log).toContain('commit image');
    await alter(storage, 'image', flipLate);
    for (const commits of [['commit image'], []]) {
      storage.log.length = 0;
      expect(await titlesIn(storage, { sqlite: true })).toHaveLength(10);
      expect(storage.log.filter((line) => line.startsWith('commit'))).toEqual(commits);
    }
  });

  test("another controller's image is replaced at once, and two tabs do not fight over it", async () => {
    const storage = fragileStorage();
    const { platform, advance } = manualTime();
    const images = () => storage.log.filter((line) => line === 'commit image').length;
    const first = await open(storage, { sqlite: true, platform });
    fill(first);
    await advance(1000);
    expect(images()).toBe(1);

    const second = await openStore({ schema, storage, platform });
    await second.flush();
    expect(images()).toBe(2);
    for (let round = 0; round < 5; round++) {
      first.note.create({ title: 'first' });
      second.entities.note.create({ title: 'second' });
      await advance(1000);
    }
    expect(images()).toBe(2);
    await second.close();

    storage.log.length = 0;
    const third = await openStore({ schema, storage, platform });
    expect([third.entities.note.count().value, storage.log]).toEqual([20, ['read image', 'read']]);
    await third.close();
  });

  test('closing saves everything again when its upkeep comes upon a wipe', async () => {
    const storage = fragileStorage();
    const tab = await open(storage, { sqlite: true, platform: manualTime().platform });
    fill(tab);
    await tab.store.flush();
    storage.wipe({ quietly: true });
    await tab.store.close();
    expect(tab.codes).toEqual(['storage-wiped']);
    expect(await titlesIn(storage)).toHaveLength(10);
  });

  test('a damaged snapshot behind a good image is found, reported and mended', async () => {
    const storage = memoryStorage();
    const first = await open(storage, { sqlite: true });
    first.note.create({ title: 'a' });
    await first.store.compact();
    await first.store.close();
    await alter(storage, 'snapshot', flipLate);
    await expect(open(storage)).rejects.toMatchObject({ code: 'storage-damaged' });

    const { platform, advance } = manualTime();
    const { codes } = await open(storage, { sqlite: true, platform });
    await advance(61_000);
    expect(codes).toEqual(['storage-damaged']);
    expect(await titlesIn(storage)).toEqual(['a']);
  });
});
