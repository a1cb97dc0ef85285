import fc from 'fast-check';
import { expect, test } from 'vitest';
import { diff, mergeTexts } from './diff.ts';
import { applyHunks } from './hunks.ts';

const text = fc.string({
  unit: fc.constantFrom('a', 'b', ' ', '😀', '😁', '🈀', '\n'),
  maxLength: 30,
});

test('hunks give the new text, and never split a surrogate pair', () => {
  const property = fc.property(
    text,
    text,
    fc.nat(60),
    fc.constantFrom(1, 1, 1, 90),
    (a, b, caret, times) => {
      const [from, to] = [(a + b).repeat(times), (b + a + a).repeat(times)];
      const hunks = diff(from, to, caret <= to.length ? caret : undefined);
      expect(applyHunks(from, hunks)).toBe(to);
      for (const { at, length, text: added } of hunks)
        expect([from.slice(0, at), from.slice(at, at + length), added].join('|')).not.toMatch(
          /\p{Cs}/u,
        );
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('the caret tells which of several equal letters is new', () => {
  expect(diff('aaa', 'aaaa', 2)).toEqual([{ at: 1, length: 0, text: 'a' }]);
  expect(diff('aaa', 'aa', 0)).toEqual([{ at: 0, length: 1, text: '' }]);
});

test('edits far apart in a long text stay small, and a text that shares nothing is replaced whole', () => {
  const long = Array.from({ length: 20_000 }, (_, at) => at).join(' ');
  expect(
    diff(long, `<${long.replace(' 9000 ', ' ')}>`).map(({ length, text }) => length + text.length),
  ).toEqual([1, 5, 1]);
  expect(diff(long, long.replace(/./g, 'x'))).toHaveLength(1);
});

test('a merge of two texts keeps what each inserted, also inside what the other deleted', () => {
  expect(mergeTexts('one two three', 'one three', '> one t-wo three')).toBe('> one -three');
  expect(mergeTexts('ab', 'aXb', 'aYb')).toBe('aXYb');
});
