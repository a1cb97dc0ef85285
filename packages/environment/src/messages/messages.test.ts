import { createBinding } from '@keelson/live';
import { expect, test, vi } from 'vitest';
import { checkMessages, createEnvironment, createMessages, defineMessages } from '../index.ts';

const source = defineMessages({
  add: { compact: 'Add', regular: 'Add a link' },
  links: '{count, plural, =0 {No links} one {# link} other {# links}}',
  hello: 'Hello <b>{name}</b>',
  where: 'en',
  saved: 'Saved {at, date, long}',
});
const translations = {
  ru: { links: '{count, plural, one {# ссылка} few {# ссылки} other {# ссылок}}' },
  de: { where: 'de', add: 'Neu', links: '{count, number} Links' },
  'de-AT': { where: 'de-AT' },
  'pt-PT': { where: 'pt-PT' },
  'pt-BR': { where: 'pt-BR' },
  'zh-Hans': { where: 'zh-Hans' },
  'zh-Hant': { where: 'zh-Hant' },
  ar: { where: 'ar' },
};
const inLocale = (locale?: string | string[]) => createMessages({ source, translations, locale });

test('plurals follow the language of the text, even one that is fallen back to', () => {
  const counts = (locale: string) =>
    [1, 3, 21].map((count) => inLocale(locale).format('links', { count }));
  expect(counts('ru')).toEqual(['1 ссылка', '3 ссылки', '21 ссылка']);
  expect(counts('zh')).toEqual(['1 link', '3 links', '21 links']);
});

test.each([
  ['de-AT', 'de-AT'],
  ['de-CH', 'de'],
  ['de', 'de'],
  ['DE_at', 'de-AT'],
  ['pt', 'pt-BR'],
  ['zh-TW', 'zh-Hant'],
  ['zh', 'zh-Hans'],
  [['fr', 'not a tag', 'de'], 'de'],
  [['en-GB', 'de'], 'en'],
  ['fr', 'en'],
  ['system', 'en'],
  [undefined, 'en'],
])('%j is served by %s', (locale, expected) => {
  expect(inLocale(locale).format('where')).toBe(expected);
});

test("a region falls back to its language, and keeps the region's formats", () => {
  expect(inLocale('de-AT').format('add')).toBe('Neu');
  expect(inLocale('de').format('links', { count: 12345 })).toBe('12.345 Links');
  expect(inLocale('en-GB').format('saved', { at: new Date(2020, 1, 3) })).toBe(
    'Saved 3 February 2020',
  );
  expect(['fr', 'en-GB'].map((tag) => inLocale(tag).locale.value)).toEqual(['en', 'en-GB']);
  expect(['ar-EG', 'he'].map((tag) => inLocale(tag).direction.value)).toEqual(['rtl', 'ltr']);
});

test("a user's text stays text", () => {
  expect(inLocale().format('hello', { name: "{count} '<i> $&" })).toBe(
    "Hello <b>{count} '<i> $&</b>",
  );
});

test('a live message follows the language, the size class and its arguments', () => {
  const environment = createEnvironment();
  const [locale, count] = [createBinding('en'), createBinding(0)];
  const messages = createMessages({
    source,
    translations,
    locale,
    sizeClass: environment.sizeClass,
  });
  const seen: string[] = [];
  messages.live('add').subscribe((text) => seen.push(text));
  messages.live('links', { count }).subscribe((text) => seen.push(text));
  environment.override({ sizeClass: 'watch' });
  count.set(1);
  expect(messages.sized('wide').format('add')).toBe('Add a link');
  locale.set('de');
  expect(seen).toEqual(['Add a link', 'No links', 'Add', '1 link', 'Neu', '1 Links']);
  expect(messages.t.value).toBe(messages.t.value);
});

test("the browser's languages count, but not for the server value", () => {
  vi.stubGlobal('window', { navigator: { languages: ['de'] } });
  const { t, live } = inLocale();
  expect([t.value('where'), t.serverValue('where'), live('where').serverValue]).toEqual([
    'de',
    'en',
    'en',
  ]);
  expect(t.serverValue).toBe(t.serverValue);
  vi.unstubAllGlobals();
});

