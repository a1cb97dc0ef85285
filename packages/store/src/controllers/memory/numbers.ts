import { check, viewOf } from './image.ts';
import { cut, type Sieve } from './sieve.ts';
import { inBatches, type Work } from './work.ts';

/** Each block of 64 values has a base, which is the least of them. */
const BLOCK_BITS = 6;
const BLOCK = 1 << BLOCK_BITS;
/** The length in four bytes, and the width in one. */
const HEADER = 5;
/** The width of a column that holds its values as they are. */
const FLOAT = 64;

function startOfValues(length: number): number {
  return HEADER + 8 * Math.ceil(length / BLOCK);
}

/** Four spare bytes let the last value be read like the others. */
function sizeOf(length: number, width: number): number {
  return startOfValues(length) + Math.ceil((length * width) / 8) + 4;
}

/**
 * A column of numbers. Integers are held as their distance from a base, in as few bits as the
 * column needs, so that flags, offsets and dates take little room. A missing value is `NaN`.
 */
export class Numbers {
  readonly length: number;
  private readonly view: DataView;
  private readonly width: number;
  private readonly start: number;
  private readonly mask: number;
  /** The distance that stands for a missing value: all ones. */
  private readonly missing: number;

  constructor(bytes: Uint8Array) {
    const isEmpty = bytes.length < HEADER;
    this.view = viewOf(bytes);
    this.length = isEmpty ? 0 : this.view.getUint32(0, true);
    this.width = isEmpty ? 0 : this.view.getUint8(4);
    this.start = startOfValues(this.length);
    this.mask = (2 ** this.width - 1) | 0;
    this.missing = this.mask || -1;
    check(bytes.length === 0 || bytes.length === sizeOf(this.length, this.width));
  }

  at(row: number): number {
    const { view, width, start } = this;
    if (width === FLOAT) return view.getFloat64(start + 8 * row, true);
    const bit = row * width;
    const distance = (view.getInt32(start + (bit >>> 3), true) >> (bit & 7)) & this.mask;
    if (distance === this.missing) return NaN;
    return view.getFloat64(HEADER + 8 * (row >> BLOCK_BITS), true) + (distance >>> 0);
  }

  has(row: number): boolean {
    return !Number.isNaN(this.at(row));
  }

  /** Whether every row has a certain value, as nearly every row is visible. */
  isAll(value: number): boolean {
    let at = HEADER;
    while (at < this.start && this.view.getFloat64(at, true) === value) at += 8;
    return this.width === 0 && at === this.start;
  }

  /** Keeps the rows whose value is from `least` to `most`, and is not `except`. */
  between(least: number, most: number, except = NaN): Sieve {
    return (rows) => {
      let kept = 0;
      for (let at = 0; at < rows.length; at++) {
        const row = rows[at] as number;
        const value = this.at(row);
        // Without a branch, which the processor would often guess wrong.
        rows[kept] = row;
        kept += Number(value >= least) & Number(value <= most) & Number(value !== except);
      }
      return cut(rows, kept);
    };
  }

  /** The values from `start` up to `end`, of a column of row numbers or the like. */
  slice(start: number, end: number): Int32Array {
    const { view, width, mask, start: first } = this;
    const values = new Int32Array(end - start);
    for (let row = start; row < end;) {
      const base = view.getFloat64(HEADER + 8 * (row >> BLOCK_BITS), true) | 0;
      for (const last = Math.min(end - 1, row | (BLOCK - 1)); row <= last; row++) {
        const bit = row * width;
        values[row - start] =
          base + ((view.getInt32(first + (bit >>> 3), true) >> (bit & 7)) & mask);
      }
    }
    return values;
  }
}

/** Writes the base of each block, and gives how many distinct distances there must be room for. */
function findBases(values: Float64Array, bases: Float64Array, start: number, end: number): number {
  let room = 0;
  for (let first = start; first < end; first += BLOCK) {
    let [least, most, hasMissing] = [Infinity, -Infinity, false];
    for (let row = first; row < Math.min(first + BLOCK, end); row++) {
      const value = values[row] as number;
      if (Number.isNaN(value)) hasMissing = true;
      else if (!Number.isSafeInteger(value) || Object.is(value, -0)) return Infinity;
      if (value < least) least = value;
      if (value > most) most = value;
    }
    bases[first >> BLOCK_BITS] = least > most ? NaN : least;
    if (least < most || (least === most && hasMissing)) room = Math.max(room, most - least + 2);
  }
  return room;
}

/** The bytes of a column of numbers. */
export function* packNumbers(length: number, valueAt: (row: number) => number): Work<Uint8Array> {
  const values = new Float64Array(length);
  const bases = new Float64Array(Math.ceil(length / BLOCK));
  let room = 0;
  yield* inBatches(length, (start, end) => {
    for (let row = start; row < end; row++) values[row] = valueAt(row);
    room = Math.max(room, findBases(values, bases, start, end));
    return 3 * (end - start);
  });
  // A value is read with one load of 32 bits, of which up to 7 belong to the value before.
  const width = room > 2 ** 32 ? FLOAT : room > 2 ** 25 ? 32 : room && 32 - Math.clz32(room - 1);

  const bytes = new Uint8Array(sizeOf(length, width));
  const view = viewOf(bytes);
  const [first, missing] = [startOfValues(length), 2 ** width - 1];
  view.setUint32(0, length, true);
  view.setUint8(4, width);
  if (width !== FLOAT) bases.forEach((base, at) => view.setFloat64(HEADER + 8 * at, base, true));
  yield* inBatches(width && length, (start, end) => {
    for (let row = start; row < end; row++) {
      const value = values[row] as number;
      if (width === FLOAT) {
        view.setFloat64(first + 8 * row, value, true);
        continue;
      }
      const distance = Number.isNaN(value) ? missing : value - (bases[row >> BLOCK_BITS] as number);
      const at = first + ((row * width) >>> 3);
      view.setInt32(at, view.getUint8(at) | (distance << ((row * width) & 7)), true);
    }
    return end - start;
  });
  return bytes;
}
