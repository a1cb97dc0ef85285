import type { Plan, Row } from '../controller.ts';
import { compareKeys, orderKey } from '../evaluate.ts';
import type { Connection } from './connection.ts';
import { splitIntegers, splitTexts } from './escape.ts';
import { buildSelect, type Select, type Source } from './select.ts';

const MOST_LISTS = 3;
/** Past this many changed rows, reading a list again costs less than patching it. */
const MOST_STALE = 256;

/** All the rows of a query without its search, in order. */
export interface WholeList {
  readonly numbers: number[];
  /** Only for a list whose ids were asked for. */
  readonly ids: string[] | undefined;
}

interface Kept extends WholeList {
  readonly key: string;
  /** The rows that changed since it was last right. */
  readonly stale: Set<number>;
}

/** A query without its window. */
export type Listing = Omit<Plan, 'offset' | 'limit'>;

function keyOf({ sql, values }: Select): string {
  // JSON alone would make both infinities null.
  return JSON.stringify([sql, values.map((value) => `${typeof value} ${value}`)]);
}

/** The long lists that were read lately. While someone types, each keystroke only filters one. */
export class WholeLists {
  private kept: Kept[] = [];

  constructor(
    private readonly connection: Connection,
    private readonly source: Source,
  ) {}

  /** Notes that a row, or one of its links, changed. */
  touch(n: number): void {
    if (this.kept.length === 0) return;
    for (const { stale } of this.kept) stale.add(n);
    this.kept = this.kept.filter(({ stale }) => stale.size <= MOST_STALE);
  }

  /** The list of a query, brought up to date, if it is kept. */
  known(listing: Listing, select: Select): WholeList | undefined {
    if (this.kept.length === 0) return undefined;
    const key = keyOf(select);
    const list = this.kept.find((each) => each.key === key);
    if (!list) return undefined;
    this.kept = this.kept.filter((each) => each !== list);
    if (list.stale.size > 0 && !this.patch(list, listing)) return undefined;
    this.kept.unshift(list);
    return list;
  }

  read({ sql, values }: Select, withIds: boolean): WholeList {
    // The LIMIT keeps SQLite from dropping the ORDER BY.
    const ids = withIds ? 'group_concat(id, char(1))' : 'NULL';
    const [joinedNumbers, joinedIds] =
      this.connection.first(`SELECT group_concat(n), ${ids} FROM (${sql} LIMIT -1)`, values) ?? [];
    return {
      numbers: splitIntegers(joinedNumbers),
      ids: withIds ? splitTexts(joinedIds) : undefined,
    };
  }

  keep(select: Select, list: WholeList): WholeList {
    const key = keyOf(select);
    const others = this.kept.filter((each) => each.key !== key);
    this.kept = [{ ...list, key, stale: new Set<number>() }, ...others].slice(0, MOST_LISTS);
    return list;
  }

  /** Takes the stale rows out, and puts back those that belong. Says whether it could. */
  private patch({ numbers, ids, stale }: Kept, listing: Listing): boolean {
    const { table } = this.source;
    const { order } = listing;
    const select = buildSelect(this.source, listing, [], [...stale]);
    if (!select) return false;
    for (const n of stale) {
      const at = numbers.indexOf(n);
      if (at < 0) continue;
      numbers.splice(at, 1);
      ids?.splice(at, 1);
    }
    stale.clear();
    const keyAt = (n: number): ReturnType<typeof orderKey> =>
      orderKey(table.layout, order, table.at(n) as Row);
    for (const n of this.read(select, false).numbers) {
      const key = keyAt(n);
      let [low, high] = [0, order.length > 0 ? numbers.length : 0];
      while (low < high) {
        const middle = (low + high) >>> 1;
        if (compareKeys(order, keyAt(numbers[middle] as number), key) < 0) low = middle + 1;
        else high = middle;
      }
      numbers.splice(low, 0, n);
      ids?.splice(low, 0, key.at(-1) as string);
    }
    return true;
  }
}
