import { shallowEqual } from '@keelson/live';
import type { Condition, Row, Scalar } from '../controllers/controller.ts';
import { compareKeys } from '../controllers/evaluate.ts';
import { bisect } from '../controllers/memory/sort.ts';
import type { AppRecord } from '../state/app-record.ts';
import { sortKey } from '../text/fold.ts';
import type { Aggregate, Output } from './compile-aggregate.ts';
import { ALWAYS } from './expressions.ts';
import type { Reader, Value } from './joins.ts';
import { measures, type Measure } from './measures.ts';
import { dataKey } from './query-key.ts';
import type { Moment, RecordChange } from './record-change.ts';
import type { Selection } from './selection.ts';

type Rows = readonly AppRecord[];

/** Up to this many groups are moved one by one. For more, one sort costs less. */
const FEW_GROUPS = 64;

interface Group {
  readonly keys: readonly Scalar[];
  /** None for a count, which is `size`. */
  readonly measures: readonly (Measure | undefined)[];
  size: number;
  /** The keys and the results, and its place in the order, as of the latest commit. */
  cells: readonly Scalar[] | undefined;
  place: readonly Scalar[];
  /** Made when it is first shown. */
  row: AppRecord | undefined;
}

const idOf = (keys: readonly Value[]): Value =>
  keys.length > 1 ? JSON.stringify(keys) : (keys[0] ?? null);

function comparable<T extends Scalar>({ field }: Output, cell: T): T {
  return cell !== null && field?.codec.column === 'text' ? (sortKey(cell as string) as T) : cell;
}

function toRow(outputs: readonly Output[], cells: readonly Scalar[]): AppRecord {
  const row: Record<string, unknown> = {};
  outputs.forEach(({ name, field }, at) => {
    const cell = cells[at] as Scalar;
    const read = (): unknown => (cell === null ? undefined : field ? field.codec.read(cell) : cell);
    let value = read();
    // As in a record, a caller that changes a date keeps that one.
    const get = (): unknown => (Number(value) === cell ? value : (value = read()));
    if (value instanceof Date) Object.defineProperty(row, name, { get, enumerable: true });
    else if (name in row) Object.defineProperty(row, name, { value, enumerable: true });
    else row[name] = value;
  });
  return Object.freeze(row);
}

/** A live aggregate. It holds every group in order, and nothing for a record. */
export class AggregateResult {
  readonly equals = shallowEqual;
  private readonly groups = new Map<Value, Group>();
  private sorted: Group[] = [];
  private readonly outputs: readonly Output[];
  private readonly keyReaders: Reader[];
  private readonly valueReaders: (Reader | undefined)[];
  private readonly makers: ((() => Measure) | undefined)[];
  /** The keys of the record at hand. */
  private readonly keys: Scalar[] = [];
  private touched: Set<Group> | undefined;
  private readonly cellsOf = new WeakMap<AppRecord, readonly Scalar[]>();

  constructor(
    private readonly selection: Selection,
    private readonly query: Aggregate,
  ) {
    const { groupBy, select } = query;
    this.outputs = [...groupBy, ...select];
    this.keyReaders = groupBy.map(({ term }) => selection.reader(term));
    this.valueReaders = select.map(({ kind, term }) =>
      kind === 'count' ? undefined : selection.reader(term),
    );
    this.makers = select.map((output) =>
      output.kind === 'count'
        ? undefined
        : measures(output.kind, (value) => comparable(output, value)),
    );
  }

  run(kept: readonly Rows[]): Rows {
    this.groups.clear();
    this.touched = undefined;
    if (this.keyReaders.length === 0) this.group();
    if (!this.countLinks()) this.selection.each((row) => this.add(row, 'after', 1));
    this.sorted = [...this.groups.values()];
    for (const group of this.sorted) this.settle(group, this.cells(group));
    this.sorted.sort(this.compare);
    const known = new Map<string, AppRecord>();
    for (const row of kept.flat().reverse()) known.set(dataKey(this.cellsOf.get(row)), row);
    return this.window(known);
  }

