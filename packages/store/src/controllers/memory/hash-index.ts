import { encode } from './cesu.ts';
import type { Texts } from './texts.ts';

export function hash(bytes: Uint8Array, start: number, end: number): number {
  let sum = 0;
  for (let at = start; at < end; at++) sum = (Math.imul(sum, 31) + (bytes[at] as number)) | 0;
  return sum >>> 0;
}

/**
 * Finds the rows that hold a text, for a query that looks up many, as an import does. A sorted index
 * would work out a dozen sort keys for each. This is built on demand, and is in no image.
 */
export class HashIndex {
  /** The rows with one hash form a chain, which ends at -1. */
  private readonly firsts: Int32Array;
  private readonly nexts: Int32Array;

  constructor(private readonly texts: Texts) {
    const { bytes, starts, length } = texts;
    this.firsts = new Int32Array(length | 1).fill(-1);
    this.nexts = new Int32Array(length);
    for (let row = 0; row < length; row++) {
      if (!texts.has(row)) continue;
      const start = starts.at(row) >>> 0;
      const end = texts.compare(row, '') === 0 ? start : starts.at(row + 1) >>> 0;
      const chain = hash(bytes, start, end) % this.firsts.length;
      this.nexts[row] = this.firsts[chain] as number;
      this.firsts[chain] = row;
    }
  }

  rowsWith(text: string): number[] {
    const bytes = encode(text);
    const rows: number[] = [];
    let row = this.firsts[hash(bytes, 0, bytes.length) % this.firsts.length] as number;
    for (; row >= 0; row = this.nexts[row] as number) {
      if (this.texts.compare(row, text) === 0) rows.push(row);
    }
    return rows;
  }
}
