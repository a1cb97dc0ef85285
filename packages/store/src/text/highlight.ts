import { requireArguments } from '@keelson/live';
import { fold, isAscii, searchWords } from './fold.ts';

/** A part of a text, as `slice` takes it: in UTF-16 code units, and without `end`. */
export interface TextRange {
  readonly start: number;
  readonly end: number;
}

/** A character with its marks and with all else that folding joins to it: Hangul jamo, and half-width voicing marks. */
const CLUSTER = /[^][\p{M}\u1160-\u11ff\u314f-\u3163\uff9e\uff9f]*/gu;

/** The folded text, and for each of its code units the part of the text that it came from. */
function foldWithSources(text: string): [string, (at: number) => TextRange] {
  if (isAscii(text)) return [fold(text), (start) => ({ start, end: start + 1 })];
  let folded = '';
  const sources: TextRange[] = [];
  for (const { 0: cluster, index: start } of text.matchAll(CLUSTER)) {
    folded += fold(cluster);
    while (sources.length < folded.length) sources.push({ start, end: start + cluster.length });
  }
  return [folded, (at) => sources[at] as TextRange];
}

/**
 * The parts of a text that the words of a search match, in order and apart from each other. A range
 * never splits a letter from its accents, a ligature or a surrogate pair.
 *
 * @example
 * highlightRanges('Die Straße', 'strasse'); // [{ start: 4, end: 10 }]
 */
export function highlightRanges(text: string, search: string): TextRange[] {
  requireArguments('highlightRanges(text, search)', text, search);
  const [folded, sourceOf] = foldWithSources(text);
  const found: TextRange[] = [];
  for (const word of searchWords(search)) {
    for (let at = folded.indexOf(word); at >= 0; at = folded.indexOf(word, at + 1))
      found.push({ start: sourceOf(at).start, end: sourceOf(at + word.length - 1).end });
  }
  const ranges: { start: number; end: number }[] = [];
  for (const range of found.sort((a, b) => a.start - b.start)) {
    const last = ranges.at(-1);
    if (last && range.start <= last.end) last.end = Math.max(last.end, range.end);
    else ranges.push(range);
  }
  return ranges;
}