test('a broken or unknown message falls back, and is reported once, after the render', async () => {
  const onError = vi.fn();
  const broken = { de: { where: '{oops', hello: 'Hallo {nmae}' } };
  const { format } = createMessages({ source, translations: broken, locale: 'de', onError });
  expect([format('where'), format('where'), format('hello', { name: 'A' })]).toEqual([
    ...['en', 'en'],
    'Hello <b>A</b>',
  ]);
  expect(format('toString' as 'where')).toBe('toString');
  expect(onError).not.toHaveBeenCalled();
  await Promise.resolve();
  expect(onError.mock.calls.flat()).toMatchObject([
    { code: 'invalid-message', message: expect.stringContaining('"where" in "de"') },
    { code: 'invalid-message', message: expect.stringContaining('nmae') },
    { code: 'unknown-message' },
  ]);
});

test('a catalogue under a bad tag is refused', () => {
  expect(() => createMessages({ source, translations: { pt_BR: {} } })).toThrow(/"pt_BR" is not/);
});

test('a check finds syntax errors, gaps, stray keys and stray arguments', () => {
  const de = {
    add: { watch: '{' },
    links: '{count, plural, other {{who}}}',
    hello: 'Hi',
    saved: '',
    old: '',
  };
  expect(checkMessages({ source })).toEqual([]);
  expect(checkMessages({ source, translations: { de } })).toMatchObject([
    { locale: 'de', key: 'add', problem: 'invalid' },
    { key: 'links', problem: 'unknown-argument', detail: 'who' },
    { key: 'where', problem: 'missing' },
    { key: 'old', problem: 'unknown-key' },
  ]);
});

const values = { a: 'hôtel', b: 'Anne', n: 8, at: new Date(2020, 5, 15) };
test.each([
  ["à l'{a}", "à l'hôtel"],
  ["l'{a} d'{b}", "l'hôtel d'Anne"],
  ["{a} et l'{a}", "hôtel et l'hôtel"],
  ["{n}'{n}", "8'8"],
  ["l'<b>{a}</b> d'>", "l'<b>hôtel</b> d'>"],
  ["{n, plural, other {l'# et l'{a}}}", "l'8 et l'hôtel"],
  ["{n, plural, one {#'} other {#'}}", "8'"],
  ["{b, select, Anne {l'} other {d'}}{a}", "l'hôtel"],
  ["{b, select, Anne {l'{a}} other {{a}'s}}", "l'hôtel"],
  ["Delete '{a}'?", "Delete 'hôtel'?"],
  ["'{a}' or '{b}'", "'hôtel' or 'Anne'"],
  ["{n, plural, other {'{a}'}}", "'hôtel'"],
  ["'{n, number} '#1 d'{b}", "'8 '#1 d'Anne"],
  // These are what ICU itself gives.
  ["C'est l''{a}", "C'est l'hôtel"],
  ["Type '{a}' for {a}", 'Type {a} for hôtel'],
  ["v'{version}' x'{'y'}' '{ l''{x} }'", "v{version} x{y} { l'{x} }"],
  ["{n, plural, other {No'#'# '#'}}", 'No#8 #'],
  ["{at, date, ::y 'x'}", '2020'],
])('the apostrophes in %s read as they were meant', async (text, expected) => {
  const onError = vi.fn();
  const inSource = { source: { text } };
  const translated = { source: { text: '{a}{b}{n}{at}' }, translations: { fr: { text } } };
  for (const catalogues of [inSource, translated]) {
    const { format } = createMessages({ ...catalogues, locale: 'fr', onError });
    expect(format('text', values)).toBe(expected);
    expect(checkMessages(catalogues)).toEqual([]);
  }
  await Promise.resolve();
  expect(onError).not.toHaveBeenCalled();
});

test('a check sees a misspelt argument behind an apostrophe', () => {
  expect(checkMessages({ source: { a: '{x}' }, translations: { fr: { a: "l'{y}" } } })).toEqual([
    { locale: 'fr', key: 'a', problem: 'unknown-argument', detail: 'y' },
  ]);
});
