import { describe, expect, test, vi } from 'vitest';
import { memoryStorage, rescueStorage } from '../index.ts';
import { fragileStorage, intercept, open, settle, titlesIn } from '../journal/fixtures/stores.ts';
import { Totals } from '../journal/totals.ts';
import { replicaOf } from '../replica.ts';
import type { StoreStorage } from '../storage/storage.ts';
import type { OutboxPage, ReplicaEvent } from './replica.ts';

async function openReplica(storage?: StoreStorage) {
  const tab = await open(storage);
  const replica = replicaOf(tab.store);
  const after = (position: number, maxBytes = Infinity) =>
    replica.outbox({ after: position, maxBytes });
  return { ...tab, replica, after };
}

async function fromElsewhere(title: string) {
  const { note, replica } = await openReplica();
  note.create({ title });
  return [...(await replica.emit()).pages];
}

function titlesOf(page: OutboxPage | undefined) {
  return (
    page &&
    [...JSON.stringify(page.changeSets).matchAll(/"title":"(\w+)"/g)].map(([, title]) => title)
  );
}

describe.each([
  ['a storage', memoryStorage],
  ['no storage', () => undefined],
])('the outbox of a store with %s', (_, makeStorage) => {
  test('pages through local writes, and leaves out what was merged', async () => {
    const { store, note, replica, after, titles } = await openReplica(makeStorage());
    note.create({ title: 'early' });
    const { position } = await replica.emit();
    for (const title of ['a', 'b']) {
      note.create({ title });
      await store.flush();
      await replica.merge(await fromElsewhere('remote'));
    }
    expect(titles()).toHaveLength(5);
    expect(await after(position, 0)).toEqual({ changeSets: [], position, remaining: 2 });
    const first = await after(position, 1);
    expect([titlesOf(first), first?.remaining]).toEqual([['a'], 1]);
    const second = await after(first!.position, 1);
    expect([titlesOf(second), second?.remaining]).toEqual([['b'], 0]);
    expect(await after(second!.position)).toEqual({ ...second, changeSets: [] });
    expect(titlesOf(await after(position))).toEqual(['a', 'b']);
  });

  test('outlasts compaction while it is retained, and says so once it is not', async () => {
    const { store, note, replica, after } = await openReplica(makeStorage());
    const { position } = await replica.emit();
    note.create({ title: 'a' });
    await store.compact();
    expect(titlesOf(await after(position))).toEqual(['a']);
    await replica.retain(undefined);
    note.create({ title: 'b' });
    await replica.retain(position);
    expect(await after(position)).toBeUndefined();
  });
});

test('the outbox holds the writes of all tabs, and counting it again reads no entry twice', async () => {
  const storage = fragileStorage();
  const [a, b] = [await openReplica(storage), await openReplica(storage)];
  const { position } = await a.replica.emit();
  b.note.create({ title: 'b' });
  await b.store.close();
  expect(titlesOf(await a.after(position))).toEqual(['b']);
  storage.log.length = 0;
  expect((await a.after(position, 0))?.remaining).toBe(1);
  expect(storage.log).toEqual(['read']);
});

test('position 0 reaches every write until the journal is first compacted', async () => {
  const { store, note, after } = await openReplica(memoryStorage());
  note.create({ title: 'a' });
  expect(titlesOf(await after(0))).toEqual(['a']);
  await store.compact();
  expect(await after(0)).toBeUndefined();
});

test('a position from before a wipe is refused, however far the new journal has grown', async () => {
  const storage = fragileStorage();
  const { store, note, replica, after } = await openReplica(storage);
  const { position } = await replica.emit();
  await replica.updateNote('cursor', () => 5);
  storage.wipe();
  for (const title of ['a', 'b', 'c']) {
    note.create({ title });
    await store.flush();
  }
  expect([await after(position), await replica.readNote('cursor')]).toEqual([undefined, undefined]);
});

test('a merge that could not be saved is saved by the next, although that changes nothing', async () => {
  const storage = fragileStorage();
  const { replica } = await openReplica(storage);
  const changeSets = await fromElsewhere('remote');
  storage.full = true;
  await expect(replica.merge(changeSets)).rejects.toMatchObject({ code: 'storage-full' });
  storage.full = false;
  await replica.merge(changeSets);
  expect(await titlesIn(storage)).toEqual(['remote']);
});

