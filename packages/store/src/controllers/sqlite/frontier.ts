/** Beyond this many links of one row, a look-up costs less than going through them. */
const MOST_OTHERS = 256;

/**
 * The rows that have no link yet, on one side of a relation. A record is mostly linked soon after it
 * is created or arrives, and this knows with no look-up that such a link is new.
 */
export class Frontier {
  /** 1 for each row beyond `highest` that was linked since. */
  private linked = new Uint8Array();
  /** The latest row to get its first link, and all that it was ever linked to. */
  private latest = 0;
  private others: number[] = [];

  /** `highest` is the highest row number that has a link now. */
  constructor(private readonly highest: number) {}

  excludes(own: number, other: number): boolean {
    return own === this.latest ? !this.others.includes(other) : this.isUnlinked(own);
  }

  add(own: number, other: number): void {
    if (this.isUnlinked(own)) {
      const { linked } = this;
      const at = own - this.highest;
      if (at >= linked.length) (this.linked = new Uint8Array(2 * at)).set(linked);
      this.linked[at] = 1;
      this.latest = own;
      this.others = [];
    }
    if (own === this.latest && this.others.push(other) > MOST_OTHERS) this.latest = 0;
  }

  private isUnlinked(own: number): boolean {
    return own > this.highest && this.linked[own - this.highest] !== 1;
  }
}
