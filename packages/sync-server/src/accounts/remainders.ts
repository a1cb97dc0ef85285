import type { Place, Point } from '@keelson/sync/protocol';
import type { AccountView } from './account.ts';
import { comparePlaces, countBetween, END } from './pages.ts';

const MOST_ACCOUNTS = 1000;
const MOST_PULLS = 16;

/** How many entries lay from a place on, at a head. */
interface Count {
  readonly head: Point;
  readonly place: Place;
  readonly entries: number;
}

/**
 * How many entries lie beyond a page. Counting them anew for each would make a long pull quadratic,
 * so a count goes on from an earlier page's, less what other processes served and plus what was
 * committed since. An entry that has moved meanwhile counts twice, until the last page.
 */
export class Remainders {
  private readonly counts = new Map<string, Count[]>();

  /** `start` is that of a page with `served` entries, unless it is a pull's first. */
  async beyond(
    view: AccountView,
    head: Point,
    start: Place | null,
    served: number,
    next: Place,
  ): Promise<number> {
    const known = this.counts.get(view.account) ?? [];
    const [earlier] = known
      .filter(
        (it) =>
          start &&
          comparePlaces(it.place, start) <= 0 &&
          next[0] <= it.head.seq &&
          it.head.seq <= head.seq,
      )
      .sort((a, b) => comparePlaces(b.place, a.place) || b.head.seq - a.head.seq);
    let entries: number;
    if (earlier && start) {
      const passed = served + (await countBetween(view, earlier.place, start));
      const added = await countBetween(view, [earlier.head.seq + 1, 0], [head.seq + 1, 0]);
      entries = Math.max(earlier.entries - passed + added, 1);
    } else {
      entries = await countBetween(view, next, END);
    }

    if (this.counts.size >= MOST_ACCOUNTS) this.counts.clear();
    const others = known.filter((it) => it !== earlier).slice(1 - MOST_PULLS);
    this.counts.set(view.account, [...others, { head, place: next, entries }]);
    return entries;
  }
}