test('notes change atomically across tabs, and every tab hears of it', async () => {
  const storage = memoryStorage();
  const tabs = [await openReplica(storage), await openReplica(storage), await openReplica(storage)];
  const { replica, store, note } = tabs[0]!;
  const counts = await Promise.all(
    [...tabs, ...tabs].map((tab) =>
      tab.replica.updateNote('count', (count) => Number(count ?? 0) + 1),
    ),
  );
  expect(counts.sort()).toEqual([1, 2, 3, 4, 5, 6]);
  expect(await replica.readNote('constructor')).toBeUndefined();
  await settle();

  const events: ReplicaEvent[] = [];
  replica.watch((event) => events.push(event));
  await tabs[1]!.replica.updateNote('count', () => undefined);
  expect(await replica.readNote('count')).toBeUndefined();
  note.create({ title: 'a' });
  await store.close();
  expect(events).toEqual([
    { kind: 'note', name: 'count' },
    { kind: 'journal' },
    { kind: 'closed' },
  ]);
});

test('a save, a count and a page of the outbox do no more work behind a long backlog', async () => {
  let entriesRead = 0;
  const storage = intercept(memoryStorage(), async (step, proceed) => {
    const result = await proceed();
    if (step === 'read') entriesRead += result.entries.length;
    return result;
  });
  const { store, note, replica, after } = await openReplica(storage);
  const { position } = await replica.emit();
  const id = note.create({ title: 'a' });
  const save = () => (note.update(id, { body: String(Math.random()) }), store.flush());
  async function workAfter(saves: number) {
    for (let count = 0; count < saves; count++) await save();
    const sums = vi.spyOn(Totals.prototype, 'between');
    entriesRead = 0;
    await save();
    await Promise.all([after(position, 0), after(position, 1)]);
    const work = { entriesRead, sums: sums.mock.calls.length };
    sums.mockRestore();
    return work;
  }
  const [early, late] = [await workAfter(30), await workAfter(1000)];
  expect([early.entriesRead, late.entriesRead]).toEqual([1, 1]);
  expect(late.sums).toBeLessThan(3 * early.sums);
});

test('changing what was given to a store, or got from it, changes nothing in it', async () => {
  const storage = memoryStorage();
  const { store, note, replica, titles } = await openReplica(storage);
  const changeSets = await fromElsewhere('remote');
  const merged = replica.merge(changeSets);
  changeSets[0]!.changes[0]!.records[0][1].title = 'changed';
  await merged;
  expect([titles(), await titlesIn(storage)]).toEqual([['remote'], ['remote']]);

  const given = { list: [1] };
  const got = await replica.updateNote('name', () => given);
  for (const value of [given, got, await replica.readNote('name')]) value.list.push(2);
  expect(await replica.readNote('name')).toEqual({ list: [1] });

  const bytes = Buffer.from('abc');
  const putting = store.blobs.put(bytes, { type: 'text/plain' });
  bytes.fill(0);
  const picture = await putting;
  (await replica.readBlob(picture.hash))!.fill(0);
  const ref = { ...picture };
  const getting = store.blobs.get(ref);
  ref.type = 'changed';
  expect([await (await getting)!.text(), (await getting)!.type]).toEqual(['abc', 'text/plain']);

  note.create({ title: 'with picture', picture });
  const file = Buffer.from(await (await store.backup()).arrayBuffer());
  const copy = await open();
  const restoring = copy.store.restore(file);
  file.fill(0);
  await restoring;
  expect(await (await copy.store.blobs.get(picture))!.text()).toBe('abc');
});

test('an argument that is left out gives an error with a code', async () => {
  const { store, replica } = await openReplica();
  const calls = {
    'backup-invalid': [() => store.restore()],
    'storage-invalid': [() => rescueStorage()],
    'blob-invalid': [() => store.blobs.put(), () => store.blobs.get()],
    'change-set-invalid': [() => replica.merge([{}])],
    'replica-argument-invalid': ['merge', 'outbox', 'readNote', 'updateNote', 'watch'].map(
      (name) => async () => replica[name](),
    ),
  };
  for (const [code, list] of Object.entries(calls)) {
    for (const call of list) await expect(call()).rejects.toMatchObject({ code });
  }
});
