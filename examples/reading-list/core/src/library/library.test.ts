import { readFile } from 'node:fs/promises';
import { onlineManager } from '@tanstack/query-core';
import fc from 'fast-check';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { openLibrary, tagsOf } from './fixtures/open-library.ts';
import {
  addLink,
  DogearError,
  ensureTag,
  findUrls,
  mergeDuplicates,
  normalizeUrl,
  refillLinks,
  renameTag,
  savePage,
  setLinkUrl,
  startLookups,
  startMerging,
} from './index.ts';

const URL_A = 'https://a.example/';
const withCode = (code) => expect.objectContaining({ code });
const rethrow = (error) => {
  throw error;
};

afterEach(() => void vi.useRealTimers());

describe('addresses', () => {
  test.each([
    ['example.org/page', 'https://example.org/page'],
    ['  HTTP://Example.ORG:80 ', 'http://example.org/'],
    ['example.org:8080/a?b=c:d', 'https://example.org:8080/a?b=c:d'],
    ['localhost:3000', 'https://localhost:3000/'],
    ['bücher.example/ä', 'https://xn--bcher-kva.example/%C3%A4'],
  ])('%s is saved as %s', (text, url) => expect(normalizeUrl(text)).toBe(url));

  test.each([
    ['javascript:alert(1)', 'unsupported-scheme'],
    ['java\tscript:alert(1)', 'invalid-url'],
    ['mailto:someone@example.org', 'unsupported-scheme'],
    ['file:///notes.txt', 'unsupported-scheme'],
    ['someone@example.org', 'invalid-url'],
    ['two words', 'invalid-url'],
    ['3.14', 'invalid-url'],
    ['https://', 'invalid-url'],
    ['', 'invalid-url'],
  ])('%j is refused as %s', (text, code) => {
    expect(() => normalizeUrl(text)).toThrow(withCode(code));
  });

  test('an address that looks normal is saved as the URL parser would write it', () => {
    const of = (...unit) => fc.string({ unit: fc.constantFrom(...unit), maxLength: 4 });
    const host = of('a', 'a.', 'B', '1', '-', '.', 'xn--', '0x', ':80', '@');
    const rest = of('a', '/', '.', '..', '%2e', '?', '#', "'", '^', '|', '\\', '@', ':', 'é', ' ');
    const address = fc.tuple(host, fc.constantFrom('.org/', '.1/', '.org'), rest);
    const property = fc.property(address, (parts) => {
      const text = `http://${parts.join('')}`;
      if (URL.canParse(text)) expect(normalizeUrl(text)).toBe(new URL(text).href);
      else expect(() => normalizeUrl(text)).toThrow(withCode('invalid-url'));
    });
    fc.assert(property, { numRuns: 2000 });
  });

  test('addresses are found in prose, without its punctuation', () => {
    const text =
      'See https://a.example/x_(y), (or https://b.example/z).\nc.example\nnode.js is fun';
    expect(findUrls(text)).toEqual([
      'https://a.example/x_(y)',
      'https://b.example/z',
      'https://c.example/',
    ]);
  });
});

describe('links and tags', () => {
  test('a known address gives the existing link, also the address that it led to', async () => {
    const store = await openLibrary();
    const { id } = addLink(store, { url: 'a.example' });
    await savePage(store, { id, url: URL_A }, { resolvedUrl: 'https://www.a.example/' });
    expect(addLink(store, { url: 'https://A.example', title: 'x' })).toEqual({ id, added: false });
    expect(addLink(store, { url: 'www.a.example' })).toEqual({ id, added: false });
    expect(addLink(store, { url: 'a.example/Page' }).added).toBe(true);
    expect(addLink(store, { url: 'a.example/page' }).added).toBe(true);
  });

  test('a link cannot take the address of another, nor a tag the name of another', async () => {
    const store = await openLibrary();
    addLink(store, { url: URL_A });
    const { id } = addLink(store, { url: 'b.example' });
    expect(() => setLinkUrl(store, id, 'a.example')).toThrow(withCode('url-taken'));
    const later = ensureTag(store, ' read  later ');
    expect(ensureTag(store, 'read later')).toEqual({ id: later.id, added: false });
    const other = ensureTag(store, 'other').id;
    expect(() => renameTag(store, other, 'read later')).toThrow(withCode('tag-name-taken'));
    expect(() => renameTag(store, other, '  ')).toThrow(withCode('empty-tag-name'));
    renameTag(store, other, 'Other');
    expect(store.entities.tag.get(other).name).toBe('Other');
  });
});

