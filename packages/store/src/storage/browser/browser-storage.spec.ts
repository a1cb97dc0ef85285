import { fileURLToPath } from 'node:url';
import { expect, test, type BrowserContext, type Page } from '@playwright/test';
import { servePage, type ServedPage } from '../../../../../tooling/serve-page.ts';
import { launchFreezable } from './fixtures/freezable-browser.ts';
import type {} from './fixtures/page.ts';

let served: ServedPage;
test.beforeAll(async () => {
  served = await servePage(fileURLToPath(new URL('fixtures', import.meta.url)));
});
test.afterAll(() => served.close());

async function visit(context: BrowserContext) {
  const page = await context.newPage();
  await page.goto(served.url);
  return page;
}

async function start(page: Page) {
  await page.evaluate(async () => void (tab = await keelson.openTab()));
  return page;
}

const openTab = async (context: BrowserContext) => start(await visit(context));
const titles = (page: Page) => page.evaluate(() => tab.titles());
const codes = (page: Page) => page.evaluate(() => tab.codes);

function save(page: Page, title: string) {
  return page.evaluate((title) => (tab.note.create({ title }), tab.store.flush()), title);
}

async function reloaded(page: Page) {
  await page.reload();
  return titles(await start(page));
}

test('browserStorage passes the storage contract', async ({ context }) => {
  const page = await visit(context);
  const outcomes = await page.evaluate(async () => {
    const results = [];
    for (const { run } of keelson.storageContract(() =>
      keelson.browserStorage(crypto.randomUUID()),
    )) {
      results.push(await run().then(() => 'passed', String));
    }
    return results;
  });
  expect([...new Set(outcomes)]).toEqual(['passed']);
});

test('an edit is one transaction, strict when asked, and is there after a reload', async ({
  context,
}) => {
  const page = await visit(context);
  const seen = await page.evaluate(async () => {
    const seen: string[] = [];
    navigator.storage.persist = async () => seen.push('persist') > 0;
    const { store, note } = await keelson.openTab({ durability: 'strict' });
    const { transaction } = IDBDatabase.prototype;
    IDBDatabase.prototype.transaction = function (...args) {
      const started = transaction.apply(this, args);
      seen.push(`${started.mode} ${started.durability}`);
      return started;
    };
    note.create({ title: 'a\0' });
    await store.flush();
    return seen;
  });
  expect(seen).toEqual(['readwrite strict', 'persist']);
  expect(await reloaded(page)).toEqual(['a\0']);
});

test('a large snapshot is put in pieces, of which a lost race or a later snapshot leaves none', async ({
  context,
}) => {
  const page = await visit(context);
  const steps = await page.evaluate(async () => {
    const [one, other] = await Promise.all(
      [0, 1].map(() => keelson.browserStorage('large').connect()),
    );
    const { put } = IDBObjectStore.prototype;
    let largest = 0;
    IDBObjectStore.prototype.put = function (value, key) {
      largest = Math.max(largest, value.buffer?.byteLength ?? 0);
      return put.call(this, value, key);
    };
    const opening = indexedDB.open('keelson:large');
    await new Promise((resolve) => (opening.onsuccess = resolve));
    const commit = (connection, expected, manifest, size, byte) =>
      connection.commit({
        expected,
        manifest,
        parts: { snapshot: new Uint8Array(size).fill(byte) },
      });
    async function outcome(committed) {
      const { part } = await one.read({ part: 'snapshot' });
      const keys = opening.result.transaction('parts').objectStore('parts').count();
      await new Promise((resolve) => (keys.onsuccess = resolve));
      return [committed, part.length, part[0], part.at(-1), keys.result];
    }
    return [
      await outcome(await commit(one, undefined, 'a', 5e6, 1)),
      await outcome(await commit(other, 'stale', 'b', 7e6, 2)),
      // The small one gets in while the large one is being put.
      await outcome(
        await Promise.all([commit(one, 'a', 'c', 7e6, 3), commit(other, 'a', 'd', 9, 4)]),
      ),
      await outcome(await commit(one, 'd', 'e', 3e6, 5)),
      largest,
    ];
  });
  expect(steps).toEqual([
    [true, 5e6, 1, 1, 4],
    [false, 5e6, 1, 1, 4],
    [[false, true], 9, 4, 4, 1],
    [true, 3e6, 5, 5, 3],
    2 * 1024 * 1024,
  ]);
});

