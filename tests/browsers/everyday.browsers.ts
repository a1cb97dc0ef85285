import { mkdir, writeFile } from 'node:fs/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startServers } from '../../examples/reading-list/e2e/fixtures/servers.ts';
import { openNotes, reopenNotes, useNotesPage } from './fixtures/notes.ts';
import { TARGETS, useBrowser } from './fixtures/targets.ts';
import { click, textsOf } from './fixtures/user.ts';

const SCREENSHOTS = new URL('../../test-results/browsers/', import.meta.url);
const page = useNotesPage();

/** The built apps, behind the server and the content security policy that `npm start` gives them. */
async function serveApps() {
  const servers = await startServers();
  onTestFinished(() => servers.close());
  return servers;
}

describe.each(TARGETS)('$name in $mode mode', (target) => {
  const browser = useBrowser(target);

  test('browserStorage passes the storage contract', async () => {
    const tab = await browser.open(page());
    const outcomes = await tab.evaluate(async () => {
      const outcomes = [];
      const makeStorage = () => keelson.browserStorage(crypto.randomUUID(), { persist: false });
      for (const { name, run } of keelson.storageContract(makeStorage)) {
        outcomes.push(
          await run().then(
            () => 'passed',
            (error) => `${name}: ${error}`,
          ),
        );
      }
      return outcomes;
    });
    expect([...new Set(outcomes)]).toEqual(['passed']);
  });

  test('two tabs see the writes of each other, also across a compaction', async () => {
    const [one, other] = [await browser.open(page()), await browser.open(page())];
    for (const tab of [one, other]) await openNotes(tab, 'tabs');
    await one.evaluate(() => notes.save('a'));
    await expect.poll(() => other.evaluate(() => notes.titles())).toEqual(['a']);
    await other.evaluate(() => notes.save('b').then(notes.store.compact));
    await one.evaluate(() => notes.save('c'));
    for (const tab of [one, other]) {
      await expect.poll(() => tab.evaluate(() => notes.titles())).toEqual(['a', 'b', 'c']);
      expect(await tab.evaluate(() => notes.codes)).toEqual([]);
    }
  });

  test('a write, a large image, a snapshot in pieces and a Blob are there after a reload', async () => {
    const tab = await browser.open(page());
    await openNotes(tab, 'reload');
    const saved = await tab.evaluate(async () => {
      await notes.save('large', 2_500_000);
      await notes.store.compact();
      const picture = await notes.store.blobs.put(new Blob([keelson.noise(200_000)]));
      notes.note.create({ id: 'picture', title: 'picture', picture });
      await notes.store.flush();
      const connection = await keelson.browserStorage('reload').connect();
      const sizeOf = async (part) => (await connection.read({ part })).part?.length;
      return { codes: notes.codes, sizes: [await sizeOf('image'), await sizeOf('snapshot')] };
    });
    expect(saved.codes).toEqual([]);
    for (const size of saved.sizes) expect(size).toBeGreaterThan(2_500_000);
    expect(await reopenNotes(tab, 'reload')).toEqual(['large', 'picture']);
    const read = () => notes.store.blobs.get(notes.note.get('picture').picture).then((b) => b.size);
    expect(await tab.evaluate(read)).toBe(200_000);
  });

  test.each(['react', 'vue'])(
    'Dogear in %s adds, deletes, brings back and reads a link',
    async (app) => {
      const servers = await serveApps();
      const tab = await browser.open(`${servers.url}/${app}/`);
      const titles = () => textsOf(tab, '.row .row-title');
      const thumbnails = () =>
        tab.evaluate(() =>
          [...document.querySelectorAll('.row img')].map((img) => img.naturalWidth),
        );

      await click(tab, 'button', 'Add link');
      await click(tab, 'dialog[open] input');
      await tab.type(`${servers.site}/tides\n`);
      await expect.poll(titles).toEqual(['About tides']);
      await expect.poll(thumbnails).toEqual([1]);

      await click(tab, '[role=toolbar] button', 'Delete');
      await click(tab, 'dialog[open] button', 'Delete');
      await expect.poll(titles).toEqual([]);
      await click(tab, '.toast button', 'Undo');
      await expect.poll(titles).toEqual(['About tides']);

      // Another tab shows only what has been saved.
      const other = await browser.open(`${servers.url}/${app}/`);
      await expect.poll(() => textsOf(other, '.row .row-title')).toEqual(['About tides']);
      await tab.reload();
      await expect.poll(thumbnails).toEqual([1]);
      await click(tab, '.row .row-title');
      await expect.poll(() => textsOf(tab, '.prose :is(h2, h3, h4)')).toEqual(['Low water']);
      await mkdir(SCREENSHOTS, { recursive: true });
      const file = new URL(`${target.name}-${target.mode}-${app}.png`, SCREENSHOTS);
      await writeFile(file, await tab.screenshot());
    },
  );

  test.each(['', 'previews.html'])('Film Shelf shows its films at /films/%s', async (path) => {
    const tab = await browser.open(`${(await serveApps()).url}/films/${path}`);
    await expect.poll(() => textsOf(tab, '.card strong')).toContain('Casablanca');
  });

  test('the data outlasts the browser unless the mode is private', async () => {
    const tab = await browser.open(page());
    await openNotes(tab, 'restart');
    await tab.evaluate(() => notes.save('kept'));
    await browser.restart();
    const titles = await openNotes(await browser.open(page()), 'restart');
    expect(titles).toEqual(target.mode === 'private' ? [] : ['kept']);
  });

  test('an error, a warning and a violation of the policy each show in the console', async () => {
    const tab = await browser.open(`${(await serveApps()).url}/`);
    await tab.evaluate(() => {
      console.warn('a warning');
      setTimeout(() => {
        throw new Error('an error');
      });
      document.head.append(Object.assign(document.createElement('script'), { text: '0' }));
    });
    for (const pattern of [/a warning/, /an error|Script error/, /Content.Security.Policy/]) {
      await expect.poll(() => browser.complaints().join()).toMatch(pattern);
    }
    browser.complaints().length = 0;
  });
});
