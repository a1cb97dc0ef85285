import type { Column, Condition, Filter, LinkCondition } from '../controller.ts';
import { conjuncts, holds } from '../evaluate.ts';
import { Numbers } from './numbers.ts';
import { against } from './order.ts';
import type { Relation } from './relation.ts';
import { all, marked, not, where, type Sieve } from './sieve.ts';
import type { Table } from './table.ts';
import type { Texts } from './texts.ts';

/** Up to this many texts are compared with a row's bytes. More are looked up. */
export const FEW_TEXTS = 8;

/** A filter, made ready to run on one table. `given` is a condition that needs no test. */
export class Scan {
  private readonly linkedRows = new Map<LinkCondition, number[]>();
  private readonly linkMarks = new Map<LinkCondition, Uint8Array>();

  constructor(
    readonly table: Table,
    private readonly relations: readonly Relation[],
    readonly filter: Filter,
  ) {}

  /** The same scan, with one more condition. */
  and(part: Condition): Scan {
    const { table, relations, filter } = this;
    const of = [...conjuncts(filter.where), part];
    return new Scan(table, relations, { ...filter, where: { op: 'and', of } });
  }

  /** The rows that meet a condition on links. Some may repeat. */
  linked(condition: LinkCondition): number[] {
    const { relation, side, ids } = condition;
    const rows =
      this.linkedRows.get(condition) ?? (this.relations[relation] as Relation).linked(side, ids);
    this.linkedRows.set(condition, rows);
    return rows;
  }

  /** Selects among packed rows, and leaves out those that have an edit. The cheapest tests go first. */
  packed(given: Condition | undefined, areVisible = false): Sieve {
    const { columns, isEdited } = this.table;
    const { search } = this.filter;
    return all([
      ...(search.length > 0 ? [columns.search.mayHold(search)] : []),
      ...(isEdited ? [marked(isEdited, 0)] : []),
      ...(areVisible || columns.areAllVisible ? [] : [columns.visible.between(1, 1)]),
      ...this.parts(given).map((part) => this.compile(part)),
      ...search.map((word) => columns.search.holds(word)),
    ]);
  }

  /** Selects among rows that have an edit. */
  edited(rows: readonly number[], given?: Condition): number[] {
    const { table, filter } = this;
    const parts = this.parts(given);
    let current = 0;
    const isLinked = (condition: LinkCondition): boolean => this.marks(condition)[current] === 1;
    return rows.filter((number) => {
      const row = table.row((current = number));
      if (!row?.visible) return false;
      for (const part of parts) if (!holds(table.layout, part, row, isLinked)) return false;
      for (const word of filter.search) if (!table.searchText(number).includes(word)) return false;
      return true;
    });
  }

  private parts(given: Condition | undefined): Condition[] {
    return conjuncts(this.filter.where).filter((part) => part !== given);
  }

  private marks(condition: LinkCondition): Uint8Array {
    let marks = this.linkMarks.get(condition);
    if (!marks) {
      this.linkMarks.set(condition, (marks = new Uint8Array(this.table.length)));
      for (const row of this.linked(condition)) marks[row] = 1;
    }
    return marks;
  }

  /** Does for packed rows what `holds` does for a plain one. */
  private compile(condition: Condition): Sieve {
    switch (condition.op) {
      case 'and':
        return all(condition.of.map((part) => this.compile(part)));
      case 'or':
        return not(all(condition.of.map((part) => not(this.compile(part)))));
      case 'not':
        return not(this.compile(condition.of));
      case 'linked':
        return marked(this.marks(condition), 1);
      default:
        return onColumn(this.table, condition);
    }
  }
}

function onColumn(table: Table, condition: Extract<Condition, { column: Column }>): Sieve {
  const column = table.columns.column(condition.column);
  if (condition.op === 'present') return where((row) => column.has(row));
  if (condition.op === 'in') return among(column, condition.values);
  const { op, value } = condition;
  const [above, equal] = [op === 'gt' || op === 'gte', op === 'gte' || op === 'lte'];
  if (column instanceof Numbers && typeof value === 'number') {
    return column.between(above ? value : -Infinity, above ? Infinity : value, equal ? NaN : value);
  }
  const compare = against(table, condition.column, value);
  return where((row) => {
    const order = compare(row);
    return column.has(row) && (order === 0 ? equal : order > 0 === above);
  });
}

function among(column: Texts | Numbers, values: ReadonlySet<string | number | null>): Sieve {
  if (column instanceof Numbers && values.size === 1) {
    const [only] = values as ReadonlySet<number>;
    return column.between(only as number, only as number);
  }
  if (column instanceof Numbers || values.size > FEW_TEXTS) {
    return where((row) => values.has(column.at(row)));
  }
  const texts = [...values] as string[];
  return where((row) => column.has(row) && texts.some((text) => column.compare(row, text) === 0));
}
