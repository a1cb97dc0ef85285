import type { Place, Point } from '@keelson/sync/protocol';

const MOST_KEPT = 1000;

/**
 * How many entries lay beyond recent pages. Counting them anew for each page would make a long pull
 * quadratic. A count holds for as long as the head is the same, in any process.
 */
export class Remainders {
  private readonly counts = new Map<string, number>();

  get(account: string, head: Point, place: Place): number | undefined {
    return this.counts.get(keyOf(account, head, place));
  }

  set(account: string, head: Point, place: Place, count: number): void {
    if (this.counts.size >= MOST_KEPT) this.counts.clear();
    this.counts.set(keyOf(account, head, place), count);
  }
}

function keyOf(account: string, { seq, mark }: Point, place: Place): string {
  return [account, seq, mark, ...place].join();
}
