import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startSyncServer } from '@keelson/sync-server';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openNotes, reopenNotes, useNotesPage } from './fixtures/notes.ts';
import { TARGETS, useBrowser } from './fixtures/targets.ts';
import { showInWebKit } from './fixtures/webkit.ts';

/** Firefox gives a value a file of its own from one mebibyte, and Chromium sooner. */
const LARGE = 1_300_000;
const page = useNotesPage();

async function serveSync(): Promise<string> {
  const server = await startSyncServer({
    database: ':memory:',
    port: 0,
    authenticate: () => 'account',
    allowedOrigins: [new URL(page()).origin],
  });
  onTestFinished(() => server.close());
  return server.url;
}

/** How a file starts. A folder gives nothing, and so does a file that the browser has just removed. */
function startOf(path: string): string {
  try {
    return readFileSync(path).toString('latin1', 0, 400);
  } catch {
    return '';
  }
}

// WebKit keeps bytes in its database, and a private window has no files to lose.
const WITH_FILES = TARGETS.filter(({ name, mode }) => name !== 'webkit' && mode === 'normal');

describe.each(WITH_FILES)('when $name loses the file behind', (target) => {
  const browser = useBrowser(target);

  async function begin() {
    const [name, tab] = [crypto.randomUUID(), await browser.open(page())];
    const files = () =>
      readdirSync(browser.profile(), { recursive: true, encoding: 'utf8' })
        .filter((path) => /\.(blob|files)\//.test(path))
        .map((path) => join(browser.profile(), path));
    const earlier = new Set(files());
    await openNotes(tab, name);
    return {
      name,
      tab,
      /** Leaves the page, and deletes the store's files that have one of some texts near their start. */
      async lose(...texts: string[]) {
        await tab.reload();
        for (const text of texts) {
          const lost = files().filter((path) => !earlier.has(path) && startOf(path).includes(text));
          expect(lost, text).not.toEqual([]);
          for (const path of lost) rmSync(path, { force: true });
        }
      },
      sync: (url: string) => tab.evaluate((url) => notes.sync(url), url),
      /** Restores what a rescue finds into a new storage, which becomes `notes`. */
      rescue: () =>
        tab.evaluate(async (name) => {
          const { backup, problems } = await keelson.rescueStorage(keelson.browserStorage(name));
          globalThis.notes = await keelson.openNotes(`${name} rescued`);
          await notes.store.restore(backup);
          return { problems, titles: notes.titles() };
        }, name),
    };
  }

  test('the image, the store opens whole and writes another', async () => {
    const { name, tab, lose } = await begin();
    await tab.evaluate((size) => notes.save('large', size).then(notes.store.compact), LARGE);
    await lose('"image"');
    expect(await openNotes(tab, name)).toEqual(['large']);
    const imageSize = async (name: string) => {
      await notes.store.close();
      const connection = await keelson.browserStorage(name).connect();
      return (await connection.read({ part: 'image' })).part?.length;
    };
    expect(await tab.evaluate(imageSize, name)).toBeGreaterThan(LARGE);
    expect(await tab.evaluate(() => notes.codes)).toEqual([]);
  });

  test('the snapshot, the store opens from its image and compaction replaces it', async () => {
    const { name, tab, lose, rescue } = await begin();
    await tab.evaluate((size) => notes.save('large', size).then(notes.store.compact), LARGE);
    await lose('"snapshot"');
    expect(await openNotes(tab, name)).toEqual(['large']);
    await tab.evaluate(() => notes.store.compact());
    expect(await rescue()).toEqual({ problems: [], titles: ['large'] });
  });

  test('a piece of the snapshot, the other pieces are rescued and sync brings the rest', async () => {
    const [{ name, tab, lose, rescue, sync }, url] = [await begin(), await serveSync()];
    await tab.evaluate(async () => {
      await Promise.all(Array.from({ length: 3000 }, (_, n) => notes.save(`note ${n}`, 1000)));
      await notes.store.compact();
    });
    await sync(url);
    await lose('"snapshot"', '"image"');
    await expect(openNotes(tab, name)).rejects.toThrow(/storage-damaged.*snapshot/);
    const { problems, titles } = await rescue();
    expect(problems[0]).toContain('snapshot');
    expect(titles.length).toBeGreaterThan(0);
    expect(titles.length).toBeLessThan(3000);
    await sync(url);
    expect(await tab.evaluate(() => notes.titles().length)).toBe(3000);
  });

  test('an entry, the other entries are rescued and sync brings it back', async () => {
    const [{ name, tab, lose, rescue, sync }, url] = [await begin(), await serveSync()];
    await tab.evaluate(async (size) => {
      for (const title of ['a', 'b', 'c', 'd']) await notes.save(title, title === 'b' ? size : 0);
    }, LARGE);
    await sync(url);
    await lose('"changeSets"', '"image"');
    await expect(openNotes(tab, name)).rejects.toThrow(/storage-damaged.*entry 3/);
    expect(await rescue()).toEqual({
      problems: [expect.stringContaining('entry 3')],
      titles: ['a', 'c', 'd'],
    });
    await sync(url);
    expect(await tab.evaluate(() => notes.titles())).toEqual(['a', 'b', 'c', 'd']);
  });

  test('an unsent entry that the image holds, sync sends its writes and it is trimmed', async () => {
    const [{ name, tab, lose, rescue, sync }, url] = [await begin(), await serveSync()];
    await sync(url);
    await reopenNotes(tab, name);
    await tab.evaluate((size) => notes.save('large', size), LARGE);
    await lose('"changeSets"');
    expect(await openNotes(tab, name)).toEqual(['large']);
    await sync(url);
    await tab.evaluate(() => notes.store.compact());
    expect(await rescue()).toEqual({ problems: [], titles: ['large'] });
    await reopenNotes(tab, `${name} elsewhere`);
    await sync(url);
    expect(await tab.evaluate(() => notes.titles())).toEqual(['large']);
  });

  test('a blob, it alone is damaged and sync fetches it again', async () => {
    const [{ name, tab, lose, sync }, url] = [await begin(), await serveSync()];
    await tab.evaluate(async (size) => {
      const picture = await notes.store.blobs.put(new Blob(['picture', keelson.noise(size)]));
      notes.note.create({ title: 'pictured', picture });
    }, LARGE);
    await sync(url);
    await lose('picture');
    const read = async () => (await notes.store.blobs.get(notes.note.list()[0].picture))?.size;
    expect(await openNotes(tab, name)).toEqual(['pictured']);
    await expect(tab.evaluate(read)).rejects.toThrow('storage-damaged');
    await sync(url);
    expect(await tab.evaluate(read)).toBe(LARGE + 7);
    await reopenNotes(tab, name);
    expect(await tab.evaluate(read)).toBe(LARGE + 7);
  });
});

test('when WebKit loses its storage process, the error asks for a reload, and a backup keeps the writes', async () => {
  const profile = await mkdtemp(join(tmpdir(), 'keelson-profile-'));
  const webkit = showInWebKit(`${page()}#drop`, profile);
  onTestFinished(() => webkit.end().then(() => rm(profile, { recursive: true, maxRetries: 10 })));
  await expect.poll(webkit.output).toContain('ready');
  webkit.killNetworkProcess();
  await expect.poll(webkit.output).toContain('done');
  // WebKit 2.50 gives the page no second connection. One that does lets the store save.
  expect(webkit.output()).toMatch(/LOG saved|cannot be used: .*only a reload.*store\.backup\(\)/);
  expect(webkit.output()).toContain('done: before,since');
});
