import { KeelsonError } from '@keelson/errors';
import { memoryStorage, openStore, rescueStorage, type StoreStorage } from '@keelson/store';
import { resetSync, signOut } from '@keelson/sync';
import { describe, expect, test, vi } from 'vitest';
import { device, openNotes, PATIENTLY, serve } from '../fixtures/devices.ts';
import { schema } from '../fixtures/schema.ts';

type Server = { url: string };

/** A storage that can be wiped as a browser does it. Tabs hear of nothing until they are woken. */
function wipeable() {
  let current = memoryStorage();
  const listeners: (() => void)[] = [];
  return {
    wipe: () => void (current = memoryStorage()),
    wake: () => listeners.forEach((listener) => listener()),
    async connect() {
      const [own, inner] = [current, await current.connect()];
      const lost = () => Promise.reject(new KeelsonError('storage-unavailable', 'It is gone.'));
      const connection = { ...inner, watch: (listener: () => void) => listeners.push(listener) };
      for (const call of ['read', 'append', 'commit', 'readBlob', 'writeBlob', 'listBlobs']) {
        connection[call] = (...given: unknown[]) =>
          own === current ? inner[call](...given) : lost();
      }
      return connection;
    },
  };
}

async function openTab(storage?: StoreStorage) {
  const codes: string[] = [];
  const store = await openNotes({ storage, onError: (error) => codes.push(error.code) });
  return { store, codes };
}

/** Syncs a store once, and gives the titles that it then has. */
async function syncOnce(
  server: Server,
  token: string,
  store?: Awaited<ReturnType<typeof openNotes>>,
) {
  const { sync, titles } = await device(server, { token, store });
  await sync.syncNow().finally(() => sync.stop());
  return titles();
}

/** Leaves a storage with a note of the account "first", and a tab on it that never ran sync. */
async function signedIn(server: Server, storage: StoreStorage) {
  const { store } = await openTab(storage);
  store.entities.note.create({ title: 'diary' });
  await syncOnce(server, 'first', store);
  await store.close();
  return openTab(storage);
}

describe('after a wipe', () => {
  test('the data is saved again with its account, by a tab that never ran sync', async () => {
    const [server, storage] = [await serve(), wipeable()];
    const bystander = await signedIn(server, storage);
    storage.wipe();
    bystander.store.entities.note.create({ title: 'unsent' });
    await bystander.store.close();
    expect(bystander.codes).toEqual(['storage-wiped']);

    const { store } = await openTab(storage);
    await expect(syncOnce(server, 'second', store)).rejects.toMatchObject({
      code: 'sync-account-mismatch',
    });
    expect(await syncOnce(server, 'second')).toEqual([]);
    await syncOnce(server, 'first', store);
    expect(await syncOnce(server, 'first')).toEqual(['diary', 'unsent']);
  });

  test("a tab that wakes on another account's storage exchanges nothing with it", async () => {
    const [server, storage] = [await serve(), wipeable()];
    const codes: string[] = [];
    await (await signedIn(server, storage)).store.close();
    const frozen = await openStore({ schema, storage, onError: (error) => codes.push(error.code) });
    storage.wipe();
    const { store } = await openTab(storage);
    store.entities.note.create({ title: 'of the second' });
    await syncOnce(server, 'second', store);
    storage.wake();
    await expect.poll(() => codes, PATIENTLY).toEqual(['storage-owner-changed']);
    await expect(frozen.flush()).rejects.toMatchObject({ code: 'storage-owner-changed' });
    const backup = await (await frozen.backup()).text();
    expect([backup.includes('diary'), backup.includes('of the second')]).toEqual([true, false]);
    await signOut(frozen, { discardUnsent: true });
    expect(await syncOnce(server, 'second', (await openTab(storage)).store)).toEqual([
      'of the second',
    ]);
  });

  test('resetSync still moves the data to another account', async () => {
    const [server, storage] = [await serve(), wipeable()];
    const { store } = await signedIn(server, storage);
    storage.wipe();
    await resetSync(store);
    await syncOnce(server, 'second', store);
    expect(await syncOnce(server, 'second')).toEqual(['diary']);
  });
});

