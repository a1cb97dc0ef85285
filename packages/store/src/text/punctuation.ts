/** What a keyboard types for each typographic mark. Unicode itself does this for `…` and for spaces. */
const TYPED: Readonly<Record<string, string>> = {
  "'": '‘’‚‛‹›′‵´ʹʻʼʽʾʿˈ᾽᾿׳ꞌ',
  '"': '“”„‟«»″‶˝ʺˮ״〝〞〟',
  '-': '‐‑‒–—―−⁃⸺⸻˗֊־',
  '/': '⁄∕',
  ' ': '\u0085',
};

/** Soft hyphens, joiners, zero-width spaces and the marks of writing direction. */
const INVISIBLE = '\u00ad\u061c\u180e\u200b-\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069\ufeff';

const PLAIN = new Map(
  Object.entries(TYPED).flatMap(([plain, marks]) => Array.from(marks, (mark) => [mark, plain])),
);
const MARKS = new RegExp(`[${[...PLAIN.keys()].join('')}${INVISIBLE}]`, 'g');

/** Text with the punctuation of a keyboard, and without the characters that nobody sees. */
export function plainPunctuation(text: string): string {
  return text.replace(MARKS, (mark) => PLAIN.get(mark) ?? '');
}
