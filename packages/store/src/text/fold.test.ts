import { describe, expect, test } from 'vitest';
import { controllers, open } from '../fixtures/library.ts';
import { fold, sortKey } from './fold.ts';

const SPELLINGS = [
  ["don't", 'don’t', 'don‘t', 'donʼt', 'don´t', 'don′t', 'don＇t'],
  ['"later"', '“later”', '„later“', '«later»', '»later«'],
  ["'soon'", '‚soon‘', '‹soon›'],
  ['5\'11"', '5′11″', '5’11”'],
  ["hawai'i", 'Hawaiʻi'],
  ['1914-1918', '1914–1918', '1914—1918', '1914‑1918', '1914−1918', '1914﹘1918'],
  ['wait...', 'wait…'],
  ['1/2', '½'],
  ['bookshelf', 'book\u00adshelf', 'book\u200bshelf', 'book\u2060shelf', '\u200ebook\ufeffshelf'],
  ['میخواهم', 'می\u200cخواهم'],
  ['10 km', '10\u00a0km', '10\u202fkm', '10\u3000km', '10\u0085km'],
];

describe.each(controllers)('on %s', (_, controller) => {
  test('a search finds every spelling of its punctuation, whether it ran before the write or after', async () => {
    const { book } = await open({ controller });
    for (const spellings of SPELLINGS) {
      const shown = spellings.map((search) => book.ids({ search, orderBy: { title: 'asc' } }));
      const subscriptions = shown.map((live) => live.subscribe(() => {}));
      const ids = spellings.map((text) => book.create({ title: `It says ${text} here` })).sort();
      for (const live of shown) expect([...live.value].sort()).toEqual(ids);
      for (const search of spellings) expect([...book.ids({ search }).value].sort()).toEqual(ids);
      for (const subscription of subscriptions) subscription.unsubscribe();
    }
  });

  test('equality and order tell the spellings apart', async () => {
    const { book } = await open({ controller });
    for (const title of ['a’a', "a'z", 'az']) book.create({ title });
    const titles = (query) => book.list(query).map(({ title }) => title);
    expect(titles({ orderBy: { title: 'asc' } })).toEqual(["a'z", 'az', 'a’a']);
    expect(titles({ where: { title: { gt: 'az' } } })).toEqual(['a’a']);
    expect(titles({ where: { title: "a'a" } })).toEqual([]);
  });
});

test('a controller that searches with `fold` and orders with `sortKey` gets both rules', () => {
  expect(fold('L’Été – 2')).toBe("l'ete - 2");
  expect(sortKey('L’Été –')).toBe('l’ete –');
});
