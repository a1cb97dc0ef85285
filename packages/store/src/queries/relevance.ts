const ENDS_IN_WORD = /[\p{L}\p{N}\p{M}]$/u;
const STARTS_IN_WORD = /^[\p{L}\p{N}\p{M}]/u;

/** The best way in which a word occurs: 0 as a whole word, 1 as a prefix, 2 as a part, 3 not at all. */
function fit(word: string, text: string): number {
  let best = 3;
  for (let at = text.indexOf(word); at >= 0 && best > 0; at = text.indexOf(word, at + 1)) {
    const end = at + word.length;
    // A letter takes up to two code units.
    if (ENDS_IN_WORD.test(text.slice(Math.max(0, at - 2), at))) best = Math.min(best, 2);
    else best = Number(STARTS_IN_WORD.test(text.slice(end, end + 2)));
  }
  return best;
}

/**
 * Ranks a record by its folded search fields, and lower is better. How well the words fit counts
 * first, and then how early the fields are in which they fit so.
 */
export function relevance(words: readonly string[], texts: readonly (string | null)[]): number {
  const weight = words.length * texts.length;
  let rank = 0;
  for (const word of words)
    rank += Math.min(...texts.map((text, field) => fit(word, text ?? '') * weight + field));
  return rank;
}