test('a snapshot in pieces is read as format 1 lays it out, and again if it is replaced meanwhile', async ({
  context,
}) => {
  const page = await visit(context);
  const seen = await page.evaluate(async () => {
    const connection = await keelson.browserStorage('laid out').connect();
    const opening = indexedDB.open('keelson:laid out');
    await new Promise((resolve) => (opening.onsuccess = resolve));
    const put = (value, key) =>
      opening.result.transaction('parts', 'readwrite').objectStore('parts').put(value, key);
    put(Uint8Array.of(3), ['snapshot', 'b', 2]);
    put(Uint8Array.of(1, 2), ['snapshot', 'b', 0]);
    put(Uint8Array.of(9), ['snapshot', 'c', 0]);
    put({ pieces: 'b' }, 'snapshot');
    const first = await connection.read({ part: 'snapshot' });
    const reading = connection.read({ part: 'snapshot' });
    put({ pieces: 'c' }, 'snapshot');
    return [[...first.part], [...(await reading).part]];
  });
  expect(seen).toEqual([[1, 2, 3], [9]]);
});

test('when every object store is emptied amid the pieces of a snapshot, all is saved again', async ({
  context,
}) => {
  const page = await openTab(context);
  await page.evaluate(async () => {
    for (const title of ['a', 'b', 'c']) tab.note.create({ title, body: 'x'.repeat(1_000_000) });
    await tab.store.flush();
    const { put } = IDBObjectStore.prototype;
    IDBObjectStore.prototype.put = function (value, key) {
      if (Array.isArray(key)) {
        IDBObjectStore.prototype.put = put;
        const { db } = this.transaction;
        const wipe = db.transaction([...db.objectStoreNames], 'readwrite');
        for (const name of db.objectStoreNames) wipe.objectStore(name).clear();
      }
      return put.call(this, value, key);
    };
    await tab.store.compact();
    await tab.store.flush();
  });
  expect(await codes(page)).toEqual(['storage-wiped']);
  await page.reload();
  // Another schema cannot use the image.
  const count = await page.evaluate(async () => {
    const storage = keelson.browserStorage('notes');
    const store = await keelson.openStore({ schema: keelson.nextSchema, storage });
    return store.entities.note.count().value;
  });
  expect(count).toBe(3);
});

test('compaction works where the browser refuses to store a Blob', async ({ context }) => {
  const page = await openTab(context);
  const refusals = await page.evaluate(async () => {
    let refusals = 0;
    const { put } = IDBObjectStore.prototype;
    IDBObjectStore.prototype.put = function (value, key) {
      if (value instanceof Blob && ++refusals) throw new DOMException('No Blobs', 'DataCloneError');
      return put.call(this, value, key);
    };
    tab.note.create({ title: 'large', body: 'x'.repeat(100_000) });
    await tab.store.compact();
    return refusals;
  });
  expect([refusals, await reloaded(page)]).toEqual([1, ['large']]);
});

test('two offline tabs add different records and close, and both are kept', async ({ context }) => {
  const pages = await Promise.all([openTab(context), openTab(context)]);
  await context.setOffline(true);
  await Promise.all(
    pages.map((page, index) => save(page, `tab ${index}`).then(() => page.close())),
  );
  await context.setOffline(false);
  expect(await titles(await openTab(context))).toEqual(['tab 0', 'tab 1']);
});

