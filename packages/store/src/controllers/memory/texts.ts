import { decode, encodeInto, MOST_BYTES } from './cesu.ts';
import { check, viewOf, type Read } from './image.ts';
import { Numbers, packNumbers } from './numbers.ts';
import { inBatches, type Work } from './work.ts';

/** A missing value takes no bytes, so the empty text is this byte, which is in no other. */
const EMPTY = 0xff;
/** Reads this close together are taken for a run, and decode their block of rows, if it is small. */
const NEAR = 4;
const BLOCK_BITS = 6;
const MOST_READ_AHEAD = 16 * 1024;

/**
 * Where each row of a new column comes from: the number of a row in the old column, or `~n` for the
 * fresh value `n`.
 */
export type Sources = ArrayLike<number>;

/** A buffer that starts with the first `size` of some bytes, and has room for `more`. */
function withRoom(
  bytes: Uint8Array<ArrayBuffer>,
  size: number,
  more: number,
): Uint8Array<ArrayBuffer> {
  if (size + more <= bytes.length) return bytes;
  const larger = new Uint8Array(2 * size + more);
  larger.set(bytes.subarray(0, size));
  return larger;
}

/** A column of texts: their bytes end to end, and where each starts. */
export class Texts {
  readonly length: number;
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly starts: Numbers;
  private latestRow = -Infinity;
  /** The block whose texts are decoded. */
  private block = -1;
  private decoded: string[] = [];
  private scratch: Uint8Array<ArrayBuffer> | undefined;

  constructor(read: Read) {
    this.bytes = read();
    this.view = viewOf(this.bytes);
    this.starts = new Numbers(read());
    this.length = Math.max(0, this.starts.length - 1);
    check(this.bytes.length === (this.length && this.starts.at(this.length)));
  }

  at(row: number): string | null {
    const start = this.starts.at(row);
    const end = this.starts.at(row + 1);
    if (start === end) return null;
    const isNear = row !== this.latestRow && Math.abs(row - this.latestRow) <= NEAR;
    this.latestRow = row;
    if (isNear && row >> BLOCK_BITS !== this.block) this.readAhead(row >> BLOCK_BITS);
    if (row >> BLOCK_BITS === this.block) return this.decoded[row % (1 << BLOCK_BITS)] as string;
    return this.bytes[start] === EMPTY ? '' : decode(this.bytes, start, end);
  }

  /** The texts of some rows, decoded at once: a call of the decoder costs more than a short text. */
  pick(rows: ArrayLike<number>): string[] {
    const { bytes, starts } = this;
    const ends = [0];
    let joined = (this.scratch ??= new Uint8Array(Math.min(bytes.length, MOST_READ_AHEAD)));
    let [size, units] = [0, 0];
    for (let at = 0; at < rows.length; at++) {
      const end = starts.at((rows[at] as number) + 1) >>> 0;
      let from = starts.at(rows[at] as number) >>> 0;
      joined = withRoom(joined, size, end - from);
      while (from < end && bytes[from] !== EMPTY) {
        // Each code unit has one byte that does not continue another.
        if (((joined[size++] = bytes[from++] as number) & 0xc0) !== 0x80) units++;
      }
      ends.push(units);
    }
    const all = decode(joined, 0, size);
    return ends.slice(1).map((end, at) => all.slice(ends[at], end));
  }

  has(row: number): boolean {
    return this.starts.at(row) < this.starts.at(row + 1);
  }

  /** Orders a row's text, which must be present, against a text. It decodes no more than it must. */
  compare(row: number, text: string): number {
    const { bytes } = this;
    const start = this.starts.at(row) >>> 0;
    const length = bytes[start] === EMPTY ? 0 : (this.starts.at(row + 1) >>> 0) - start;
    for (let index = 0; index < length && index < text.length; index++) {
      const byte = bytes[start + index] as number;
      const unit = text.charCodeAt(index);
      if (byte >= 0x80 && unit >= 0x80) {
        const own = this.at(row) as string;
        return own === text ? 0 : own < text ? -1 : 1;
      }
      if (byte !== unit) return byte - unit;
    }
    return length - text.length;
  }

  private readAhead(block: number): void {
    const [start, end] = [block << BLOCK_BITS, Math.min((block + 1) << BLOCK_BITS, this.length)];
    if (this.starts.at(end) - this.starts.at(start) > MOST_READ_AHEAD) return;
    this.decoded = this.pick(Array.from({ length: end - start }, (_, at) => start + at));
    this.block = block;
  }
}

/** The parts of a column of texts. Runs of old rows are copied as bytes. */
export function* packTexts(
  old: Texts,
  sources: Sources,
  fresh: (n: number) => string | null,
): Work<Uint8Array[]> {
  const starts = new Uint32Array(sources.length + 1);
  let bytes = new Uint8Array(old.bytes.length + (old.bytes.length >>> 4));
  let size = 0;

  function write(text: string | null): void {
    if (text === null) return;
    bytes = withRoom(bytes, size, MOST_BYTES * text.length + 1);
    if (text === '') bytes[size++] = EMPTY;
    else size = encodeInto(text, bytes, size);
  }

  /** Copies the old rows that follow each other from `row` on, and gives the row after them. */
  function copyRun(row: number, end: number): number {
    let source = sources[row] as number;
    const from = old.starts.at(source);
    do starts[++row] = size + old.starts.at(++source) - from;
    while (row < end && sources[row] === source);
    const run = old.bytes.subarray(from, old.starts.at(source));
    bytes = withRoom(bytes, size, run.length);
    bytes.set(run, size);
    size += run.length;
    return row;
  }

  yield* inBatches(sources.length, (row, end) => {
    let cost = end - row;
    while (row < end) {
      const [source, before] = [sources[row] as number, size];
      if (source >= 0) {
        row = copyRun(row, end);
        cost += (size - before) / 8;
      } else {
        write(fresh(~source));
        starts[++row] = size;
        cost += 40 + size - before;
      }
    }
    return cost;
  });
  return [bytes.subarray(0, size), yield* packNumbers(starts.length, (at) => starts[at] as number)];
}
