import { fold, isAscii } from '../../text/fold.ts';
import { tokensOf, type Dictionary } from './dictionary.ts';

/** Row numbers per segment. A write makes only its own segment stale. */
export const SEGMENT = 256;

/** The engine searches a segment for one token in the time that script walks this many rows. */
const SEEK_COST = 20;
/** The flag of a row that was found, until its segment has been sifted. */
const FOUND = 2;
/** A call takes only so many arguments. */
const MOST_ARGUMENTS = 8192;

type Offsets = Uint16Array | Uint32Array;

/** A search word in the terms of one dictionary: a run of tokens, of which the ends may be cut. */
export interface Pattern {
  readonly word: string;
  /** The tokens that it can start in, as a list and as marks. */
  readonly firsts: readonly number[];
  readonly first: Uint8Array;
  readonly middle: readonly number[];
  /** Marks the tokens that it can end in, unless it lies within one. */
  readonly last: Uint8Array | undefined;
}

export function patternOf(word: string, dictionary: Dictionary): Pattern {
  function marks(tokens: readonly number[]): Uint8Array {
    const marked = new Uint8Array(dictionary.size);
    for (let at = 0; at < tokens.length; at++) marked[tokens[at] as number] = 1;
    return marked;
  }
  const parts = tokensOf(word);
  // A part that others follow ends as a token does, so wherever it is found, it is at the end.
  const firsts = dictionary.holding(parts.shift() ?? '', true);
  const end = parts.pop();
  return {
    word,
    firsts,
    first: marks(firsts),
    middle: parts.map((part) => dictionary.numberOf(part)),
    last: end === undefined ? undefined : marks(dictionary.holding(end, false)),
  };
}

function packed(offsets: Uint32Array): Offsets {
  return (offsets.at(-1) as number) <= 0xffff ? new Uint16Array(offsets) : offsets;
}

function stringOf(units: Uint16Array): string {
  const runs: string[] = [];
  for (let at = 0; at < units.length; at += MOST_ARGUMENTS)
    runs.push(Reflect.apply(String.fromCharCode, null, units.subarray(at, at + MOST_ARGUMENTS)));
  return runs.join('');
}

/** A visible row, as a search needs it. */
export interface SearchRow {
  readonly n: number;
  readonly id: string;
  /** Its search fields, each followed by a space. */
  readonly text: string;
}

/** The ids and the folded text of a run of rows. The text is token numbers, a third of its size. */
export class Segment {
  /** One code unit for each token. A string is searched ten times faster than a typed array. */
  private readonly tokens: string;
  private readonly ids: string;
  /** Where the tokens, and the id, of each place start. A missing or hidden row has neither. */
  private readonly starts: Offsets;
  private readonly idStarts: Offsets;
  /** The folded text of the rows that were too long for the dictionary, by place. */
  private plain: Map<number, string> | undefined;

  /** `rows` are in the order of their numbers. */
  constructor(
    readonly dictionary: Dictionary,
    rows: readonly SearchRow[],
  ) {
    const texts = rows.map(({ text }) => (isAscii(text) ? text : fold(text)));
    const tokens = new Uint16Array(texts.reduce((sum, text) => sum + text.length, 0));
    const starts = new Uint32Array(SEGMENT + 1);
    const idStarts = new Uint32Array(SEGMENT + 1);
    let [count, idLength, place] = [0, 0, 0];
    const reach = (end: number): void => {
      for (; place <= end; place++) {
        starts[place] = count;
        idStarts[place] = idLength;
      }
    };
    rows.forEach(({ n, id, text: original }, at) => {
      const text = texts[at] as string;
      reach(n % SEGMENT);
      if (text.length <= dictionary.room) count = dictionary.number(text, tokens, count);
      else (this.plain ??= new Map()).set(n % SEGMENT, fold(original));
      idLength += id.length;
    });
    reach(SEGMENT);
    this.tokens = stringOf(tokens.subarray(0, count));
    this.starts = packed(starts);
    this.idStarts = packed(idStarts);
    this.ids = rows.map(({ id }) => id).join('');
  }

  idAt(place: number): string {
    return this.ids.slice(this.idStarts[place], this.idStarts[place + 1]);
  }

  /** Clears the flags of its rows that do not hold a pattern. Its first row's flag is at `base`. */
  sift(pattern: Pattern, flags: Uint8Array, base: number): void {
    let flagged = 0;
    for (let at = base; at < base + SEGMENT; at++) flagged += flags[at] as number;
    if (flagged === 0) return;
    for (const [place, text] of this.plain ?? [])
      if (flags[base + place] === 1 && text.includes(pattern.word)) flags[base + place] = FOUND;
    if (pattern.firsts.length * SEEK_COST < flagged) this.seek(pattern, flags, base);
    else this.walk(pattern, flags, base);
    for (let at = base; at < base + SEGMENT; at++) flags[at] = (flags[at] as number) >> 1;
  }

  private seek(pattern: Pattern, flags: Uint8Array, base: number): void {
    const { tokens, starts } = this;
    for (const token of pattern.firsts) {
      const unit = String.fromCharCode(token);
      let place = 0;
      for (let at = tokens.indexOf(unit); at >= 0; at = tokens.indexOf(unit, at + 1)) {
        while ((starts[place + 1] as number) <= at) place++;
        if (flags[base + place] === 1 && this.goesOn(at, starts[place + 1] as number, pattern))
          flags[base + place] = FOUND;
      }
    }
  }

  private walk(pattern: Pattern, flags: Uint8Array, base: number): void {
    const { tokens, starts } = this;
    const { first, last } = pattern;
    for (let place = 0; place < SEGMENT; place++) {
      if (flags[base + place] !== 1) continue;
      for (let at = starts[place] as number, end = starts[place + 1] as number; at < end; at++) {
        if (first[tokens.charCodeAt(at)] === 0) continue;
        if (last && !this.goesOn(at, end, pattern)) continue;
        flags[base + place] = FOUND;
        break;
      }
    }
  }

  /** Whether the rest of a pattern follows the token at `at`, before `end`. */
  private goesOn(at: number, end: number, { middle, last }: Pattern): boolean {
    if (!last) return true;
    const { tokens } = this;
    const lastAt = at + middle.length + 1;
    if (lastAt >= end || last[tokens.charCodeAt(lastAt)] === 0) return false;
    for (let index = 0; index < middle.length; index++)
      if (tokens.charCodeAt(at + 1 + index) !== middle[index]) return false;
    return true;
  }
}
