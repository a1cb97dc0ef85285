import { describe, expect, test, vi } from 'vitest';
import { memoryStorage, rescueStorage, type StoreStorage } from '../index.ts';
import { replicaOf } from '../replica.ts';
import { intercept, manualTime, open, settle, titlesIn, type Step } from './fixtures/stores.ts';

const never = new Promise<never>(() => {});
const MINUTES = 60_000;
const outcomeOf = (promise: Promise<unknown>) =>
  promise.then(
    () => 'done',
    ({ code }) => code,
  );

describe('a storage that stays silent', () => {
  type Tab = Awaited<ReturnType<typeof open>>;
  const ref = { hash: '0'.repeat(64), size: 0, type: '' };

  test.each<[Step, (tab: Tab) => Promise<unknown>]>([
    ['append', ({ store, note }) => (note.create({ title: 'a' }), store.flush())],
    ['read', ({ store }) => store.compact()],
    ['commit', ({ store }) => store.compact()],
    ['readBlob', ({ store }) => store.blobs.get(ref)],
    ['writeBlob', ({ store }) => store.blobs.put(new Uint8Array(1))],
    ['listBlobs', ({ store }) => store.blobs.collect()],
  ])('in %s gives an error, and its late success does no harm', async (silent, request) => {
    const inner = memoryStorage();
    const { platform, advance } = manualTime();
    let late: (() => Promise<unknown>) | undefined;
    let isArmed = false;
    // Closing does not stop the request that is under way.
    const lingering = { connect: async () => ({ ...(await inner.connect()), close: () => never }) };
    const storage = intercept(lingering, (step, proceed) =>
      isArmed && step === silent && !late ? ((late = proceed), never) : proceed(),
    );
    const tab = await open(storage, { platform, leaveOpen: true });
    const id = tab.note.create({ title: 'first' });
    await tab.store.flush();
    isArmed = true;
    const outcome = outcomeOf(request(tab));
    await vi.waitUntil(() => late, 60_000);
    await advance(3 * MINUTES);
    expect(await outcome).toBe('storage-unavailable');

    tab.note.update(id, { title: 'second' });
    await tab.store.compact();
    await late!();
    expect(await titlesIn(inner)).toEqual(tab.titles());
    const closed = outcomeOf(tab.store.close());
    await advance(MINUTES);
    expect([await closed, tab.codes.at(-1)]).toEqual(['done', 'storage-unavailable']);
  });

  test('in connect fails an open and a rescue, and a late connection is closed', async () => {
    const { platform, advance } = manualTime();
    const close = vi.fn(async () => {});
    const late = { ...(await memoryStorage().connect()), close };
    const connect = () =>
      new Promise<typeof late>((resolve) => platform.setTimer(() => resolve(late), MINUTES));
    const outcomes = [
      open({ connect }, { platform }),
      rescueStorage({ connect }, { platform }),
    ].map(outcomeOf);
    await advance(2 * MINUTES);
    expect(await Promise.all(outcomes)).toEqual(Array(2).fill('storage-unavailable'));
    expect(close).toHaveBeenCalledTimes(2);
  });

  test('is not suspected for a large write, or by a tab that was frozen', async () => {
    const { platform, advance, timers } = manualTime();
    let answer = () => {};
    let isSlow = false;
    const storage = intercept(memoryStorage(), (step, proceed) =>
      isSlow && step === 'append'
        ? new Promise<void>((resolve) => (answer = resolve)).then(proceed)
        : proceed(),
    );
    const { store, note, codes } = await open(storage, { platform });
    isSlow = true;
    note.create({ title: 'before a night of sleep' });
    await settle();
    for (const timer of [...timers]) if (timers.delete(timer)) timer.callback();
    answer();
    await store.flush();
    note.create({ title: 'large', body: 'x'.repeat(4_000_000) });
    await advance(MINUTES);
    answer();
    await store.flush();
    expect(codes).toEqual([]);
  });
});

test('an image that cannot be read is done without', async () => {
  const inner = memoryStorage();
  const first = await open(inner, { sqlite: true });
  first.note.create({ title: 'a' });
  await first.store.compact();
  const storage = intercept(inner, (_, proceed, query) =>
    query?.part === 'image' ? Promise.reject(new DOMException('', 'NotReadableError')) : proceed(),
  );
  expect(await titlesIn(storage, { sqlite: true })).toEqual(['a']);
});

describe('a write behind a save', () => {
  /** A storage that takes each append at once, and answers none while `held`. */
  function slowToAnswer(inner: StoreStorage) {
    const control = {
      held: undefined as (() => void)[] | undefined,
      failsNext: false,
      appended: 0,
      answer() {
        for (const resolve of control.held ?? []) resolve();
        control.held = undefined;
      },
      async connect() {
        const connection = await inner.connect();
        async function append(entry: Uint8Array) {
          control.appended += entry.length;
          const result = control.failsNext ? undefined : connection.append(entry);
          control.failsNext = false;
          if (control.held) await new Promise<void>((resolve) => control.held!.push(resolve));
          return result ?? Promise.reject(new Error('It was not done'));
        }
        return { ...connection, append, overlappingAppend: append };
      },
    };
    return control;
  }

  async function writeApart(tab: Awaited<ReturnType<typeof open>>, titles: string[]) {
    for (const title of titles) {
      tab.note.create({ title });
      await settle();
    }
  }

  test.each([false, true])(
    'reaches the storage at once, in order, if the first fails (%s)',
    async (fails) => {
      const inner = memoryStorage();
      const storage = slowToAnswer(inner);
      const tab = await open(storage);
      const replica = replicaOf(tab.store);
      const { position } = await replica.emit();
      Object.assign(storage, { held: [], failsNext: fails });
      await writeApart(tab, ['a', 'b', 'c']);
      expect(await titlesIn(inner)).toEqual(['a', 'b', 'c']);
      storage.answer();
      await settle();
      await tab.store.flush();
      const { remaining } = (await replica.outbox({ after: position, maxBytes: 0 }))!;
      expect([remaining, tab.codes]).toEqual(fails ? [2, ['save-failed']] : [3, []]);
    },
  );

  test('waits for its turn where a wrapper has replaced append', async () => {
    const storage = slowToAnswer(memoryStorage());
    const tab = await open(intercept(storage, (_, proceed) => proceed()));
    storage.held = [];
    await writeApart(tab, ['a', 'b']);
    expect(storage.held).toHaveLength(1);
    storage.answer();
  });

  test('is grouped with the others in a flood', async () => {
    const inner = memoryStorage();
    const storage = slowToAnswer(inner);
    const tab = await open(storage);
    storage.held = [];
    await writeApart(tab, Array(300).fill('a'));
    expect(storage.held.length).toBeLessThan(50);
    storage.answer();
    await tab.store.flush();
    expect(storage.appended).toBeLessThan(250_000);
    expect(await titlesIn(inner)).toHaveLength(300);
  });
});