test('a tab sees a thousand writes of another, then none, and never a blank row', async ({
  context,
}) => {
  const [writer, reader] = [await openTab(context), await openTab(context)];
  const view = await reader.evaluateHandle(() => {
    const view = { rows: 0, blank: 0 };
    tab.note.ids().subscribe((ids) => {
      view.rows = ids.length;
      view.blank += ids.filter((id) => !tab.note.one(id).value).length;
    });
    return view;
  });
  for (const singly of [true, false]) {
    await writer.evaluate(async (singly) => {
      const write = (index: number) => tab.note.create({ title: `note ${index}` });
      if (!singly) tab.store.transaction(() => Array.from({ length: 1000 }, (_, i) => write(i)));
      for (let index = 0; singly && index < 1000; index++) {
        write(index);
        if (index % 20 === 0) await tab.store.flush();
      }
    }, singly);
    await expect.poll(() => view.jsonValue()).toEqual({ rows: 1000, blank: 0 });
    await writer.evaluate(() => tab.note.delete(tab.note.ids().value));
    await expect.poll(() => view.jsonValue()).toEqual({ rows: 0, blank: 0 });
  }
});

test('a tab that is frozen or closed while it compacts holds up no other', async () => {
  const browser = await launchFreezable();
  async function openFreezable() {
    const page = await browser.newTab(served.url);
    await expect.poll(() => page.evaluate(() => 'keelson' in globalThis).catch(String)).toBe(true);
    await page.evaluate(async () => void (tab = await keelson.openTab()));
    return page;
  }
  try {
    const [busy, other] = [await openFreezable(), await openFreezable()];
    await busy.evaluate(() => {
      document.addEventListener('freeze', () => (document.title = 'frozen'));
      void (async () => {
        for (let round = 0; ; round++) {
          tab.note.create({ title: `busy ${round}` });
          await tab.store.compact();
        }
      })();
    });
    await expect.poll(() => other.evaluate(() => tab.note.count().value)).toBeGreaterThan(2);
    await busy.setState('frozen');
    await expect.poll(() => busy.evaluate(() => document.title)).toBe('frozen');
    await other.evaluate(() => (tab.note.create({ title: 'while frozen' }), tab.store.compact()));
    expect(await busy.evaluate(() => tab.titles())).not.toContain('while frozen');
    await busy.setState('active');
    await expect.poll(() => busy.evaluate(() => tab.titles())).toContain('while frozen');
    await busy.close();
    await other.evaluate(() => (tab.note.create({ title: 'once closed' }), tab.store.flush()));
    const found = await (await openFreezable()).evaluate(() => tab.titles());
    const rounds = Array.from({ length: found.length - 2 }, (_, round) => `busy ${round}`);
    expect(found).toEqual([...rounds, 'once closed', 'while frozen']);
  } finally {
    await browser.close();
  }
});

test('a tab that stops with a transaction under way holds up no other', async ({ context }) => {
  const [stopped, other] = [await openTab(context), await openTab(context)];
  const devtools = await context.newCDPSession(stopped);
  await devtools.send('Debugger.enable');
  const nextStop = () => new Promise((resolve) => devtools.once('Debugger.paused', resolve));
  let stop = nextStop();
  const finished = stopped.evaluate(async () => {
    const { transaction } = IDBDatabase.prototype;
    IDBDatabase.prototype.transaction = function (...args) {
      // The tab stops once it has made its requests, before it hears any answer.
      if (args[1] === 'readwrite')
        queueMicrotask(() => {
          debugger; // eslint-disable-line no-debugger
        });
      return transaction.apply(this, args);
    };
    // Large enough for the browser to pass it on apart from the request.
    const body = Array.from({ length: 50_000 }, () => crypto.randomUUID()).join();
    tab.note.create({ title: 'stopped', body });
    await tab.store.compact();
    return 'finished';
  });
  const written = [];
  while ((await Promise.race([stop, finished])) !== 'finished') {
    written.push(`other ${written.length}`);
    await save(other, written.at(-1)!);
    await other.evaluate(() => tab.store.compact());
    stop = nextStop();
    await devtools.send('Debugger.resume');
  }
  expect(written.length).toBeGreaterThanOrEqual(2);
  expect(await reloaded(other)).toEqual([...written, 'stopped']);
});

