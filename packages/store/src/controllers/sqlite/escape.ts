/* eslint-disable no-control-regex -- control characters are what is escaped here */
import type { Scalar } from '../controller.ts';

// sql.js drops a leading U+FEFF and mangles lone surrogates, and SQLite's functions stop at a NUL.
// This escape avoids all three. It also makes SQLite's byte order equal to JavaScript's `<`, and
// leaves U+0001 free to part values in `group_concat`.
const UNSAFE = /[\0-\x02\ud7ff-\uffff]/;
const EVERY_UNSAFE = /[\0-\x02\ud7ff-\uffff]/g;
const ESCAPE = /[\x02\ud7ff]/;
const EVERY_ESCAPED = /[\x02\ud7ff][^]/g;
const HIGH = 0xd7ff;
const SHIFT = 0x100;

/** Parts the values of a `group_concat`. No escaped text holds it. */
const SEPARATOR = '\x01';

export function escapeText(text: string): string {
  if (!UNSAFE.test(text)) return text;
  return text.replace(EVERY_UNSAFE, (unit) => {
    const code = unit.charCodeAt(0);
    return code < HIGH
      ? String.fromCharCode(2, code + SHIFT)
      : String.fromCharCode(HIGH, code - HIGH + SHIFT);
  });
}

export function unescapeText(text: string): string {
  if (!ESCAPE.test(text)) return text;
  return text.replace(EVERY_ESCAPED, (pair) =>
    String.fromCharCode(pair.charCodeAt(1) - SHIFT + (pair.charCodeAt(0) === HIGH ? HIGH : 0)),
  );
}

export function toSql(value: Scalar): Scalar {
  return typeof value === 'string' ? escapeText(value) : value;
}

/** Stands for NULL among joined texts. No escaped text is only this. */
const MISSING = '\x02';

/** The SQL that joins some texts of one row, since each string costs much to bring from SQLite. */
export function joinTexts(texts: readonly string[]): string {
  return `concat_ws(char(1), ${texts.map((text) => `coalesce(${text}, char(2))`).join(', ')})`;
}

/** The values of `joinTexts`. */
export function partTexts(joined: string): (string | null)[] {
  const texts = joined.split(SEPARATOR);
  if (!ESCAPE.test(joined)) return texts;
  return texts.map((text) => (text === MISSING ? null : unescapeText(text)));
}

/** The values of a `group_concat(…, char(1))`. One long string crosses from SQLite far faster than many. */
export function splitTexts(joined: Scalar | undefined): string[] {
  return typeof joined === 'string' ? (partTexts(joined) as string[]) : [];
}

/** The values of a `group_concat` of integers. */
export function splitIntegers(joined: Scalar | undefined): number[] {
  return JSON.parse(`[${joined ?? ''}]`) as number[];
}
