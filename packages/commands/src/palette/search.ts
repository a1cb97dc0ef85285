/** Lower case without accents or typography, so that "e" finds "É" and "don't" finds "Don’t". */
function fold(text: string): string {
  return text
    .replace(/[‘-‛‹›′‵´ʹʻ-ʿ]/g, "'")
    .replace(/[“-‟«»″‶ʺ]/g, '"')
    .normalize('NFKD')
    .replace(/[\p{Pd}−]/gu, '-')
    .replace(/[\p{M}\p{Cf}]/gu, '')
    .toUpperCase()
    .toLowerCase()
    .replaceAll('ς', 'σ');
}

function wordsOf(text: string): string[] {
  return text.split(/[^\p{L}\p{N}]+/u).filter(Boolean);
}

function hasInOrder(text: string, letters: string): boolean {
  let from = 0;
  return [...letters].every((letter) => (from = text.indexOf(letter, from) + 1) > 0);
}

function scoreWord(word: string, title: string, extra: string): number {
  const words = wordsOf(title);
  if (title.startsWith(word)) return 6;
  if (words.some((one) => one.startsWith(word))) return 5;
  if (
    words
      .map((one) => one[0])
      .join('')
      .startsWith(word)
  )
    return 4;
  if (title.includes(word)) return 3;
  if (extra.includes(word)) return 2;
  // Letters left out, as in "dlt". It must begin at a word, or nearly everything would match.
  const abbreviates = (one: string, index: number): boolean =>
    one[0] === word[0] && hasInOrder(words.slice(index).join(''), word);
  return words.some(abbreviates) ? 1 : 0;
}

/** How well a query fits a command. Zero means that one of its words is not found at all. */
export function score(query: string, title: string, extra: string): number {
  const [wanted, name, more] = [fold(query).trim(), fold(title), fold(extra)];
  if (wanted === '') return 1;
  const scores = wanted.split(/\s+/).map((word) => scoreWord(word, name, more));
  if (scores.includes(0)) return 0;
  return scores.reduce((sum, one) => sum + one, wanted === name ? 10 : 0);
}
