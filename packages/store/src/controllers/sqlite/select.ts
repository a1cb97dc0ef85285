import type {
  Column,
  Condition,
  Filter,
  LinkCondition,
  Plan,
  Scalar,
  TableLayout,
} from '../controller.ts';
import { comparable } from '../evaluate.ts';
import { keyedColumns } from './table.ts';

/** A statement, in which every value is bound. */
export interface Select {
  readonly sql: string;
  readonly values: readonly Scalar[];
}

const OPERATORS = { gt: '>', gte: '>=', lt: '<', lte: '<=' } as const;

/** SQLite refuses an expression that is 1,000 deep, and each term of a list makes it one deeper. */
const MOST_TERMS = 400;

function nameOf(column: Column): string {
  return column === 'id' ? 'id' : `c${column}`;
}

/** The SQL by which a column is ordered and compared. */
function sortedBy(layout: TableLayout, column: Column): string {
  if (column === 'id' || layout.columns[column]?.kind !== 'text') return nameOf(column);
  return keyedColumns(layout).includes(column) ? `k${column}` : `sort_key(c${column})`;
}

/** JSON carries a list of any length in one variable, but may round a fraction or mend a surrogate. */
function survivesJson(value: Scalar): boolean {
  return typeof value === 'string' ? !/\p{Surrogate}/u.test(value) : Number.isSafeInteger(value);
}

/** The FROM and WHERE of a filter, or `undefined` if it is too large for SQL. */
function translate(layout: TableLayout, { table, where, search }: Filter): Select | undefined {
  const values: Scalar[] = [];
  let terms = 0;

  function bound(value: Scalar): string {
    values.push(value);
    return '?';
  }

  function among(subject: string, members: Iterable<Scalar>): string {
    const list = [...members];
    if (list.length > 4 && list.every(survivesJson))
      return `${subject} IN (SELECT value FROM json_each(${bound(JSON.stringify(list))}))`;
    return `${subject} IN (${list.map(bound).join()})`;
  }

  function linked({ relation, side, ids }: LinkCondition): string {
    const links = `FROM l${relation} l WHERE l.visible = 1`;
    if (!ids) return `EXISTS (SELECT 1 ${links} AND ${side}_id = id)`;
    const other = side === 'from' ? 'to_id' : 'from_id';
    return `id IN (SELECT ${side}_id ${links} AND ${among(other, ids)})`;
  }

  function equals(column: Column, members: ReadonlySet<string | number>): string {
    const exact = among(nameOf(column), members);
    if (column === 'id') return exact;
    // Without the hint, SQLite walks half of a table by `archived` to find the ten rows of one tag.
    if (layout.columns[column]?.kind === 'boolean') return `likelihood(${exact}, 0.5)`;
    if (!keyedColumns(layout).includes(column)) return exact;
    const keys = Array.from(members, (member) => comparable(layout, column, member));
    return `(${exact} AND ${among(`k${column}`, keys)})`;
  }

  function test(condition: Condition): string {
    terms++;
    switch (condition.op) {
      case 'and':
        return `(${condition.of.map(test).join(' AND ') || 'TRUE'})`;
      case 'or':
        return `(${condition.of.map(test).join(' OR ') || 'FALSE'})`;
      case 'not':
        // Unlike NOT, this turns the NULL of a comparison with a missing value into true.
        return `((${test(condition.of)}) IS NOT TRUE)`;
      case 'linked':
        return linked(condition);
      case 'present':
        return `${nameOf(condition.column)} IS NOT NULL`;
      case 'in':
        return equals(condition.column, condition.values);
      default: {
        const { column, op, value } = condition;
        const limit = bound(comparable(layout, column, value));
        return `${sortedBy(layout, column)} ${OPERATORS[op]} ${limit}`;
      }
    }
  }

  const tests = [test(where), ...search.map((word) => `instr(folded, ${bound(word)})`)];
  if (Math.max(terms, values.length) > MOST_TERMS) return undefined;
  return { sql: `FROM t${table} WHERE visible = 1 AND ${tests.join(' AND ')}`, values };
}

/** The statement that reads some columns of a filter's rows, or `undefined` if it is too large for SQL. */
export function selectColumns(
  layout: TableLayout,
  filter: Filter,
  columns: readonly Column[],
): Select | undefined {
  const from = translate(layout, filter);
  return from && { ...from, sql: `SELECT ${columns.map(nameOf).join()} ${from.sql}` };
}

/** The statement that counts a filter's rows, or `undefined` if the filter is too large for SQL. */
export function selectCount(layout: TableLayout, filter: Filter): Select | undefined {
  const from = translate(layout, filter);
  return from && { ...from, sql: `SELECT count(*) ${from.sql}` };
}

/** The statement that lists a plan's ids, or `undefined` if its filter is too large for SQL. */
export function selectIds(layout: TableLayout, plan: Plan): Select | undefined {
  const from = translate(layout, plan);
  if (!from) return undefined;
  const order = plan.order.map(({ column, descending }) => {
    const nullable = column !== 'id' && layout.columns[column]?.nullable;
    return sortedBy(layout, column) + (descending ? ' DESC' : nullable ? ' NULLS LAST' : '');
  });
  const window = [plan.limit, plan.offset].map((n) => Math.min(n, Number.MAX_SAFE_INTEGER));
  return {
    // SQLite plans a statement again for each value of a bare variable in its LIMIT.
    sql: `SELECT id ${from.sql} ORDER BY ${[...order, 'id'].join()} LIMIT +? OFFSET +?`,
    values: [...from.values, ...window],
  };
}
