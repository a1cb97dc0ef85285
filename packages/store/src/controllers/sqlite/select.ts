import type { Column, Condition, Filter, LinkCondition, Plan, Scalar } from '../controller.ts';
import { comparable } from '../evaluate.ts';
import { chooseIndex } from './choose-index.ts';
import { toSql } from './escape.ts';
import { join } from './join.ts';
import type { LinkTable } from './link-table.ts';
import type { Table } from './table.ts';

/** A table, and the links that a query on it can name. */
export interface Source {
  readonly table: Table;
  readonly links: readonly LinkTable[];
}

/** A query for the `n` and the `id` of rows, up to its LIMIT. Every value is bound. */
export interface Select {
  readonly sql: string;
  readonly values: Scalar[];
}

const OPERATORS = { gt: '>', gte: '>=', lt: '<', lte: '<=' } as const;
/** SQLite takes 32,766 variables, and is slow to plan long before that. */
const MOST_TERMS = 900;

/** False. SQLite would fold a plain 0 into the whole WHERE, and then refuse the partial index. */
const NEVER = 'NULL';

/**
 * Translates a filter, without its search, and an order. `numbers` confines it to those rows.
 * Gives `undefined` for a filter that is too large for SQL.
 */
export function buildSelect(
  { table, links }: Source,
  filter: Filter,
  order: Plan['order'],
  numbers?: readonly number[],
): Select | undefined {
  const values: Scalar[] = [];
  let terms = 0;

  const name = (column: Column): string => (column === 'id' ? 'id' : `c${column}`);

  function ordered(column: Column): string {
    if (column === 'id' || table.layout.columns[column]?.kind !== 'text') return name(column);
    return table.keyed.includes(column) ? `k${column}` : `sort_key(c${column})`;
  }

  function among(subject: string, members: Iterable<Scalar>): string {
    const list = Array.from(members, toSql);
    if (list.length === 0) return NEVER;
    // JSON carries a list of any length in one variable, but may round a fraction.
    if (
      list.length > 4 &&
      list.every((item) => typeof item === 'string' || Number.isSafeInteger(item))
    ) {
      values.push(JSON.stringify(list));
      return `${subject} IN (SELECT value FROM json_each(?))`;
    }
    for (const item of list) values.push(item);
    return list.length === 1
      ? `${subject} = ?`
      : `${subject} IN (${list.map(() => '?').join(', ')})`;
  }

  function linked({ relation, side, ids }: LinkCondition): string {
    const link = links[relation] as LinkTable;
    const [own, other, others] = side === 'from' ? ['a', 'b', link.to] : ['b', 'a', link.from];
    if (!ids) return `EXISTS (SELECT 1 FROM ${link.name} l WHERE l.${own} = r.n AND l.v = 1)`;
    const wanted = `SELECT n FROM ${others.name} WHERE ${among('id', ids)}`;
    return `n IN (SELECT ${own} FROM ${link.name} l WHERE l.v = 1 AND ${other} IN (${wanted}))`;
  }

  function translate(condition: Condition): string {
    terms++;
    switch (condition.op) {
      case 'and':
      case 'or':
        if (condition.of.length === 0) return condition.op === 'and' ? '1' : NEVER;
        return join(condition.of.map(translate), condition.op);
      case 'not':
        // Unlike NOT, this turns the NULL of a comparison with a missing value into true.
        return `((${translate(condition.of)}) IS NOT TRUE)`;
      case 'linked':
        return linked(condition);
      case 'present':
        return `${name(condition.column)} IS NOT NULL`;
      case 'in': {
        const { column, values: members } = condition;
        if (column === 'id')
          return `n IN (SELECT n FROM ${table.name} WHERE ${among('id', members)})`;
        const exact = among(name(column), members);
        if (!table.keyed.includes(column)) return exact;
        const keys = Array.from(members, (member) => comparable(table.layout, column, member));
        return `(${exact} AND ${among(`k${column}`, keys)})`;
      }
      default:
        values.push(toSql(comparable(table.layout, condition.column, condition.value)));
        return `${ordered(condition.column)} ${OPERATORS[condition.op]} ?`;
    }
  }

  const { index, splitBy } = (numbers ? undefined : chooseIndex(table.layout, filter, order)) ?? {};
  const keys = order.map(({ column }, at) => `, ${ordered(column)} AS o${at}`).join('');
  const access = index === undefined ? 'NOT INDEXED' : `INDEXED BY ${table.name}_${index}`;
  let sql = `SELECT n, id${keys} FROM ${table.name} r ${access}`;
  sql += ` WHERE v = 1 AND ${translate(filter.where)}`;
  if (numbers) sql += ` AND ${among('n', numbers)}`;
  if (Math.max(terms, values.length) > MOST_TERMS) return undefined;
  if (splitBy !== undefined) {
    // Each half comes from the index in order, and SQLite merges them without sorting.
    sql = `${sql} AND c${splitBy} = 0 UNION ALL ${sql} AND c${splitBy} = 1`;
    values.push(...values);
  }
  if (order.length === 0) return { sql, values };
  const directions = order.map(({ column, descending }, at) => {
    const nullable = column !== 'id' && table.layout.columns[column]?.nullable;
    return `o${at}${descending ? ' DESC' : nullable ? ' NULLS LAST' : ''}`;
  });
  if (!order.some(({ column }) => column === 'id')) directions.push('id');
  return { sql: `${sql} ORDER BY ${directions.join(', ')}`, values };
}
