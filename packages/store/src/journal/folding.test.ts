import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { memoryStorage, type StoreStorage } from '../index.ts';
import { fileStorage } from '../node.ts';
import { replicaOf } from '../replica.ts';
import {
  filesIn,
  intercept,
  manualTime,
  open,
  scratchDirectory,
  textIn,
} from './fixtures/stores.ts';

async function openRetaining(storage: StoreStorage, options?: Parameters<typeof open>[1]) {
  const tab = await open(storage, options);
  const replica = replicaOf(tab.store);
  const { position } = await replica.emit();
  const unsent = (maxBytes = Infinity) => replica.outbox({ after: position, maxBytes });
  return { ...tab, replica, position, unsent };
}

describe('after compact(), what was deleted or overwritten', () => {
  test('is gone from the writes that sync has yet to send, and the rest is still sent', async () => {
    const storage = memoryStorage();
    const { store, note, tag, replica, position, unsent } = await openRetaining(storage);
    const kept = note.create({ title: 'secret one', body: 'kept' });
    note.link(kept, 'tags', tag.create({ name: 'tag' }));
    note.update(kept, { title: 'second secret' });
    note.delete(note.create({ title: 'secret two' }));
    await store.compact();
    note.update(kept, { title: 'plain' });
    await store.compact();
    expect(await textIn(storage)).not.toContain('secret');
    note.create({ title: 'later' });
    expect(await unsent(0)).toEqual({ changeSets: [], position, remaining: 8 });

    const reopened = replicaOf((await open(storage)).store);
    const page = await reopened.outbox({ after: position, maxBytes: 1 });
    const other = await open();
    await replicaOf(other.store).merge(page!.changeSets);
    expect([other.note.list(), page?.remaining]).toEqual([note.list(), 0]);
    expect(other.tag.count({ where: { notes: { has: kept } } }).value).toBe(1);

    await replica.retain(page!.position);
    await store.compact();
    const rest = await replica.outbox({ after: page!.position, maxBytes: 1 });
    expect(rest).toEqual({ changeSets: [], position: page!.position, remaining: 0 });
  });

  test('is gone from what sync has received, and nothing is sent for that', async () => {
    const storage = memoryStorage();
    const [tab, other] = [await openRetaining(storage), await openRetaining(memoryStorage())];
    other.note.create({ title: 'kept' });
    const id = other.note.create({ title: 'secret' });
    await tab.replica.merge((await other.unsent())!.changeSets);
    other.note.delete(id);
    await tab.replica.merge((await other.unsent())!.changeSets);
    await tab.store.compact();
    expect(await textIn(storage)).not.toContain('secret');
    expect(await tab.unsent()).toMatchObject({ changeSets: [], remaining: 0 });
  });

  test("is gone from another controller's image, and from a file that a crash left", async () => {
    const directory = scratchDirectory();
    const first = await open(fileStorage(directory), { sqlite: true });
    const id = first.note.create({ title: 'secret' });
    await first.store.compact();
    await first.store.close();
    for (const name of ['image', 'snapshot'])
      writeFileSync(join(directory, `${name}.unfinished`), 'secret');
    const { store, note } = await open(fileStorage(directory));
    note.delete(id);
    await store.compact();
    expect(JSON.stringify(filesIn(directory))).not.toContain('secret');
  });
});

test.each([10, 1000])(
  'the space of 10 large records comes back by itself, beside %i small ones',
  async (small) => {
    const storage = memoryStorage();
    const { platform, advance } = manualTime();
    const { store, note } = await openRetaining(storage, { platform });
    const large = store.transaction(() => {
      for (let index = 0; index < small; index++) note.create({ title: 'small' });
      return Array.from({ length: 10 }, () =>
        note.create({ title: '', body: 'x'.repeat(200_000) }),
      );
    });
    await advance(30_000);
    const full = (await textIn(storage)).length;
    note.delete(large);
    await advance(30_000);
    expect((await textIn(storage)).length).toBeLessThan(full / 10);
  },
);

test('a damaged entry that sync has yet to send makes it send the whole state', async () => {
  const inner = memoryStorage();
  const first = await openRetaining(inner, { sqlite: true });
  first.note.create({ title: 'a' });
  await first.store.compact();
  await first.store.close();
  const rotten = intercept(inner, async (step, proceed) => {
    const result = await proceed();
    if (step === 'read') for (const { bytes } of result.entries) bytes.fill(0);
    return result;
  });
  const { store, titles } = await open(rotten, { sqlite: true });
  expect(await replicaOf(store).outbox({ after: first.position, maxBytes: 0 })).toBeUndefined();
  await store.compact();
  expect([titles(), (await (await inner.connect()).read({ after: 0 })).entries]).toEqual([
    ['a'],
    [],
  ]);
});
