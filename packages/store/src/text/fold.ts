import { requireArguments } from '@keelson/live';
import { plainPunctuation } from './punctuation.ts';

/** Changes whenever `fold` or `sortKey` does, so that cached images are built again. */
export const TEXT_VERSION = 2;

const NON_ASCII = /[^\0-\x7f]/;

// Accents, vowel points and variation selectors. Other marks, such as the vowel signs of Indic
// scripts, make a different word. Fixed ranges give every JavaScript engine the same result.
const ACCENTS =
  // eslint-disable-next-line no-misleading-character-class -- it matches lone combining marks
  /[\u0300-\u036f\u0483-\u0489\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7\u0610-\u061a\u064b-\u065f\u0670\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff\ufe00-\ufe0f\ufe20-\ufe2f]/g;

/** Letters that Unicode does not take apart, and final forms. */
const PLAIN_LETTERS: Readonly<Record<string, string>> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ð: 'd',
  ħ: 'h',
  ŧ: 't',
  ı: 'i',
  ς: 'σ',
};

/** Whether folding a text would only put it in lower case. */
export function isAscii(text: string): boolean {
  return !NON_ASCII.test(text);
}

/** Text without its case and accents, as order compares it. */
export function foldLetters(text: string): string {
  if (isAscii(text)) return text.toLowerCase();
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replace(ACCENTS, '')
    .replace(/[ßæœøłđðħŧıς]/g, (letter) => PLAIN_LETTERS[letter] as string)
    .normalize('NFC');
}

/**
 * Text as search compares it: without case, accents or invisible characters, and with the quotes
 * and dashes of a keyboard in place of typographic ones.
 */
export function fold(text: string): string {
  if (!text) requireArguments('fold(text)', text);
  if (isAscii(text)) return text.toLowerCase();
  // Before, since Unicode takes ´ and ″ apart into other marks. After, since it makes new ones of ŉ and ⁻.
  return plainPunctuation(foldLetters(plainPunctuation(text)));
}

/** The distinct folded words of a search, longest first. */
export function searchWords(search: string): string[] {
  const words = new Set(fold(search).split(/\s+/).filter(Boolean));
  return [...words].sort((a, b) => b.length - a.length || (a < b ? -1 : 1));
}

/**
 * A string that `<` orders as people order the text: without case or accents, and with each run of
 * digits by its value.
 */
export function sortKey(text: string): string {
  if (!text) requireArguments('sortKey(text)', text);
  // A zero keeps the number where digits sort, and the length puts shorter numbers first.
  return foldLetters(text).replace(/0*(\d+)/g, (_, digits: string) => {
    return `0${String.fromCharCode(0x20 + Math.min(digits.length, 0xd000))}${digits}`;
  });
}
