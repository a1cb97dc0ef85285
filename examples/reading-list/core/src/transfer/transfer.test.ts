import fc from 'fast-check';
import { zipSync } from 'fflate';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { openLibrary } from '../library/fixtures/open-library.ts';
import { addLink, ensureTag } from '../library/index.ts';
import { toTagName } from '../library/tags.ts';
import { cleanText } from '../library/text.ts';
import { imported, linksIn, sample } from './fixtures/transfer.ts';
import { parseJson } from './formats/json-values.ts';
import { exportLibrary, IMPORT_LIMITS, importFile } from './index.ts';

const A = 'https://a.example/';
const manyLinks = (count) =>
  Buffer.from(
    `url,tags\n${Array.from({ length: count }, (_, n) => `${A}${n},t${n % 7}`).join('\n')}`,
  );

/** Makes every look at the clock seem 5 ms later, so that slices end after a fixed amount of work. */
function slowClock() {
  let time = 0;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => (time += 5));
  onTestFinished(() => clock.mockRestore());
}

describe('importing', () => {
  test('a saved link gains the tags and the note, and keeps its title and state', async () => {
    const store = await openLibrary();
    addLink(store, { url: A, title: 'Typed', note: 'Mine', tagIds: [ensureTag(store, 'old').id] });
    const file = Buffer.from(`url,title,note,tags,archived\n${A},Theirs,Other,"new,old",true`);
    expect(await importFile(store, file)).toMatchObject({ added: 0, merged: 1, unchanged: 0 });
    expect(await linksIn(store)).toMatchObject([
      { title: 'Typed', note: 'Mine\n\nOther', tags: ['new', 'old'], archived: false },
    ]);
    expect(await importFile(store, file)).toMatchObject({ merged: 0, unchanged: 1 });
  });

  test.each(['browser.html', 'pocket.csv', 'raindrop.csv', 'wallabag.json'])(
    'importing %s again writes nothing',
    async (name) => {
      const { store, links } = await imported(sample(name));
      const changed = vi.fn();
      store.entities.website.watch(changed);
      const again = await importFile(store, new Blob([sample(name)]));
      expect(again).toMatchObject({ added: 0, merged: 0, unchanged: links.length });
      expect(changed).not.toHaveBeenCalled();
    },
  );

  test('a long import is many transactions with rising progress, and one undo step', async () => {
    slowClock();
    const progress = [];
    const { store, links } = await imported(manyLinks(600), {
      label: 'Import',
      onProgress: (p) => progress.push(p),
    });
    const fractions = progress.map(({ fraction }) => fraction);
    expect(links).toHaveLength(600);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(progress.filter(({ phase }) => phase === 'saving').length).toBeGreaterThan(2);
    expect(progress.at(-1)).toEqual({ phase: 'saving', fraction: 1, links: 600 });
    expect(store.history.value.undoLabel).toBe('Import');
    store.undo();
    expect([store.entities.website.count().value, store.entities.tag.count().value]).toEqual([
      0, 0,
    ]);
  });

  test('an import into a small library looks up only the addresses that are there', async () => {
    const store = await openLibrary();
    const { website } = store.entities;
    addLink(store, { url: `${A}300` });
    const list = vi.fn(website.list);
    const counting = { ...store, entities: { ...store.entities, website: { ...website, list } } };
    expect(await importFile(counting, manyLinks(600))).toMatchObject({ added: 599, merged: 1 });
    expect(list.mock.calls).toEqual([[{ where: { url: { in: [`${A}300`] } } }]]);
  });

  test.each([1, 250])(
    'an import notices %i links added, one moved and a tag deleted meanwhile',
    async (count) => {
      slowClock();
      const store = await openLibrary();
      const { website, tag } = store.entities;
      const moved = website.create({ url: `${A}elsewhere` });
      const interfere = vi.fn().mockImplementationOnce(() => {
        for (let n = 0; n < count; n++) website.create({ url: `${A}${598 - n}` });
        website.update(moved, { url: `${A}599` });
        tag.delete(tag.ids().value);
      });
      const onProgress = ({ phase }) => phase === 'saving' && interfere();
      const report = await importFile(store, manyLinks(600), { onProgress });
      expect(report).toMatchObject({ added: 599 - count, merged: count + 1 });
      const links = await linksIn(store);
      expect(links).toHaveLength(600);
      expect(links.find(({ url }) => url === `${A}599`).tags).toEqual(['t4']);
    },
  );

  test.each(['reading', 'saving'])(
    'a cancel from another task while %s leaves no trace',
    async (when) => {
      slowClock();
      const store = await openLibrary();
      store.transaction(() => addLink(store, { url: `${A}1` }), { label: 'Add' });
      const before = await linksIn(store);
      const cancel = new AbortController();
      const phases = new Set();
      const onProgress = ({ phase }) => {
        if (phases.add(phase).has(when)) setImmediate(() => cancel.abort());
      };
      await expect(
        importFile(store, manyLinks(2000), { signal: cancel.signal, onProgress }),
      ).rejects.toMatchObject({ code: 'cancelled' });
      expect([...phases].at(-1)).toBe(when);
      expect(await linksIn(store)).toEqual(before);
      expect(store.history.value).toMatchObject({ undoLabel: 'Add', canRedo: false });
    },
  );

  test.each([
    ['HTML', (levels) => `<DL>${'<DT><H3>f</H3><DL>'.repeat(levels)}<DT><A HREF="${A}">x</A>`],
    [
      'JSON',
      (levels) =>
        `{"roots":{"bar":${'{"name":"f","children":['.repeat(levels)}{"url":"${A}"}${']}'.repeat(levels)}}}`,
    ],
  ])('folders in %s may nest up to the limit, and no deeper', async (_, nested) => {
    const limit = IMPORT_LIMITS.folderLevels;
    expect((await imported(nested(limit))).links).toMatchObject([{ tags: ['f'] }]);
    for (const levels of [limit + 1, 50_000]) {
      await expect(imported(nested(levels))).rejects.toMatchObject({
        code: 'too-deep',
        params: { limit },
      });
    }
  });

  test('a file or a zip past the size limit is refused unread, and so is a zip that understates', async () => {
    const huge = { size: IMPORT_LIMITS.bytes + 1, arrayBuffer: vi.fn() };
    await expect(imported(huge)).rejects.toMatchObject({
      code: 'too-large',
      params: { limit: 256 },
    });
    expect(huge.arrayBuffer).not.toHaveBeenCalled();
    const stating = (size) => {
      const zip = Buffer.from(zipSync({ 'a.csv': manyLinks(100) }, { level: 0 }));
      zip.writeUInt32LE(size, zip.indexOf('PK\x01\x02') + 24);
      return zip;
    };
    await expect(imported(stating(IMPORT_LIMITS.bytes + 1))).rejects.toMatchObject({
      code: 'too-large',
    });
    await expect(imported(stating(10))).rejects.toMatchObject({ code: 'damaged-zip' });
  });

  test('the sliced JSON reader agrees with JSON.parse', async () => {
    const key = fc.stringMatching(/^[a-z"\\ ]{0,4}$/);
    const value = fc
      .anything({ key, stringUnit: 'binary', maxDepth: 4 })
      .map((each) => JSON.stringify([each], null, 1));
    await fc.assert(
      fc.asyncProperty(value, async (text) => {
        expect(await parseJson(text, async () => {})).toEqual([JSON.parse(text)]);
      }),
      { seed: 1, numRuns: 200 },
    );
  });
});

describe('exporting', () => {
  const awkward = [
    '<DT><A HREF="x">',
    '</DL>',
    '&amp;',
    '"',
    "'",
    '=',
    ',',
    ';',
    '|',
    '\n',
    '\t',
    ' ',
    '\u00a0',
    '\u0085',
    '\uFEFF',
    '[',
    ']',
    'é',
    '😀',
    'linkding:bookmarks.archived',
    '[/linkding-notes]',
  ];
  const text = fc.string({ unit: fc.constantFrom(...awkward), maxLength: 5 }).map(cleanText);
  const date = fc.date({ min: new Date(-1e12), max: new Date(4e12), noInvalidDate: true });
  const tags = fc.array(
    text.map((name) => toTagName(name ?? '')).filter((name) => name.trim()),
    { maxLength: 3 },
  );
  const link = fc.record({
    title: text,
    note: text,
    archived: fc.boolean(),
    createdAt: date,
    updatedAt: date,
    tags,
  });

  test.each(['html', 'csv', 'json'])('%s gives back exactly what went in', async (format) => {
    const store = await openLibrary();
    const { website, tag } = store.entities;
    for (const [n, { tags, ...fields }] of fc.sample(link, { seed: 1, numRuns: 300 }).entries()) {
      const id = website.create({ url: `${A}${n}?a=1&copy=2,'3`.replace("'", '%27'), ...fields });
      website.link(
        id,
        'tags',
        tags.map((name) => tag.list({ where: { name } })[0]?.id ?? tag.create({ name })),
      );
    }
    const { links, report } = await imported(await exportLibrary(store, { format }));
    expect(links).toEqual(await linksIn(store));
    expect(report).toMatchObject({ skipped: [], warnings: [] });
    const empty = await exportLibrary(store, { format, ids: [] });
    expect((await imported(empty)).report).toMatchObject({ added: 0, skipped: [] });
  });

  test('markup, script addresses and formulas stay text', async () => {
    const store = await openLibrary();
    store.entities.website.create({
      url: 'javascript:alert(1)',
      title: '=1+1',
      note: '@SUM(1) <script>',
    });
    const exported = async (format) => (await exportLibrary(store, { format })).text();
    expect(await exported('csv')).toContain(`"'=1+1","'@SUM(1) <script>"`);
    expect(await exported('html')).toContain('<DD>@SUM(1) &lt;script&gt;');
    expect(await exported('html')).not.toContain('HREF');
  });
});