test('a full quota is a visible error, and the data is saved once there is room', async ({
  context,
}) => {
  const page = await visit(context);
  const devtools = await context.newCDPSession(page);
  const { origin } = new URL(served.url);
  await devtools.send('Storage.overrideQuotaForOrigin', { origin, quotaSize: 300_000 });
  await start(page);
  const outcome = await page.evaluate(async () => {
    const body = Array.from({ length: 30_000 }, () => crypto.randomUUID()).join();
    tab.note.create({ title: 'large', body });
    const code = await tab.store.flush().catch((error) => error.code);
    const exported = (await (await tab.store.backup()).text()).includes(body);
    return { code, exported, state: tab.store.saveStatus.value.state };
  });
  expect(outcome).toEqual({ code: 'storage-full', exported: true, state: 'failed' });
  await devtools.send('Storage.overrideQuotaForOrigin', { origin });
  await expect.poll(() => page.evaluate(() => tab.store.saveStatus.value.state)).toBe('saved');
  expect(await codes(page)).toEqual(['storage-full']);
  expect(await reloaded(page)).toEqual(['large']);
});

const WIPES: Record<string, (page: Page) => Promise<unknown>> = {
  'the site data is cleared': async (page) => {
    const devtools = await page.context().newCDPSession(page);
    const { origin } = new URL(served.url);
    await devtools.send('Storage.clearDataForOrigin', { origin, storageTypes: 'indexeddb' });
  },
  'the database is deleted': (page) =>
    page.evaluate(async () => {
      await new Promise((done) => (indexedDB.deleteDatabase('keelson:notes').onsuccess = done));
    }),
  'every object store is emptied': (page) => clear(page, ['manifest', 'journal', 'parts', 'blobs']),
};

function clear(page: Page, names: string[]) {
  return page.evaluate(async (names) => {
    const request = indexedDB.open('keelson:notes');
    await new Promise((done) => (request.onsuccess = done));
    const transaction = request.result.transaction(names, 'readwrite');
    for (const name of names) transaction.objectStore(name).clear();
    await new Promise((done) => (transaction.oncomplete = done));
    request.result.close();
  }, names);
}

for (const [name, wipe] of Object.entries(WIPES)) {
  test(`when ${name}, an open tab says so and saves everything again`, async ({ context }) => {
    const page = await openTab(context);
    await save(page, 'before');
    await wipe(page);
    await save(page, 'since');
    expect(await codes(page)).toEqual(['storage-wiped']);
    expect(await reloaded(page)).toEqual(['before', 'since']);
  });
}

test('a database that has lost its snapshot does not open, and can be rescued', async ({
  context,
}) => {
  const page = await openTab(context);
  await save(page, 'lost');
  await page.evaluate(() => tab.store.compact());
  await save(page, 'kept');
  await page.evaluate(() => tab.store.close());
  await clear(page, ['parts']);
  await expect(start(page)).rejects.toThrow(/snapshot in the IndexedDB database "keelson:notes"/);
  const rescued = await page.evaluate(async () => {
    const { backup } = await keelson.rescueStorage(keelson.browserStorage('notes'));
    const store = await keelson.openStore({ schema: keelson.nextSchema });
    await store.restore(backup);
    return store.entities.note.list().map(({ heading }) => heading);
  });
  expect(rescued).toEqual(['kept']);
});

test('an old tab is told to reload when a newer one migrates, and loses nothing', async ({
  context,
}) => {
  const [old, next] = [await openTab(context), await visit(context)];
  await save(old, 'before');
  const store = await next.evaluateHandle(() =>
    keelson.openStore({ schema: keelson.nextSchema, storage: keelson.browserStorage('notes') }),
  );
  await expect.poll(() => codes(old)).toEqual(['store-outdated']);
  await save(old, 'since');
  await expect
    .poll(() =>
      store.evaluate(({ entities }) => entities.note.list().map((n) => [n.heading, n.length])),
    )
    .toEqual([
      ['before', 6],
      ['since', 5],
    ]);
});

