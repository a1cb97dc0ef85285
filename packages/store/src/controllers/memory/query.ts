import type { Condition, Plan } from '../controller.ts';
import { comparable, conjuncts } from '../evaluate.ts';
import { comparer, isText, packedKeys } from './order.ts';
import { addIndex } from './pack-table.ts';
import type { Scan } from './scan.ts';
import { append, BATCH } from './sieve.ts';
import { firstOf, merge, range } from './sort.ts';
import type { SortedIndex } from './sorted-index.ts';
import type { Table } from './table.ts';
import { finish } from './work.ts';

/** Sorting a row costs about as much as testing this many. */
const SORT_COST = { text: 200, other: 8 };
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
function indexed(index: SortedIndex, ranges: [number, number][], edited: number[]): Candidates {
  const count = ranges.reduce((sum, [start, end]) => sum + end - start, edited.length);
  return { count, packed: () => ranges.map((each) => index.rows.slice(...each)), edited };
}

function candidatesFor(scan: Scan, condition: Condition): Candidates | undefined {
  const { table } = scan;
  if (condition.op === 'linked' && condition.ids) {
    const rows = scan.linked(condition);
    return listed(table, condition.ids.size > 1 ? [...new Set(rows)] : rows, condition);
  }
  if (condition.op === 'in' && condition.column === 'id') {
    const rows = [...condition.values].map((id) => table.find(id as string));
    return listed(
      table,
      rows.filter((row) => row >= 0),
      condition,
    );
  }
  if (!('column' in condition) || condition.op === 'present') return undefined;
  const { op, column } = condition;
  const index = table.index(column);
  if (!index) return undefined;

  const keyOf = packedKeys(table, column);
  const keyFor = (value: string | number): string | number =>
    comparable(table.layout, column, value);
  const startOf = (bound: string | number): number => index.find(keyOf, (key) => key < bound);
  const endOf = (bound: string | number): number => index.find(keyOf, (key) => key <= bound);
  if (op === 'in') {
    const values = [...condition.values];
    const ranges = [...new Set(values.map(keyFor))].map((key): [number, number] => [
      startOf(key),
      endOf(key),
    ]);
    const edited = values.flatMap((value) => [...table.editedWith(column as number, value)]);
    return indexed(index, ranges, edited);
  }
  const edge = (op === 'gt' || op === 'lte' ? endOf : startOf)(keyFor(condition.value));
  const isBelow = op === 'lt' || op === 'lte';
  return indexed(
    index,
    [isBelow ? [0, edge] : [edge, index.find(keyOf, () => true)]],
    table.edited,
  );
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

/** The first `wanted` rows of a plan: by walking an index, or by sorting, whichever costs less. */
function firstRows(scan: Scan, order: Plan['order'], wanted: number): number[] {
  const { table } = scan;
  const compare = comparer(table, order);
  const candidates = narrowest(scan);
  const { column, descending } = order[0] ?? { column: 'id', descending: false };
  const { count } = candidates;
  const sorting = count * SORT_COST[isText(table, column) ? 'text' : 'other'];
  const walking = table.length * Math.min(1, wanted / count) + table.edited.length;
  let index = table.index(column);

  if (!index || sorting <= walking) {
    const rows = select(scan, candidates);
    // Keys of text are costly even for the rows that are only passed over.
    const sorted = isText(table, column) ? rows.length : Math.min(rows.length, wanted);
    const isWorthAnIndex = !index && column !== 'id' && sorted - table.edited.length > MOST_SORTED;
    if (isWorthAnIndex && table.layout.columns[column]?.kind !== 'boolean') addIndex(table, column);
    index = isWorthAnIndex ? table.index(column) : undefined;
    if (!index) return firstOf(rows, wanted, compare);
  }

  const keyOf = packedKeys(table, column);
  const byRest = order.length > 1 ? comparer(table, order.slice(1)) : undefined;
  const walked = index.walk({ keyOf, descending, byRest }, scan.packed(), wanted);
  const edited = scan.edited(candidates.edited, candidates.given);
  return finish(merge(walked, firstOf(edited, wanted, compare), compare));
}

export function queryIds(scan: Scan, { order, offset, limit }: Plan): string[] {
  if (limit === 0) return [];
  const rows = firstRows(scan, order, offset + limit);
  return scan.table.ids(rows, offset, Math.min(rows.length, offset + limit));
}

export function queryCount(scan: Scan): number {
  const { packed, edited, given } = narrowest(scan);
  const sieve = scan.packed(given);
  let count = scan.edited(edited, given).length;
  for (const batch of packed()) count += sieve(batch).length;
  return count;
}