test('what is rescued from a storage keeps its account, and sync refills it', async () => {
  const [server, storage] = [await serve(), memoryStorage()];
  await signedIn(server, storage);
  const { backup } = await rescueStorage(storage);
  const elsewhere = await openNotes();
  elsewhere.entities.note.create({ title: 'more' });
  await syncOnce(server, 'first', elsewhere);

  const [rescued, stranger] = [await openNotes(), await openNotes()];
  await rescued.restore(backup);
  await expect(syncOnce(server, 'second', rescued)).rejects.toMatchObject({
    code: 'sync-account-mismatch',
  });
  expect(await syncOnce(server, 'first', rescued)).toEqual(['diary', 'more']);
  await syncOnce(server, 'second', stranger);
  await expect(stranger.restore(backup)).rejects.toMatchObject({ code: 'backup-other-account' });
  expect(stranger.entities.note.count().value).toBe(0);
});

test("a round that slept through resetSync does not send the next account's writes to its own", async () => {
  const [server, storage] = [await serve(), memoryStorage()];
  const { store } = await signedIn(server, storage);
  const sleeper = await device(server, { token: 'first', store: (await openTab(storage)).store });
  await sleeper.sync.syncNow();
  let wake: (() => void) | undefined;
  sleeper.line.meddle = async (_, send) => {
    const reply = await send();
    if (!wake) await new Promise<void>((resolve) => (wake = resolve));
    return reply;
  };
  const round = sleeper.sync.syncNow().catch(() => {});
  await vi.waitUntil(() => wake, PATIENTLY);
  await resetSync(store);
  await syncOnce(server, 'second', store);
  store.entities.note.create({ title: 'of the second' });
  await store.flush();
  wake!();
  await round;
  expect(await syncOnce(server, 'first')).toEqual(['diary']);
});

describe('signOut', () => {
  test("counts every tab's unsent writes, and then erases and stops everything", async () => {
    const [server, storage] = [await serve(), memoryStorage()];
    const [one, other] = [await openTab(storage), await signedIn(server, storage)];
    const a = await device(server, { token: 'first', store: one.store });
    const b = await device(server, { token: 'first', store: other.store, line: a.line });
    await a.sync.syncNow();
    a.line.down = true;
    b.note.update(b.note.create({ title: 'draft' }), { title: 'of the other tab' });
    await b.store.compact();
    a.note.create({ title: 'of this tab' });
    await expect(signOut(a.store)).rejects.toMatchObject({ code: 'sync-unsent-writes', count: 3 });

    a.line.down = false;
    await a.sync.syncNow();
    await signOut(a.store);
    await vi.waitUntil(() => other.codes.length > 0, PATIENTLY);
    await signOut(b.store);
    expect([one.codes, other.codes, a.errors, b.errors]).toEqual([[], ['storage-erased'], [], []]);
    for (const { sync } of [a, b])
      await expect(sync.syncNow()).rejects.toMatchObject({ code: 'sync-stopped' });
    expect(await syncOnce(server, 'second', (await openTab(storage)).store)).toEqual([]);
    expect(await syncOnce(server, 'first')).toEqual(['diary', 'of the other tab', 'of this tab']);
  });

  test.each([memoryStorage, () => undefined])(
    'discards data that never synced only when told to (%#)',
    async (makeStorage) => {
      const { store } = await openTab(makeStorage());
      const signingOut = signOut(store);
      store.entities.note.create({ title: 'written meanwhile' });
      await expect(signingOut).rejects.toMatchObject({ code: 'sync-unsent-writes', count: 1 });
      await signOut(store, { discardUnsent: true });
      expect(() => store.entities.note.create({ title: 'late' })).toThrow(/closed/);
    },
  );

  test('warns of a write that the server could not take', async () => {
    const { store, note, sync } = await device(await serve({ limits: { blobBytes: 10 } }));
    note.create({ title: 'a', picture: await store.blobs.put(new Uint8Array(100)) });
    await sync.syncNow().catch(() => {});
    await expect(signOut(store)).rejects.toMatchObject({ code: 'sync-unsent-writes' });
  });

  test('and resetSync ask for a store', async () => {
    for (const call of [signOut, resetSync])
      await expect(call()).rejects.toMatchObject({ code: 'store-invalid' });
  });
});
