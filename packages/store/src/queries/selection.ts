import type {
  Column,
  Condition,
  Database,
  Filter,
  Row,
  Scalar,
  TableLayout,
} from '../controllers/controller.ts';
import { comparable, holds, searchText } from '../controllers/evaluate.ts';
import type { TrackedDatabase } from '../state/tracked-database.ts';
import { fold } from '../text/fold.ts';
import { columnBit, linkBit, maskOf, sideNumber, VISIBILITY } from './dependencies.ts';
import { among, every, gather, isCondition } from './expressions.ts';
import type { Term, Where, Word } from './expressions.ts';
import { FEW_ROWS, refJoin, tallyJoin, type Join, type Reader, type Test } from './joins.ts';
import { periodStarts } from './periods.ts';
import { RecordChange, type Changes, type Moment } from './record-change.ts';
import { relevance } from './relevance.ts';
import { searchMask } from './results.ts';
import type { Interest } from './router.ts';

/** What the selections of one query share. */
export class Context {
  readonly selections: Selection[] = [];
  /** The transaction that is being taken in, and those of its changes that may affect the query. */
  commit: { readonly all: Changes; readonly routed: readonly RecordChange[] } | undefined;

  constructor(readonly tracked: TrackedDatabase) {}

  /** Does the work of one patch, or without a commit of one run from nothing. */
  pass<T>(commit: Context['commit'], work: () => T): T {
    if (!commit) for (const selection of this.selections) selection.forget(true);
    this.commit = commit;
    try {
      return work();
    } finally {
      this.commit = undefined;
      for (const selection of this.selections) selection.forget(false);
    }
  }
}

/**
 * The records of one table that meet a test, and the terms that a query reads of them. Each join has
 * another selection at its far end. Nothing is kept for a row: a patch works out what a record
 * contributed before the transaction, from the rows as they were.
 */
export class Selection implements Interest {
  /** The part of the test that a controller can run. */
  readonly where: Condition;
  /** The parts of that which name ids, and so narrow a look-up at little cost. */
  readonly anchors: Condition[];
  readonly database: Database;
  reads: number;
  private readonly layout: TableLayout;
  private readonly test: Test;
  private readonly isPlain: boolean;
  private readonly joins: Join[] = [];
  /** What the terms read of a row. */
  private readonly columns = new Set<Column>();
  private lowered: Condition | undefined;

  constructor(
    readonly context: Context,
    readonly table: number,
    where: Where,
    private readonly search: readonly string[] = [],
  ) {
    context.selections.push(this);
    this.database = context.tracked.database;
    this.layout = context.tracked.layout.tables[table] as TableLayout;
    const parts = where.op === 'and' ? where.of : [where];
    const plain = parts.filter(isCondition);
    this.where = every(plain);
    this.anchors = plain.filter(
      (part) =>
        part.op === 'in' &&
        (part.column === 'id' || this.layout.columns[part.column]?.kind === 'exact'),
    );
    this.isPlain = plain.length === parts.length;
    this.reads = searchMask(this.layout, search);
    this.test = this.testOf(every([...plain, ...parts.filter((part) => !isCondition(part))]));
    this.columns.clear();
  }

  matches(row: Row | undefined, moment: Moment): row is Row {
    if (!row?.visible || !this.test.read(row, moment)) return false;
    const text = this.search.length > 0 ? searchText(this.layout, row) : '';
    return this.search.every((word) => text.includes(word));
  }

  /** Reads a term. It also notes what the term depends on, so call it before the first run. */
  reader(term: Term): Reader {
    if (typeof term !== 'object') {
      this.columns.add(term);
      this.reads |= columnBit(term);
      return term === 'id' ? (row) => row.id : (row) => row.values[term] as Scalar;
    }
    const mapped = (column: number, convert: (value: never) => Scalar): Reader => {
      const read = this.reader(column);
      return (row, moment) => {
        const value = read(row, moment);
        return value === null ? null : convert(value as never);
      };
    };
    switch (term.op) {
      case 'sortKey':
        return mapped(term.column, (value) => comparable(this.layout, term.column, value));
      case 'folded':
        return mapped(term.column, (value) => fold(term.labels?.[value] ?? value));
      case 'period':
        return mapped(term.column, periodStarts(term));
      case 'relevance': {
        const texts = term.of.map((text) => this.reader(text));
        return (row, moment) =>
          relevance(
            term.words,
            texts.map((read) => read(row, moment) as string | null),
          );
      }
      case 'links':
        this.columns.add('id');
        this.reads |= linkBit(sideNumber(term));
        return (row, moment) => this.change(row.id, row).linkedAt(term, moment);
      default:
        return this.testOf(term).read;
    }
  }

