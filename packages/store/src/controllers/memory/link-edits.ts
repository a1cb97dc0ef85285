import type { Link, Side } from '../controller.ts';

const LONG_CHAIN = 16;

/** The edits that have each row on one side form a chain, which costs far less than a map for each. */
class Chains {
  /** The row of each edit. */
  readonly rows: number[] = [];
  /** The edit before each in its chain, or -1. */
  readonly previous: number[] = [];
  /** By row, one more than its latest edit. */
  private heads = new Int32Array(0);

  latest(row: number): number {
    return row >= 0 && row < this.heads.length ? (this.heads[row] as number) - 1 : -1;
  }

  add(row: number): void {
    this.previous.push(this.latest(row));
    if (row >= this.heads.length) {
      const { heads } = this;
      (this.heads = new Int32Array(2 * row + 1)).set(heads);
    }
    this.heads[row] = this.rows.push(row);
  }

  each(row: number, visit: (edit: number) => unknown): void {
    for (let edit = this.latest(row); edit >= 0; edit = this.previous[edit] as number) visit(edit);
  }
}

/** The links that were written since a relation was packed. Each pair of rows has a number. */
export class LinkEdits implements Record<Side, Chains> {
  readonly from = new Chains();
  readonly to = new Chains();
  /** A link that was removed again has no state. */
  readonly states: (string | undefined)[] = [];
  readonly visible: boolean[] = [];
  /** For a `from` row whose chain has proved too long to follow, its edits by `to` row. */
  private readonly crowded = new Map<number, Map<number, number>>();

  /** The number of a pair, or -1. */
  find(from: number, to: number): number {
    // One of the two chains is nearly always short, so both are followed at once.
    let left = this.from.latest(from);
    let right = this.to.latest(to);
    for (let steps = 0; steps < LONG_CHAIN; steps++) {
      if (left < 0 || right < 0) return -1;
      if (this.from.rows[right] === from) return right;
      if (this.to.rows[left] === to) return left;
      left = this.from.previous[left] as number;
      right = this.to.previous[right] as number;
    }
    let byTo = this.crowded.get(from);
    if (!byTo) {
      this.crowded.set(from, (byTo = new Map<number, number>()));
      this.from.each(from, (each) => byTo?.set(this.to.rows[each] as number, each));
    }
    return byTo.get(to) ?? -1;
  }

  /** Gives a new pair its number. */
  add(from: number, to: number): number {
    const edit = this.from.rows.length;
    this.from.add(from);
    this.to.add(to);
    if (this.crowded.size > 0) this.crowded.get(from)?.set(to, edit);
    return edit;
  }

  set(edit: number, link: Link | undefined): void {
    this.states[edit] = link?.state;
    this.visible[edit] = link?.visible ?? false;
  }
}