test('a write goes to IndexedDB at once, while an earlier save is still under way', async ({
  context,
}) => {
  const page = await openTab(context);
  await save(page, 'a');
  const begunInOneTask = await page.evaluate(async () => {
    let begun = 0;
    const { transaction } = IDBDatabase.prototype;
    IDBDatabase.prototype.transaction = function (...args) {
      if (args[1] === 'readwrite') begun++;
      return transaction.apply(this, args);
    };
    for (const title of ['b', 'c', 'd']) {
      tab.note.create({ title });
      for (let turn = 0; turn < 50; turn++) await null;
    }
    const beforeAnyAnswer = begun;
    await tab.store.flush();
    return [beforeAnyAnswer, begun];
  });
  expect(begunInOneTask).toEqual([3, 3]);
  expect(await reloaded(page)).toEqual(['a', 'b', 'c', 'd']);
});

test('where the connection is lost until a reload, the error says so and a backup has all', async ({
  context,
}) => {
  const page = await openTab(context);
  await save(page, 'saved');
  const outcome = await page.evaluate(async () => {
    const fail = () => {
      const message = 'Connection to Indexed Database server lost. Refresh the page to try again';
      throw new DOMException(message, 'UnknownError');
    };
    IDBDatabase.prototype.transaction = IDBFactory.prototype.open = fail;
    tab.note.create({ title: 'unsaved' });
    const { code, message } = await tab.store.flush().catch((error) => error);
    const copy = await keelson.openStore({ schema: keelson.nextSchema });
    await copy.restore(await tab.store.backup());
    return { code, message, count: copy.entities.note.count().value };
  });
  expect(outcome).toEqual({
    code: 'storage-unavailable',
    message: expect.stringMatching(/only a reload.*store\.backup\(\)/),
    count: 2,
  });
});

test('a save that the loss of its connection aborts is made again, with no error', async ({
  context,
}) => {
  const page = await openTab(context);
  await page.evaluate(() => {
    const { commit } = IDBTransaction.prototype;
    IDBTransaction.prototype.commit = function () {
      if (this.mode === 'readonly') return;
      IDBTransaction.prototype.commit = commit;
      this.db.close();
      this.abort();
    };
  });
  await save(page, 'kept');
  expect([await codes(page), await reloaded(page)]).toEqual([[], ['kept']]);
});

test('a value that fails to be read once, or with its whole database, is not damaged', async ({
  context,
}) => {
  const page = await visit(context);
  const outcomes = await page.evaluate(async () => {
    const connection = await keelson.browserStorage('passing').connect();
    await connection.writeBlob('hash', Uint8Array.of(7));
    const { get } = IDBObjectStore.prototype;
    function readFailing(times: number, message: string) {
      IDBObjectStore.prototype.get = function (key) {
        if (times-- > 0) throw new DOMException(message, 'UnknownError');
        return get.call(this, key);
      };
      return connection.readBlob('hash').then(String, (error) => error.code);
    }
    return [
      await readFailing(1, 'Failed to read large IndexedDB value'),
      await readFailing(9, 'An internal error was encountered in the Indexed Database server'),
    ];
  });
  expect(outcomes).toEqual(['7', 'storage-unavailable']);
});

test('a blocked site and a full disk are each told with their remedy', async ({ context }) => {
  const page = await visit(context);
  const outcomes = await page.evaluate(async () => {
    function openRefused(name: string, message: string) {
      IDBFactory.prototype.open = () => {
        throw new DOMException(message, name);
      };
      return keelson.openTab().catch((error) => `${error.code}: ${error.message}`);
    }
    return [
      await openRefused('SecurityError', 'The operation is insecure.'),
      await openRefused('UnknownError', 'IO error: 000003.log: FILE_ERROR_NO_SPACE'),
    ];
  });
  expect(outcomes).toEqual([
    expect.stringMatching(/^storage-unavailable: .*Allow this site/),
    expect.stringMatching(/^storage-full: .*Free some space/),
  ]);
});