  patch(value: Rows, changes: readonly RecordChange[]): Rows {
    const { selection, groups } = this;
    const touched = (this.touched = new Set<Group>());
    for (const { before, after } of changes) {
      // In this order, a least or greatest value that stays is never taken out.
      if (selection.matches(after, 'after')) this.add(after, 'after', 1);
      if (selection.matches(before, 'before')) this.add(before, 'before', -1);
    }
    const isFew = touched.size <= FEW_GROUPS;
    let hasMoved = false;
    for (const group of touched) {
      const cells = this.cells(group);
      const isGone = group.size === 0 && group.keys.length > 0;
      if (!isGone && shallowEqual(cells, group.cells)) continue;
      hasMoved = true;
      const from = isFew && group.cells ? this.indexOf(group) : -1;
      const { place } = group;
      this.settle(group, cells);
      if (!isGone && shallowEqual(place, group.place) && from >= 0) continue;
      if (from >= 0) this.sorted.splice(from, 1);
      if (isGone) groups.delete(idOf(group.keys));
      else if (isFew) this.sorted.splice(this.indexOf(group), 0, group);
    }
    if (!isFew) this.sorted = [...groups.values()].sort(this.compare);
    return hasMoved ? this.window() : value;
  }

  /** Takes a short cut for the likes of tag counts, with a count for each tag, and says whether it could. */
  private countLinks(): boolean {
    const { table, where, search, groupBy, select } = this.query;
    const { database, layout } = this.selection.context.tracked;
    const links = groupBy[0]?.term;
    const isAll = search.length === 0 && where.op === 'and' && where.of.length === 0;
    if (!isAll || groupBy.length > 1 || typeof links !== 'object' || links.op !== 'links')
      return false;
    const far = layout.relations[links.relation]?.[links.side === 'from' ? 'to' : 'from'] as number;
    const count = (where: Condition, of = table): number =>
      database.count({ table: of, where, search });
    if (select.some(({ kind }) => kind !== 'count') || count(ALWAYS, far) > count(ALWAYS))
      return false;
    const linked = { ...links, op: 'linked' } as const;
    for (const id of [null, ...this.selection.ids({ table: far, where: ALWAYS })]) {
      const size = count(
        id === null ? { op: 'not', of: linked } : { ...linked, ids: new Set([id]) },
      );
      this.keys[0] = id;
      if (size > 0) this.group().size = size;
    }
    return true;
  }

  /** Adds a record to its groups, or takes it out. A relation gives it one group for each link. */
  private add(row: Row, moment: Moment, sign: 1 | -1, from = 0): void {
    const { keys, keyReaders, valueReaders } = this;
    for (let at = from; at < keyReaders.length; at++) {
      const key = (keyReaders[at] as Reader)(row, moment);
      if (Array.isArray(key) && key.length > 0) {
        for (keys[at] of key as string[]) this.add(row, moment, sign, at + 1);
        return;
      }
      keys[at] = typeof key === 'object' ? null : (key as Scalar);
    }
    const group = this.group();
    group.size += sign;
    for (let at = 0; at < valueReaders.length; at++) {
      const value = (valueReaders[at]?.(row, moment) ?? null) as Scalar;
      if (value !== null) group.measures[at]?.add(value, sign);
    }
    this.touched?.add(group);
  }

  private group(): Group {
    const id = idOf(this.keys);
    let group = this.groups.get(id);
    if (!group) {
      const measures = this.makers.map((make) => make?.());
      group = {
        keys: [...this.keys],
        measures,
        size: 0,
        cells: undefined,
        place: [],
        row: undefined,
      };
      this.groups.set(id, group);
    }
    return group;
  }

  private cells({ keys, measures, size }: Group): Scalar[] {
    return [...keys, ...measures.map((measure) => (measure ? measure.result() : size))];
  }

  private settle(group: Group, cells: readonly Scalar[]): void {
    const ordered = this.query.order.map(({ output }) =>
      comparable(this.outputs[output] as Output, cells[output] as Scalar),
    );
    group.cells = cells;
    // Keys that sort alike, as "a" and "A" do, still get one order everywhere.
    group.place = [...ordered, ...group.keys];
    group.row = undefined;
  }

  private readonly compare = (a: Group, b: Group): number =>
    compareKeys(this.query.order, a.place, b.place);

  private indexOf(group: Group): number {
    const { sorted } = this;
    return bisect(0, sorted.length, (at) => this.compare(sorted[at] as Group, group) < 0);
  }

  private window(known?: ReadonlyMap<string, AppRecord>): Rows {
    const { offset, limit } = this.query;
    const rows = this.sorted.slice(offset, offset + limit).map((group) => {
      if (group.row) return group.row;
      const cells = group.cells as Scalar[];
      group.row = (known?.size && known.get(dataKey(cells))) || toRow(this.outputs, cells);
      this.cellsOf.set(group.row, cells);
      return group.row;
    });
    return Object.freeze(rows);
  }
}
