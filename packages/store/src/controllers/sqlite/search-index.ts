import type { Connection } from './connection.ts';
import { Dictionary } from './dictionary.ts';
import { splitIntegers, splitTexts } from './escape.ts';
import { patternOf, SEGMENT, Segment, type Pattern } from './segment.ts';
import { sizeOf, type Table } from './table.ts';

/** How many steps of typing are kept, for the next letter to narrow and for Backspace to return to. */
const MOST_STEPS = 16;
/** A segment starts a new dictionary when the last has room for fewer tokens than this. */
const LEAST_ROOM = 8192;

/** A row with more bytes of text is read by itself, as one string could not hold many such. */
const LONG_ROW = 32 * 1024;

interface Step {
  readonly words: readonly string[];
  readonly flags: Uint8Array;
}

/** Whether all that holds the `narrower` words must hold the `wider` ones. */
function implies(narrower: readonly string[], wider: readonly string[]): boolean {
  return wider.every((part) => narrower.some((word) => word.includes(part)));
}

/**
 * Substring search. A word is looked for among the distinct tokens, and then the rows are scanned
 * for those: over ten times faster than a scan in SQL.
 */
export class SearchIndex {
  private readonly segments: (Segment | undefined)[] = [];
  private dictionary: Dictionary | undefined;
  /** The latest searches, each narrower than the one before. */
  private steps: Step[] = [];
  /** The flags of earlier steps. Fresh memory is slow to touch. */
  private readonly spare: Uint8Array[] = [];

  constructor(
    private readonly connection: Connection,
    private readonly table: Table,
  ) {}

  /** Notes that a row's text or visibility changed. */
  touch(n: number): void {
    const index = Math.floor(n / SEGMENT);
    if (index < this.segments.length) this.segments[index] = undefined;
    if (this.steps.length > 0) this.steps = [];
  }

  /** Reads one segment ahead of the first search, and says whether there was one to read. */
  warm(): boolean {
    if (this.table.layout.search.length === 0) return false;
    for (let index = 0; index < this.count; index++) {
      if (this.segments[index]) continue;
      this.segment(index);
      return true;
    }
    return false;
  }

  /**
   * 1 at the number of each visible row that holds all the words, of which there is at least one.
   * The array holds until the next call.
   */
  find(words: readonly string[]): Uint8Array {
    const kept = this.steps.filter((step) => implies(words, step.words)).slice(-MOST_STEPS);
    for (const step of this.steps) if (!kept.includes(step)) this.spare.push(step.flags);
    this.steps = kept;
    const last = kept.at(-1);
    if (last && implies(last.words, words)) return last.flags;
    // Reading adds to the dictionary, so it comes before any word is looked up there.
    for (let index = 0; index < this.count; index++) this.segment(index);
    const flags = this.takeFlags();
    if (last) flags.set(last.flags);
    else flags.fill(1);
    for (const word of words)
      if (!last?.words.includes(word) && flags.includes(1)) this.sift(flags, word);
    this.steps.push({ words, flags });
    return flags;
  }

  /** The id of a row that `find` has flagged. */
  idOf(n: number): string {
    return this.segment(Math.floor(n / SEGMENT)).idAt(n % SEGMENT);
  }

  private get count(): number {
    return Math.floor(this.table.lastNumber / SEGMENT) + 1;
  }

  private takeFlags(): Uint8Array {
    const spare = this.spare.pop();
    const length = this.count * SEGMENT;
    return spare?.length === length ? spare : new Uint8Array(length);
  }

  private sift(flags: Uint8Array, word: string): void {
    const patterns = new Map<Dictionary, Pattern>();
    for (let index = 0; index < this.count; index++) {
      const segment = this.segment(index);
      const { dictionary } = segment;
      if (!patterns.has(dictionary)) patterns.set(dictionary, patternOf(word, dictionary));
      segment.sift(patterns.get(dictionary) as Pattern, flags, index * SEGMENT);
    }
  }

  private segment(index: number): Segment {
    return (this.segments[index] ??= this.read(index));
  }

  private longText(n: number): string {
    const row = this.table.at(n);
    return this.table.layout.search.map((column) => `${row?.values[column] ?? ''} `).join('');
  }

  private read(index: number): Segment {
    const { name, layout } = this.table;
    // No word holds a space, so none spans two fields.
    const size = sizeOf(layout.search.map((column) => `c${column}`));
    const fields = `concat(${layout.search.map((column) => `c${column}, ' '`).join(', ') || "''"})`;
    const text = `iif(${size} > ${LONG_ROW}, '', ${fields})`;
    const [joinedNumbers, joinedIds, joinedTexts] =
      this.connection.first(
        `SELECT group_concat(n), group_concat(id, char(1)), group_concat(${text}, char(1))
         FROM ${name} NOT INDEXED WHERE n >= ? AND n < ? AND v = 1`,
        [index * SEGMENT, (index + 1) * SEGMENT],
      ) ?? [];
    const [ids, texts] = [splitTexts(joinedIds), splitTexts(joinedTexts)];
    const rows = splitIntegers(joinedNumbers).map((n, at) => ({
      n,
      id: ids[at] as string,
      text: texts[at] || this.longText(n),
    }));
    if (!this.dictionary || this.dictionary.room < LEAST_ROOM) this.dictionary = new Dictionary();
    return new Segment(this.dictionary, rows);
  }
}