  /** A controller's filter for the records that are selected now, among those that meet `only`. */
  filter(...only: Condition[]): Filter {
    const { table, search, database } = this;
    const plain = { table, search, where: every([...only, this.where]) };
    if (this.isPlain) return plain;
    // Many records are found from the far end of each join, and few by testing each.
    if (!this.context.commit && database.count(plain) > FEW_ROWS)
      return { table, search, where: every([...only, (this.lowered ??= this.test.lower())]) };
    const ids = this.ids(plain).filter((id) => this.matches(database.getRow(table, id), 'after'));
    return { table, search: [], where: among('id', ids) };
  }

  ids(
    {
      table = this.table,
      where,
      search = [],
    }: Partial<Filter> & Pick<Filter, 'where'> = this.filter(),
  ): string[] {
    return this.database.ids({ table, where, search, order: [], offset: 0, limit: Infinity });
  }

  /** Visits the rows of a filter. A row is valid during its visit, and for the terms only. */
  each(visit: (row: Row) => void, filter = this.filter(), wanted = [...this.columns]): void {
    const { database, table } = this;
    const columns: Column[] = wanted.length > 0 ? wanted : [0];
    const cells = database.readColumns?.(filter, columns);
    if (!cells) return this.ids(filter).forEach((id) => visit(database.getRow(table, id) as Row));
    const row = {
      id: '',
      visible: true,
      values: this.layout.columns.map((): Scalar => null),
      state: '',
    };
    for (let at = 0, { length } = cells[0] as Scalar[]; at < length; at++) {
      for (let index = 0; index < columns.length; index++) {
        const column = columns[index] as Column;
        const value = (cells[index] as Scalar[])[at] as Scalar;
        if (column === 'id') row.id = value as string;
        else row.values[column] = value;
      }
      visit(row);
    }
  }

  /** What the transaction did to a record, which may be nothing. */
  change(id: string, known?: Row): RecordChange {
    let change = this.context.commit?.all.get(this.table)?.get(id);
    if (!change) {
      const row = known ?? this.context.tracked.getRow(this.table, id);
      (change = new RecordChange(this.database, this.table, this.layout, id)).noteRow(row, row);
    }
    return change;
  }

  /** Takes the transaction into the joins, once. Gives the ids whose test or terms may have changed. */
  advance(): Set<string> {
    const ids = new Set<string>();
    for (const { table, mask, id } of this.context.commit?.routed ?? [])
      if (table === this.table && mask & (this.reads | VISIBILITY)) ids.add(id);
    for (const join of this.joins) for (const id of join.advance()) ids.add(id);
    return ids;
  }

  /** Drops what one pass has worked out, or all that is known. */
  forget(all: boolean): void {
    this.lowered = undefined;
    for (const join of this.joins) join.forget(all);
  }

  private testOf(where: Where): Test {
    if (isCondition(where)) {
      this.reads |= maskOf(where);
      return {
        read: (row, moment) =>
          holds(this.layout, where, row, (part) => this.change(row.id, row).meets(part, moment)),
        lower: () => where,
      };
    }
    if (where.op === 'word') return this.wordTest(where);
    if (where.op === 'not') {
      const { read, lower } = this.testOf(where.of);
      return {
        read: (row, moment) => !read(row, moment),
        lower: () => ({ op: 'not', of: lower() }),
      };
    }
    if (where.op === 'through' || where.op === 'tally') {
      const far = new Selection(this.context, where.table, where.where);
      const join = where.op === 'through' ? refJoin(this, far, where) : tallyJoin(this, far, where);
      this.joins.push(join);
      return join;
    }
    const parts = where.of.map((part) => this.testOf(part));
    if (where.op === 'and') {
      return {
        read: (row, moment) => parts.every((part) => part.read(row, moment)),
        lower: () => every(parts.map((part) => part.lower())),
      };
    }
    return {
      read: (row, moment) => parts.some((part) => part.read(row, moment)),
      // An index can serve each branch, but not their union.
      lower: () =>
        among(
          'id',
          gather(parts, (part) => this.ids({ where: every([this.where, part.lower()]) })),
        ),
    };
  }

  private wordTest({ word, of }: Word): Test {
    const { layout, table, where } = this;
    const text: Reader = of ? this.reader(of) : (row) => searchText(layout, row);
    const read: Reader = (row, moment) => !!(text(row, moment) as string | null)?.includes(word);
    if (!of) this.reads |= searchMask(layout, [word]);
    return {
      read,
      lower: () => {
        const search = !of || layout.search.includes(of.column) ? [word] : [];
        if (!of) return among('id', this.ids({ where, search }));
        const ids: string[] = [];
        this.each((row) => read(row, 'after') && ids.push(row.id), { table, where, search }, [
          'id',
          of.column,
        ]);
        return among('id', ids);
      },
    };
  }
}
