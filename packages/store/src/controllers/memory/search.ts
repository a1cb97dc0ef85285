import { fold, isAscii } from '../../text/fold.ts';
import { encode } from './cesu.ts';
import { check, readEach, viewOf, type Read } from './image.ts';
import { all, cut, where, type Sieve } from './sieve.ts';
import { packTexts, Texts, type Sources } from './texts.ts';
import { inBatches, type Work } from './work.ts';

/**
 * The bytes of a row's signature. Four have a bit for each letter in its text, and sixteen a bit for
 * each pair of neighbouring bytes, by hash. A row that lacks a bit of a word cannot hold the word.
 */
const SIGNATURE = 20;
/** In each of four bytes: a one, and the bit by which A differs from a. */
const ONES = 0x01010101;
const CASES = 0x20202020;

function lower(byte: number): number {
  return (byte - 0x41) >>> 0 < 26 ? byte | 0x20 : byte;
}

const LOWER = Uint8Array.from({ length: 256 }, (_, byte) => lower(byte));
/** A letter has a bit to itself, and all other bytes share six. */
const LETTER_BITS = Int32Array.from(
  LOWER,
  (byte) => 1 << ((byte - 0x61) >>> 0 < 26 ? byte - 0x61 : 26 + (byte & 3) + (byte >> 7) * 2),
);

/** Adds the bits of some text to the signature that starts at `at`. */
function sign(bytes: Uint8Array, start: number, end: number, into: Uint8Array, at: number): void {
  if (start === end) return;
  let previous = LOWER[bytes[start] as number] as number;
  let letters = LETTER_BITS[previous] as number;
  for (let index = start + 1; index < end; index++) {
    const byte = LOWER[bytes[index] as number] as number;
    letters |= LETTER_BITS[byte] as number;
    const pair = Math.imul((previous << 8) | byte, 0x9e3779b1) >>> 25;
    (into[at + 4 + (pair >> 3)] as number) |= 1 << (pair & 7);
    previous = byte;
  }
  for (let index = 0; index < 4; index++) (into[at + index] as number) |= letters >> (8 * index);
}

/** Keeps the rows that have all of some bits at one place of their signatures. */
function withBits(signatures: DataView, place: number, bits: number): Sieve {
  return (rows) => {
    let kept = 0;
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at] as number;
      rows[kept] = row;
      kept += Number((signatures.getInt32(SIGNATURE * row + place, true) & bits) === bits);
    }
    return cut(rows, kept);
  };
}

/** Whether a row holds a word. It tries four places at once, by the word's first and last bytes. */
function includes({ bytes, view, starts }: Texts, row: number, word: Uint8Array): boolean {
  const span = word.length - 1;
  const firsts = Math.imul(word[0] as number, ONES) | CASES;
  const lasts = Math.imul(word[span] as number, ONES) | CASES;
  const end = (starts.at(row + 1) >>> 0) - span;
  const endOfLoads = bytes.length - span - 3;
  for (let four = starts.at(row) >>> 0; four < end; four += 4) {
    if (four < endOfLoads) {
      const differences =
        ((view.getInt32(four, true) | CASES) ^ firsts) |
        ((view.getInt32(four + span, true) | CASES) ^ lasts);
      // Only a byte of zero gains its top bit by losing one.
      if (((differences - ONES) & ~differences & (ONES << 7)) === 0) continue;
    }
    for (let at = four; at < four + 4 && at < end; at++) {
      let same = 0;
      while (same <= span && lower(bytes[at + same] as number) === word[same]) same++;
      if (same > span) return true;
    }
  }
  return false;
}

/** A searched column. Most text folds by lowering A to Z, and only the rest has a folded copy. */
interface Field {
  readonly texts: Texts;
  readonly folded: Texts;
}

function foldedCopy(text: string | null): string | null {
  if (text === null || isAscii(text)) return null;
  const folded = fold(text);
  let same = 0;
  while (same < text.length && folded.charCodeAt(same) === lower(text.charCodeAt(same))) same++;
  return same === text.length && same === folded.length ? null : folded;
}

function searched({ texts, folded }: Field, row: number): Texts {
  return folded.bytes.length > 0 && folded.has(row) ? folded : texts;
}

/** What a search of packed rows reads. It is part of the image, so nothing is built first. */
export class Search {
  readonly fields: readonly Field[];
  readonly signatures: Uint8Array;

  constructor(read: Read, columns: readonly Texts[]) {
    this.fields = columns.map((texts) => ({ texts, folded: new Texts(read) }));
    this.signatures = read();
    check(this.signatures.length === SIGNATURE * (columns[0]?.length ?? 0));
    check(this.fields.every(({ texts, folded }) => texts.length === folded.length));
  }

  /** Keeps the rows whose signatures allow all of the words. */
  mayHold(words: readonly string[]): Sieve {
    if (this.fields.length === 0) return where(() => false);
    const wanted = new Uint8Array(SIGNATURE);
    for (const word of words.map(encode)) sign(word, 0, word.length, wanted, 0);
    const places = [0, 4, 8, 12, 16].filter((place) => viewOf(wanted).getInt32(place) !== 0);
    const signatures = viewOf(this.signatures);
    return all(places.map((at) => withBits(signatures, at, viewOf(wanted).getInt32(at, true))));
  }

  /** Keeps the rows that hold a word, among those that may. */
  holds(text: string): Sieve {
    // A letter has a bit to itself, which settles the matter.
    if (/^[a-z]?$/.test(text)) return all([]);
    const [{ fields }, word] = [this, encode(text)];
    return where((row) => {
      for (const field of fields) if (includes(searched(field, row), row, word)) return true;
      return false;
    });
  }
}

/** The parts of a search, for columns that are packed already. */
export function* packSearch(
  old: Search,
  sources: Sources,
  columns: readonly Texts[],
  fresh: (n: number, field: number) => string | null,
): Work<Uint8Array[]> {
  const parts: Uint8Array[] = [];
  const fields: Field[] = [];
  for (const [field, { folded }] of old.fields.entries()) {
    const packed = yield* packTexts(folded, sources, (n) => foldedCopy(fresh(n, field)));
    parts.push(...packed);
    fields.push({ texts: columns[field] as Texts, folded: new Texts(readEach(packed)) });
  }
  const length = fields.length && sources.length;
  const signatures = new Uint8Array(SIGNATURE * length);
  yield* inBatches(length, (row, end) => {
    let cost = end - row;
    while (row < end) {
      const [source, at] = [sources[row] as number, SIGNATURE * row];
      let run = 1;
      if (source >= 0) {
        while (row + run < end && sources[row + run] === source + run) run++;
        signatures.set(old.signatures.subarray(SIGNATURE * source, SIGNATURE * (source + run)), at);
      } else {
        for (const field of fields) {
          const { bytes, starts } = searched(field, row);
          sign(bytes, starts.at(row) >>> 0, starts.at(row + 1) >>> 0, signatures, at);
          cost += starts.at(row + 1) - starts.at(row);
        }
      }
      row += run;
    }
    return cost;
  });
  return [...parts, signatures];
}
