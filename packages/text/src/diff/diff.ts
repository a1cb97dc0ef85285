import fastDiff from 'fast-diff';
import { applyHunks, rebaseHunks, type Hunk } from './hunks.ts';

/** An exact difference costs the square of the length when texts share little. Longer ones are split first. */
const MOST_EXACT = 2000;
/** Long texts are split at this many code units that both hold. */
const ANCHOR = 32;
/** Comparing slices is far quicker than comparing each code unit. */
const STRIDES = [4096, 64, 1];

/** Whether a position lies between the halves of a surrogate pair. */
function splitsPair(text: string, at: number): boolean {
  return at > 0 && (text.codePointAt(at - 1) ?? 0) > 0xffff;
}

function sharedLength(most: number, isShared: (from: number, to: number) => boolean): number {
  let length = 0;
  for (const stride of STRIDES)
    while (length + stride <= most && isShared(length, length + stride)) length += stride;
  return length;
}

/** Positions in both texts at which they hold the same, as near to their middles as can be found. */
function findAnchor(from: string, to: string): [number, number] | undefined {
  for (const share of [8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]) {
    const at = Math.floor((from.length * share) / 16);
    const anchor = from.slice(at, at + ANCHOR);
    if (anchor.length < ANCHOR || at === 0) continue;
    const expected = Math.floor((to.length * share) / 16);
    const [found] = [to.indexOf(anchor, expected), to.lastIndexOf(anchor, expected)]
      .filter((place) => place >= 0)
      .sort((a, b) => Math.abs(a - expected) - Math.abs(b - expected));
    if (found === undefined) continue;
    const skip = splitsPair(from, at) || splitsPair(to, found) ? 1 : 0;
    return [at + skip, found + skip];
  }
  return undefined;
}

/** The hunks between texts that differ at both ends. */
function diffMiddle(from: string, to: string): Hunk[] {
  const whole = [{ at: 0, length: from.length, text: to }];
  if (!from || !to) return from || to ? whole : [];
  if (from.length + to.length > MOST_EXACT) {
    const inside = from.length < to.length ? to.includes(from) : from.includes(to);
    if (!inside) {
      const [a, b] = findAnchor(from, to) ?? [];
      if (a === undefined) return whole;
      const second = diff(from.slice(a), to.slice(b));
      return [...diff(from.slice(0, a), to.slice(0, b)), ...shifted(second, a)];
    }
  }
  const hunks: { at: number; length: number; text: string }[] = [];
  let at = 0;
  for (const [kind, text] of fastDiff(from, to, undefined, true)) {
    if (kind !== fastDiff.EQUAL) {
      const last = hunks.at(-1);
      const hunk = last && last.at + last.length === at ? last : { at, length: 0, text: '' };
      if (hunk !== last) hunks.push(hunk);
      if (kind === fastDiff.INSERT) hunk.text += text;
      else hunk.length += text.length;
    }
    if (kind !== fastDiff.INSERT) at += text.length;
  }
  return hunks.map((hunk) => widened(from, hunk));
}

/** Takes in the other half of each surrogate pair that a hunk would split. */
function widened(from: string, { at, length, text }: Hunk): Hunk {
  const start = splitsPair(from, at) ? at - 1 : at;
  const end = at + length + Number(splitsPair(from, at + length));
  const wide = from.slice(start, at) + text + from.slice(at + length, end);
  return { at: start, length: end - start, text: wide };
}

/**
 * Moves an inserted or deleted run back to the start of a word, if it reads the same from there. To
 * delete "two " from "two three" is not to delete "wo t", once somebody else edits "three".
 */
function wordStart(text: string, start: number, length: number): number {
  for (let at = start; length > 1; at--) {
    if (at === 0 || /\s/.test(text.charAt(at - 1))) return at;
    if (text[at - 1] !== text[at - 1 + length]) break;
  }
  return start;
}

function shifted(hunks: readonly Hunk[], by: number): Hunk[] {
  return hunks.map((hunk) => ({ ...hunk, at: hunk.at + by }));
}

/**
 * The hunks that turn one text into another. None splits a surrogate pair. `caret` is where typing
 * ended in the new text, which tells which of several equal letters is new.
 *
 * Devices must agree on the result where they show a plain value's edits, so it must never change.
 */
export function diff(from: string, to: string, caret?: number): Hunk[] {
  const shortest = Math.min(from.length, to.length);
  const sameEnd = (a: number, b: number): boolean =>
    from.slice(from.length - b, from.length - a) === to.slice(to.length - b, to.length - a);
  const afterCaret = to.length - (caret ?? to.length);
  const kept = afterCaret <= shortest && sameEnd(0, afterCaret) ? afterCaret : 0;
  let start = sharedLength(shortest - kept, (a, b) => from.slice(a, b) === to.slice(a, b));
  if (splitsPair(from, start) || splitsPair(to, start)) start--;
  let end = kept + sharedLength(shortest - start - kept, (a, b) => sameEnd(kept + a, kept + b));
  if (splitsPair(from, from.length - end) || splitsPair(to, to.length - end)) end--;
  if (start + end === shortest && caret === undefined) {
    const slide =
      start -
      wordStart(from.length > to.length ? from : to, start, Math.abs(from.length - to.length));
    [start, end] = [start - slide, end + slide];
  }
  const middle = (text: string): string => text.slice(start, text.length - end);
  return shifted(diffMiddle(middle(from), middle(to)), start);
}

/** Their text with our edits too, when both started from `base`. */
export function mergeTexts(base: string, ours: string, theirs: string): string {
  if (base === theirs) return ours;
  return applyHunks(theirs, rebaseHunks(diff(base, ours), diff(base, theirs)));
}
