import { describe, expect, test } from 'vitest';
import { seal } from '../encoding/lines.ts';
import { memoryStorage, rescueStorage, type StoreStorage } from '../index.ts';
import {
  filesIn,
  fragileStorage,
  intercept,
  manualTime,
  open,
  scratchDirectory,
  settle,
  textIn,
  titlesIn,
  unheard,
} from '../journal/fixtures/stores.ts';
import { fileStorage } from '../node.ts';
import { replicaOf } from '../replica.ts';

/** Puts the word "secret" into a snapshot, an image, the journal, a blob and a note. */
async function openFilled(storage: StoreStorage) {
  const tab = await open(storage, { sqlite: true });
  const picture = await tab.store.blobs.put(new TextEncoder().encode('secret bytes'));
  tab.note.create({ title: 'secret one', picture });
  await tab.store.compact();
  tab.note.create({ title: 'secret two' });
  await replicaOf(tab.store).updateNote('name', () => 'secret note');
  await tab.store.flush();
  return tab;
}

describe('erasing', () => {
  test('leaves nothing in a directory, which then opens as a new storage', async () => {
    const directory = scratchDirectory();
    const { store, note, codes } = await openFilled(fileStorage(directory));
    note.create({ title: 'secret unsaved' });
    await store.erase();
    expect(JSON.stringify(filesIn(directory))).not.toContain('secret');
    expect(() => note.create({ title: 'late' })).toThrow(/closed/);
    await store.close();
    expect(codes).toEqual([]);

    const next = await open(fileStorage(directory));
    next.note.create({ title: 'new' });
    await next.store.close();
    expect(await titlesIn(fileStorage(directory))).toEqual(['new']);
  });

  test('closes the other tabs, which are told once and save nothing again', async () => {
    const storage = memoryStorage();
    const [a, b] = [await openFilled(storage), await open(storage)];
    await a.store.erase();
    await settle();
    expect([a.codes, b.codes]).toEqual([[], ['storage-erased']]);
    expect(() => b.note.create({ title: 'late' })).toThrow(/closed/);
    await Promise.all([b.store.erase(), b.store.close()]);
    expect(await textIn(storage)).not.toContain('secret');
  });

  test('removes what a tab appends before it has heard', async () => {
    const storage = memoryStorage();
    const [a, stale] = [await openFilled(storage), await open(unheard(storage))];
    await a.store.erase();
    stale.note.create({ title: 'secret late' });
    await expect(stale.store.flush()).rejects.toMatchObject({ code: 'storage-erased' });
    await settle();
    expect(stale.codes).toEqual(['storage-erased']);
    expect(await textIn(storage)).not.toContain('secret');
  });

  test("keeps stale tabs' writes from the next user, and the next user's data from them", async () => {
    const storage = memoryStorage();
    const [a, writer, eraser] = [
      await openFilled(storage),
      await open(unheard(storage)),
      await open(unheard(storage)),
    ];
    await a.store.erase();
    const { platform, advance } = manualTime();
    const next = await open(storage, { platform });
    const { position } = await replicaOf(next.store).emit();
    next.note.create({ title: 'new' });
    await next.store.flush();

    writer.note.create({ title: 'secret late' });
    await expect(writer.store.flush()).rejects.toMatchObject({ code: 'storage-erased' });
    await eraser.store.erase();
    // The first release names no storage in its entries.
    const [changeSet] = (await replicaOf((await openFilled(memoryStorage())).store).emit()).pages;
    await (await storage.connect()).append(seal({ local: 1, changeSets: [changeSet] }));

    const page = await replicaOf(next.store).outbox({ after: position, maxBytes: Infinity });
    expect(page?.changeSets).toHaveLength(1);
    expect(await (await rescueStorage(storage)).backup.text()).not.toContain('secret');
    await advance(30_000);
    expect(await textIn(storage)).not.toContain('secret');
    expect([next.titles(), await titlesIn(storage), next.codes]).toEqual([['new'], ['new'], []]);
  });

  test('that is cut short at any step leaves all of the data or none', async () => {
    const outcomes = new Set<number>();
    for (let steps = 0, finished = false; !finished; steps++) {
      const storage = memoryStorage();
      let left = Infinity;
      const { store } = await openFilled(
        intercept(storage, (_, go) => (left-- > 0 ? go() : Promise.reject(new Error('Crashed')))),
      );
      left = steps;
      finished = await store.erase().then(
        () => true,
        () => false,
      );
      const rescued = await (await rescueStorage(storage)).backup.text();
      const { length } = await titlesIn(storage);
      outcomes.add(length);
      expect(rescued.includes('secret')).toBe(length > 0);
      expect((await textIn(storage)).includes('secret')).toBe(length > 0);
    }
    expect([...outcomes]).toEqual([2, 0]);
  });

  test('that the storage refuses leaves the store open', async () => {
    const storage = fragileStorage();
    const { store, note } = await open(storage);
    storage.full = true;
    await expect(store.erase()).rejects.toMatchObject({ code: 'storage-full' });
    storage.full = false;
    note.create({ title: 'a' });
    await store.close();
    expect(await titlesIn(storage)).toEqual(['a']);
    await expect(store.erase()).rejects.toMatchObject({ code: 'store-closed' });
  });

  test('works again and again, although time and chance stand still', async () => {
    const storage = memoryStorage();
    const platform = { now: () => 1e12, random: () => 0.5 };
    for (let round = 0; round < 3; round++) {
      const [a, b] = [await open(storage, { platform }), await open(storage, { platform })];
      expect(a.titles()).toEqual([]);
      b.note.create({ title: 'a' });
      await b.store.flush();
      await a.store.erase();
      await settle();
      expect(b.codes).toEqual(['storage-erased']);
    }
  });
});