describe('merging', () => {
  async function device(fields, tagName) {
    const store = await openLibrary();
    const id = store.entities.website.create({ url: URL_A, ...fields });
    store.entities.website.link(id, 'tags', [
      ensureTag(store, 'both').id,
      ensureTag(store, tagName).id,
    ]);
    const merging = startMerging(store, { onError: rethrow });
    onTestFinished(merging.stop);
    return { store, merging };
  }

  test('the pass over what is stored waits until the app is idle, and holds up no new change', async () => {
    const store = await openLibrary();
    const { website } = store.entities;
    const twice = (url) => [1, 2].map(() => website.create({ url }));
    const count = (url) => website.count({ where: { url } }).value;
    twice(URL_A);
    let becomeIdle;
    const idle = new Promise((resolve) => (becomeIdle = resolve));
    const whenIdle = vi.fn(() => idle);
    const merging = startMerging(store, { onError: rethrow, sweepDelay: 0, whenIdle });
    onTestFinished(merging.stop);
    await vi.waitFor(() => expect(whenIdle).toHaveBeenCalled(), 60_000);

    twice('https://b.example/');
    await merging.settled();
    expect([count(URL_A), count('https://b.example/')]).toEqual([2, 1]);
    becomeIdle();
    await vi.waitFor(() => expect(count(URL_A)).toBe(1), 60_000);
  });

  test('two devices that saved one address agree on one link with all that both had', async () => {
    const one = await device(
      { id: 'b', title: 'Mine', note: 'first', createdAt: new Date(1000) },
      'x',
    );
    const two = await device({ id: 'a', title: 'Yours', note: 'second', archived: true }, 'y');
    for (let round = 0; round < 2; round++) {
      const backups = [await two.store.backup(), await one.store.backup()];
      for (const { store, merging } of [one, two]) {
        await store.restore(backups.shift());
        await merging.settled();
      }
    }
    for (const { store } of [one, two]) {
      expect(store.entities.website.list()).toMatchObject([
        {
          id: 'a',
          title: 'Yours',
          note: 'second\n\nfirst\n\nMine',
          archived: false,
          createdAt: new Date(1000),
        },
      ]);
      expect(tagsOf(store, 'a')).toEqual(['both', 'x', 'y']);
      expect(store.entities.tag.count().value).toBe(3);
    }
  });

  test('three devices that meet their duplicates in different orders keep each note once', async () => {
    const notes = { a: undefined, b: 'two\n\n* * *\n\nlines\n\n* * *', c: 'third' };
    const [a, b, c] = await Promise.all(
      Object.entries(notes).map(([id, note]) => device({ id, note }, id)),
    );
    async function hear(to, backup) {
      await to.store.restore(backup);
      await to.merging.settled();
    }
    const [fromA, fromB, fromC] = await Promise.all([a, b, c].map(({ store }) => store.backup()));
    await hear(b, fromC);
    await hear(b, fromA);
    await hear(c, fromA);
    await hear(a, fromB);
    for (const from of [a, b, c, a])
      for (const to of [a, b, c]) await hear(to, await from.store.backup());
    const [first, ...others] = [a, b, c].map(({ store }) =>
      store.entities.website.list().map(({ note }) => note),
    );
    expect(first.map((note) => note.split('\n\n').sort())).toEqual([
      ['* * *', '* * *', 'lines', 'third', 'two'],
    ]);
    expect(others).toEqual([first, first]);
  });

  test('a library that the released Dogear stored keeps its notes, which then merge', async () => {
    const backup = await readFile(new URL('fixtures/files/released.backup', import.meta.url));
    const [one, two] = [await openLibrary(), await openLibrary()];
    for (const store of [one, two]) await store.restore(backup);
    const [{ id, note }] = one.entities.website.list({ search: 'wing' });
    expect(note).toBe('They sleep on the wing 😴');
    one.entities.website.update(id, { note: `Swifts! ${note}` });
    two.entities.website.update(id, { note: `${note} for months` });
    await one.restore(await two.backup());
    expect(one.entities.website.list({ orderBy: { url: 'asc' } }).map((link) => link.note)).toEqual(
      ['Swifts! They sleep on the wing 😴 for months', undefined, 'One\n\nTwo'],
    );
  });

  test('a merge is no undo step, and says where the record went', async () => {
    const store = await openLibrary();
    const { website } = store.entities;
    store.transaction(() => ['b', 'a'].map((id) => website.create({ id, url: URL_A })), {
      undoable: false,
    });
    const onMerge = vi.fn();
    await mergeDuplicates(store, { onMerge });
    expect(onMerge.mock.calls).toEqual([[{ entity: 'website', from: 'b', into: 'a' }]]);
    expect(store.history.value.canUndo).toBe(false);
  });

  test('starting reads no link, and an edit reads only its own', async () => {
    const store = await openLibrary();
    const { website } = store.entities;
    const ids = store.transaction(() =>
      Array.from({ length: 300 }, (_, n) => website.create({ url: URL_A + n })),
    );
    let read = 0;
    const list = (query) => website.list(query).filter(() => ++read);
    const counting = { entities: { ...store.entities, website: { ...website, list } } };
    const merging = startMerging(counting, { onError: rethrow });
    onTestFinished(merging.stop);
    await merging.settled();
    expect(read).toBe(0);
    website.update(ids[7], { title: 'Edited' });
    await merging.settled();
    expect(read).toBe(1);
  });
});

