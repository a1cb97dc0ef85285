/** What a run of journal entries adds up to. */
export interface Sum {
  /** About what it costs, in bytes, to leave them in the journal. */
  readonly weight: number;
  /** How many transactions of this device they hold. */
  readonly local: number;
  /** The size of the entries that hold those. */
  readonly localBytes: number;
}

const NOTHING: Sum = { weight: 0, local: 0, localBytes: 0 };

function add(a: Sum, b: Sum, sign: 1 | -1): Sum {
  return {
    weight: a.weight + sign * b.weight,
    local: a.local + sign * b.local,
    localBytes: a.localBytes + sign * b.localBytes,
  };
}

/** Running totals of the entries after `start` and up to `end`, so that any run is summed at once. */
export class Totals {
  end: number;
  private readonly upTo = new Map<number, Sum>();

  constructor(public start = 0) {
    this.end = start;
    this.upTo.set(start, NOTHING);
  }

  /** Adds the entry after `end`. */
  push(entry: Sum): void {
    const total = add(this.at(this.end), entry, 1);
    this.upTo.set(++this.end, total);
  }

  /** Adds the entry at `start`. */
  unshift(entry: Sum): void {
    const total = add(this.at(this.start), entry, -1);
    this.upTo.set(--this.start, total);
  }

  /** Forgets the entries up to a position. */
  trim(position: number): void {
    while (this.start < Math.min(position, this.end)) this.upTo.delete(this.start++);
  }

  /** The sum of the known entries after one position, up to another. */
  between(after: number, until = this.end): Sum {
    return add(this.at(until), this.at(after), -1);
  }

  /** The last position up to which the sum of the entries after `after` still fits. */
  reach(after: number, fits: (sum: Sum) => boolean): number {
    let [low, high] = [after, this.end];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (fits(this.between(after, middle))) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  private at(position: number): Sum {
    return this.upTo.get(Math.max(this.start, Math.min(position, this.end))) as Sum;
  }
}
