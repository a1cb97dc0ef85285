import type { Condition, Plan } from '../controller.ts';
import { conjuncts } from '../evaluate.ts';
import { against, comparer, isText } from './order.ts';
import { addIndex } from './pack-table.ts';
import { FEW_TEXTS, type Scan } from './scan.ts';
import { all, append, BATCH } from './sieve.ts';
import { firstOf, merge, range } from './sort.ts';
import type { Range, SortedIndex } from './sorted-index.ts';
import type { Table } from './table.ts';
import { finish } from './work.ts';

/** Sorting a row costs about as much as testing this many. */
const SORT_COST = { text: 200, other: 8 };
/** A walk along an index costs at least as much as testing this many. */
const LEAST_WALK = 1000;
const SAMPLE = 256;
/** A query that would sort more rows than this leaves an index behind for the next. */
const MOST_SORTED = 4096;

/** Some rows, each once, among which are all that a filter selects. */
interface Candidates {
  readonly count: number;
  readonly packed: () => Iterable<Int32Array>;
  readonly edited: readonly number[];
  /** A condition that they all meet. */
  readonly given?: Condition;
}

function everyRow({ length, columns, edited }: Table): Candidates {
  function* packed(): Generator<Int32Array> {
    for (let start = 0; start < columns.length; start += BATCH) {
      yield range(start, Math.min(start + BATCH, columns.length));
    }
  }
  return { count: length, packed, edited };
}

function listed({ columns, edits }: Table, rows: number[], given: Condition): Candidates {
  const packed = (): Int32Array[] => [new Int32Array(rows.filter((row) => row < columns.length))];
  return { count: rows.length, packed, edited: rows.filter((row) => edits[row]), given };
}

/** The rows in some ranges of an index, and the edited rows that may belong there. */
function indexed(index: SortedIndex, ranges: Range[], edited: number[]): Candidates {
  const count = ranges.reduce((sum, [start, end]) => sum + end - start, edited.length);
  return { count, packed: () => ranges.map((each) => index.rows.slice(...each)), edited };
}

function withValues(
  table: Table,
  condition: Extract<Condition, { op: 'in' }>,
): Candidates | undefined {
  const { column } = condition;
  const values = [...condition.values];
  if (column === 'id') {
    const rows = values.map((id) => table.find(id as string)).filter((row) => row >= 0);
    return listed(table, rows, condition);
  }
  const edited = (): number[] => values.flatMap((value) => [...table.editedWith(column, value)]);
  if (values.length > FEW_TEXTS && isText(table, column)) {
    const packed = values.flatMap((text) => table.columns.rowsWith(column, text as string));
    return listed(table, [...packed.filter((row) => !table.edits[row]), ...edited()], condition);
  }
  const index = table.index(column);
  if (!index) return undefined;
  const ranges = values.map((value) => index.find(against(table, column, value)));
  // Texts that differ can sort alike, and then have the same range.
  return indexed(index, [...new Map(ranges.filter(([start, end]) => start < end))], edited());
}

function candidatesFor(scan: Scan, condition: Condition): Candidates | undefined {
  const { table } = scan;
  if (condition.op === 'linked' && condition.ids) {
    const rows = scan.linked(condition);
    return listed(table, condition.ids.size > 1 ? [...new Set(rows)] : rows, condition);
  }
  if (condition.op === 'in') return withValues(table, condition);
  if (!('value' in condition)) return undefined;
  const { column } = condition;
  const index = table.index(column);
  if (!index) return undefined;
  let [start, end] = [0, index.present(table.columns.column(column))];
  // Every bound on the column narrows the range, so that one between two dates reads only that.
  for (const bound of conjuncts(scan.filter.where)) {
    if (!('value' in bound) || bound.column !== column) continue;
    const [first, last] = index.find(against(table, column, bound.value));
    if (bound.op === 'lt' || bound.op === 'lte') end = Math.min(end, last);
    else start = Math.max(start, first);
  }
  return indexed(index, [[start, Math.max(start, end)]], table.edited);
}

