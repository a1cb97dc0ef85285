import type { Database, Plan, Row, Scalar, TableLayout } from '../controllers/controller.ts';
import { compareKeys, orderKey } from '../controllers/evaluate.ts';
import { columnBit } from './dependencies.ts';
import type { Query } from './expressions.ts';
import type { Moment, RecordChange } from './record-change.ts';
import { MOST_CHANGES, searchMask, type Result } from './results.ts';
import type { Interest } from './router.ts';

const FEW_IDS = 32;
/** A window that starts later than this holds nothing before it, and is run again when affected. */
const FARTHEST_OFFSET = 2000;

export type OrderKey = readonly Scalar[];
type Ids = readonly string[];

function sameIds(a: Ids, b: Ids): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (a[index] !== b[index]) return false;
  return true;
}

/** Where a list gets its ids, and their places in its order. */
interface Source {
  readonly interests: readonly Interest[];
  /** How many ids are held beyond a window, so that most removals from it need no query. */
  readonly slack: number;
  /** In a list shorter than this, comparing ids costs less than getting any key. */
  readonly shortest: number;
  /** Up to this many ids are inserted, even where a query of the controller would cost less. */
  readonly mostInserts: number;
  ids(offset: number, limit: number): string[];
  /** The key of a record that is in the list at that moment. */
  keyAt(change: RecordChange, moment: Moment): OrderKey | false;
  keyOf(id: string): OrderKey;
}

/** The list of a plan that the controller runs by itself. */
export function plainIds(database: Database, layout: TableLayout, plan: Plan): IdsResult {
  const { table, where, search, order } = plan;
  const reads = order.reduce(
    (mask, { column }) => mask | columnBit(column),
    searchMask(layout, search),
  );
  return new IdsResult(plan, {
    interests: [{ table, where, reads }],
    slack: FEW_IDS,
    shortest: 1000,
    mostInserts: 0,
    ids: (offset, limit) => database.ids({ ...plan, offset, limit }),
    keyAt: (change, moment) =>
      change.matches(plan, moment) && orderKey(layout, order, change[moment] as Row),
    keyOf: (id) => orderKey(layout, order, database.getRow(table, id) as Row),
  });
}

/** A live list of ids. It holds the start of the whole ordered list, and patches that by bisection. */
export class IdsResult implements Result<Ids> {
  readonly interests: readonly Interest[];
  readonly equals = sameIds;
  private held: string[] = [];
  /** Whether `held` is the whole list. */
  private isWhole = false;

  constructor(
    private readonly plan: Query,
    private readonly source: Source,
  ) {
    this.interests = source.interests;
  }

  run(): Ids {
    const { plan, source, capacity } = this;
    if (plan.offset > FARTHEST_OFFSET) return Object.freeze(source.ids(plan.offset, plan.limit));
    this.held = source.ids(0, capacity);
    this.isWhole = this.held.length < capacity;
    // Most lists are never patched, and so need no copy.
    const isAll = plan.offset === 0 && this.held.length <= plan.limit;
    return isAll ? Object.freeze(this.held) : this.window();
  }

  patch(value: Ids, changes: readonly RecordChange[]): Ids {
    if (changes.length > MOST_CHANGES) return this.run();
    const { plan } = this;
    const leaving = new Map<string, OrderKey>();
    const entering: OrderKey[] = [];
    for (const change of changes) {
      const before = this.source.keyAt(change, 'before');
      const after = this.source.keyAt(change, 'after');
      if (before && after && this.compare(before, after) === 0) continue;
      if (before) leaving.set(change.id, before);
      if (after) entering.push(after);
    }
    if (leaving.size === 0 && entering.length === 0) return value;
    if (plan.offset > FARTHEST_OFFSET) return this.run();

    if (Object.isFrozen(this.held)) this.held = [...this.held];
    this.remove(leaving);
    const isPatched =
      this.insert(entering) && (this.isWhole || this.held.length >= plan.offset + plan.limit);
    return isPatched ? this.window() : this.run();
  }

  private get capacity(): number {
    return this.plan.offset + this.plan.limit + this.source.slack;
  }

  /** A bisection reads rows, so beyond this many, one pass or one query is cheaper. */
  private get mostBisections(): number {
    return Math.max(FEW_IDS, this.held.length / 200);
  }

  private remove(leaving: ReadonlyMap<string, OrderKey>): void {
    if (this.held.length < this.source.shortest || leaving.size > this.mostBisections) {
      if (leaving.size > 0) this.held = this.held.filter((id) => !leaving.has(id));
      return;
    }
    for (const [id, key] of leaving) {
      const index = this.bisect(key, leaving);
      if (this.held[index] === id) this.held.splice(index, 1);
    }
  }

  /** Says whether it could. */
  private insert(entering: OrderKey[]): boolean {
    if (entering.length === 0) return true;
    let due = entering;
    if (!this.isWhole) {
      const last = this.held.at(-1);
      if (last === undefined) return false;
      // What sorts after the last held id may have unknown ids before it.
      const bound = this.source.keyOf(last);
      due = entering.filter((key) => this.compare(key, bound) < 0);
    }
    if (due.length > Math.max(this.mostBisections, this.source.mostInserts)) return false;
    for (const key of due) this.held.splice(this.bisect(key), 0, key.at(-1) as string);
    if (this.held.length > this.capacity) {
      this.held.length = this.capacity;
      this.isWhole = false;
    }
    return true;
  }

  /** The first position whose id does not sort before `key`. Ids in `former` sort as they used to. */
  private bisect(key: OrderKey, former?: ReadonlyMap<string, OrderKey>): number {
    let low = 0;
    let high = this.held.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      const id = this.held[middle] as string;
      if (this.compare(former?.get(id) ?? this.source.keyOf(id), key) < 0) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private window(): Ids {
    const { offset, limit } = this.plan;
    return Object.freeze(this.held.slice(offset, Math.min(offset + limit, this.held.length)));
  }

  private compare(a: OrderKey, b: OrderKey): number {
    return compareKeys(this.plan.order, a, b);
  }
}
