/** Beyond this many links of one row, a look-up costs less than going through them. */
const MOST_OTHERS = 256;

/** Stands for a row number. A shift counts modulo 32. */
function bitOf(other: number): number {
  return 1 << other;
}

/**
 * What is known of the rows that had no link at first, on one side of a relation. A record is mostly
 * linked soon after it is created or arrives, and this knows with no look-up that such a link is new.
 */
export class Frontier {
  /** For each row beyond `highest`, the bits of all that it was ever linked to. */
  private bits = new Int32Array();
  /** The latest row to get its first link, and exactly what it was ever linked to. */
  private latest = 0;
  private others: number[] = [];

  /** `highest` is the highest row number that has a link now. */
  constructor(private readonly highest: number) {}

  excludes(own: number, other: number): boolean {
    if (own <= this.highest) return false;
    if (own === this.latest) return !this.others.includes(other);
    return ((this.bits[own - this.highest] ?? 0) & bitOf(other)) === 0;
  }

  add(own: number, other: number): void {
    const at = own - this.highest;
    if (at <= 0) return;
    const { bits } = this;
    if (at >= bits.length) (this.bits = new Int32Array(2 * at)).set(bits);
    const held = this.bits[at] as number;
    this.bits[at] = held | bitOf(other);
    if (held === 0) {
      this.latest = own;
      this.others = [];
    }
    if (own === this.latest && this.others.push(other) > MOST_OTHERS) this.latest = 0;
  }
}