describe('look-ups', () => {
  const page = {
    resolvedUrl: 'https://a.example/home',
    title: 'From the page',
    article: '<p>Text</p>',
    thumbnail: { bytes: Uint8Array.of(1, 2, 3), type: 'image/png' },
  };
  const fails = (code) => new DogearError(code, code);

  function start(store, lookUp) {
    const lookups = startLookups(store, { lookUp, onError: rethrow, retryDelay: 0 });
    onTestFinished(lookups.stop);
    return lookups;
  }
  const reaches = (store, id, lookup) =>
    new Promise((resolve) =>
      store.entities.website.one(id).subscribe((link) => link?.lookup === lookup && resolve(link)),
    );

  test('a link that was pending before a reload is filled in, outside undo', async () => {
    const before = await openLibrary();
    const { id } = addLink(before, { url: URL_A });
    before.entities.website.create({ url: 'https://imported.example/' });
    const store = await openLibrary();
    await store.restore(await before.backup());
    const lookUp = vi.fn(async () => page);
    start(store, lookUp);
    const link = await reaches(store, id, 'done');
    expect(link).toMatchObject({
      title: page.title,
      resolvedUrl: page.resolvedUrl,
      thumbnail: { size: 3 },
    });
    expect(await (await store.blobs.get(link.article)).text()).toBe('<p>Text</p>');
    expect(store.history.value.canUndo).toBe(false);
    expect(lookUp.mock.calls.map(([url]) => url)).toEqual([URL_A]);
  });

  test('a title typed during the look-up stays, and a refill renews only an untyped one', async () => {
    const store = await openLibrary();
    const { website } = store.entities;
    const [typed, plain] = [URL_A, 'b.example'].map((url) => addLink(store, { url }).id);
    let title = 'Old';
    start(store, async () => ({ ...page, title }));
    website.update(typed, { title: 'Typed' });
    const titles = async () => [
      (await reaches(store, typed, 'done')).title,
      (await reaches(store, plain, 'done')).title,
    ];
    expect(await titles()).toEqual(['Typed', 'Old']);
    title = 'New';
    refillLinks(store, [typed, plain]);
    expect(await titles()).toEqual(['Typed', 'New']);
  });

  test('the answer for an address that was changed meanwhile is dropped', async () => {
    const store = await openLibrary();
    const { id } = addLink(store, { url: URL_A });
    start(store, async (url) => ({ resolvedUrl: url, title: url }));
    setLinkUrl(store, id, 'b.example');
    expect((await reaches(store, id, 'done')).title).toBe('https://b.example/');
  });

  test('the server being away never makes a link fail', async () => {
    const store = await openLibrary();
    const { id } = addLink(store, { url: URL_A });
    let tries = 0;
    start(store, async () => (++tries < 30 ? Promise.reject(fails('server-unreachable')) : page));
    expect((await reaches(store, id, 'done')).title).toBe(page.title);
  });

  test.each([
    ['blocked-address', 1],
    ['timeout', 18],
  ])('after %s, it gives up on try %i and keeps the reason', async (code, tries) => {
    const store = await openLibrary();
    const { id } = addLink(store, { url: URL_A });
    const lookUp = vi.fn(() => Promise.reject(fails(code)));
    start(store, lookUp);
    expect((await reaches(store, id, 'failed')).lookupError).toBe(code);
    expect(lookUp).toHaveBeenCalledTimes(tries);
  });

  test('offline it waits, and online it goes on', async () => {
    const store = await openLibrary();
    onlineManager.setOnline(false);
    onTestFinished(() => onlineManager.setOnline(true));
    const lookUp = vi.fn(async () => page);
    start(store, lookUp);
    const { id } = addLink(store, { url: URL_A });
    await store.flush();
    expect(lookUp).not.toHaveBeenCalled();
    onlineManager.setOnline(true);
    expect((await reaches(store, id, 'done')).title).toBe(page.title);
  });

  test('retrying at once ends a long wait', async () => {
    const store = await openLibrary();
    const { id } = addLink(store, { url: URL_A });
    const lookUp = vi.fn(async () => page).mockRejectedValueOnce(fails('not-paired'));
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const lookups = startLookups(store, { lookUp, onError: rethrow });
    onTestFinished(lookups.stop);
    await vi.advanceTimersByTimeAsync(10);
    lookups.retryNow();
    expect((await reaches(store, id, 'done')).title).toBe(page.title);
  });
});