/** The fewest rows that the filter is confined to by its ids, its links or an index. */
function narrowest(scan: Scan): Candidates {
  let best = everyRow(scan.table);
  for (const part of conjuncts(scan.filter.where)) {
    const candidates = candidatesFor(scan, part);
    if (candidates && candidates.count <= best.count) best = candidates;
  }
  return best;
}

function select(scan: Scan, { packed, edited, given }: Candidates): number[] {
  const sieve = scan.packed(given);
  const rows: number[] = [];
  for (const batch of packed()) append(rows, sieve(batch));
  return rows.concat(scan.edited(edited, given));
}

/** About what share of the rows passes a filter's search, going by a sample of them. */
function shareFound({ table: { columns }, filter: { search } }: Scan): number {
  if (search.length === 0 || columns.length < SAMPLE) return 1;
  const sample = range(0, SAMPLE).map((at) => (at * columns.length) / SAMPLE);
  const sieve = all([
    columns.search.mayHold(search),
    ...search.map((word) => columns.search.holds(word)),
  ]);
  return (sieve(sample).length + 1) / (SAMPLE + 1);
}

/** An order that starts with a flag is one list for each value, in the rest of the order. */
function byFlag(scan: Scan, [first, ...rest]: Plan['order'], wanted: number): number[] {
  const { column, descending } = first as Plan['order'][number];
  const is = (value: boolean): Condition => ({ op: 'in', column, values: new Set([+value]) });
  const isMissing: Condition = { op: 'not', of: { op: 'present', column } };
  let rows: number[] = [];
  for (const part of [is(descending), is(!descending), isMissing]) {
    if (rows.length >= wanted) break;
    rows = rows.concat(firstRows(scan.and(part), rest, wanted - rows.length));
  }
  return rows;
}

/** At least the first `wanted` rows of a plan, by an index or a sort, whichever costs less. */
function firstRows(scan: Scan, order: Plan['order'], wanted: number): number[] {
  const { table } = scan;
  const { column, descending } = order[0] ?? { column: 'id', descending: false };
  if (table.isFlag(column)) return byFlag(scan, order, wanted);
  const compare = comparer(table, order);
  const candidates = narrowest(scan);
  const expected = candidates.count * shareFound(scan);
  const sorting = expected * SORT_COST[isText(table, column) ? 'text' : 'other'];
  const walking = table.length * Math.min(1, wanted / expected);
  let index = table.index(column);

  if (!index || sorting <= Math.max(walking, LEAST_WALK)) {
    const rows = select(scan, candidates);
    // The key of a text is costly even for a row that is only passed over.
    const sorted = isText(table, column) ? rows.length : Math.min(rows.length, wanted);
    const isMany = sorted - table.edited.length > MOST_SORTED;
    if (index || !isMany || column === 'id') return firstOf(rows, wanted, compare);
    index = addIndex(table, column);
  }

  const turn = descending ? index.present(table.columns.column(column)) : 0;
  const byRest = order.length > 1 ? comparer(table, order.slice(1)) : undefined;
  const walked = index.walk(turn, byRest, scan.packed(undefined, true), wanted);
  const edited = scan.edited(candidates.edited, candidates.given);
  return finish(merge(walked, firstOf(edited, wanted, compare), compare));
}

export function queryIds(scan: Scan, { order, offset, limit }: Plan): string[] {
  if (limit === 0) return [];
  const rows = firstRows(scan, order, offset + limit);
  return scan.table.ids(rows, offset, Math.min(rows.length, offset + limit));
}

export function selectRows(scan: Scan): number[] {
  return select(scan, narrowest(scan));
}

export function queryCount(scan: Scan): number {
  const { packed, edited, given } = narrowest(scan);
  const sieve = scan.packed(given);
  let count = scan.edited(edited, given).length;
  for (const batch of packed()) count += sieve(batch).length;
  return count;
}
