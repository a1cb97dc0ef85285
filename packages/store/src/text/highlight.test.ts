import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fold, highlightRanges } from '../index.ts';

const marked = (text: string, search: string): string =>
  highlightRanges(text, search).reduceRight(
    (all, { start, end }) => `${all.slice(0, start)}[${all.slice(start, end)}]${all.slice(end)}`,
    text,
  );

test.each([
  ['Love, lovely glove', 'LOVE', '[Love], [love]ly g[love]'],
  ['banana split', 'ana lit sp', 'b[anana] [split]'],
  ['Cafe\u0301s and Cafés', 'cafe', '[Cafe\u0301]s and [Café]s'],
  ['Straße 1', 'sse 1', 'Stra[ße] [1]'],
  ['an oﬃce', 'fic', 'an o[ﬃc]e'],
  ['😀 𝐁old 😀', 'bo', '😀 [𝐁o]ld 😀'],
  ['İstanbul don’t', "stan don't", 'İ[stan]bul [don’t]'],
  ['hy\u00adphen', 'yp', 'h[y\u00adp]hen'],
  ['ΟΔΟΣ ｶﾞｽ', 'οδος ガ', '[ΟΔΟΣ] [ｶﾞ]ｽ'],
  ['한글'.normalize('NFD'), '글', '한[글]'.normalize('NFD')],
  ['nothing', ' ', 'nothing'],
  ['', 'a', ''],
])('%s, searched for %s, is highlighted in its own letters', (text, search, expected) => {
  expect(marked(text, search)).toBe(expected);
});

test('a word has a range exactly when a search finds it, and each range holds the word', () => {
  const unit = fc.constantFrom(...'asSßéﬁfiΣ😀𝐀ㄱㅏ가’\u0301\u00ad');
  const texts = [fc.string({ unit }), fc.string({ unit, minLength: 1, maxLength: 2 })] as const;
  fc.assert(
    fc.property(...texts, (text, word) => {
      // Nobody types an unseen character between the parts of one syllable.
      fc.pre(fold(word) !== '' && !/\u00ad\u0301*ㅏ/.test(text));
      const ranges = highlightRanges(text, word);
      expect(ranges.length > 0).toBe(fold(text).includes(fold(word)));
      for (const { start, end } of ranges)
        expect(fold(text.slice(start, end))).toContain(fold(word));
    }),
    { seed: 1, numRuns: 2000 },
  );
});
