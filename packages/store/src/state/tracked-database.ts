import type { Database, Layout, Link, Row } from '../controllers/controller.ts';
import type { Reversal } from '../schema/behaviour.ts';

export interface RowEdit {
  readonly table: number;
  readonly id: string;
  readonly before: Row | undefined;
  readonly after: Row | undefined;
  /** For the write of a field's behaviour: what undo does, in place of putting values back. */
  reversal?: Reversal;
}

export interface LinkEdit {
  readonly relation: number;
  readonly from: string;
  readonly to: string;
  readonly before: Link | undefined;
  readonly after: Link | undefined;
}

export type Edit = RowEdit | LinkEdit;

interface Recent {
  id: string;
  row: Row | undefined;
}

/**
 * The one way of writing to a database. It remembers the edits of the open transaction, which is
 * how a transaction is rolled back, and how live queries learn what moved.
 */
export class TrackedDatabase {
  /** For each table, a number that rises with every edit to its rows or links. */
  readonly revisions: number[];
  /** Hears how many edits each transaction made. */
  onEnd: ((edits: number) => void) | undefined;
  /** These hear of each edit as it is made (`after`), and if it is rolled back (`before`). */
  readonly listeners = new Set<(edit: Edit, which: 'before' | 'after') => void>();
  private edits: Edit[] = [];
  /** For each table, the row that was last read or written. One write asks for it several times. */
  private readonly recent: Recent[];

  constructor(
    readonly database: Database,
    readonly layout: Layout,
  ) {
    this.revisions = layout.tables.map(() => 0);
    // No row has the empty id.
    this.recent = layout.tables.map(() => ({ id: '', row: undefined }));
  }

  getRow(table: number, id: string): Row | undefined {
    const recent = this.recent[table] as Recent;
    if (recent.id !== id) {
      recent.row = this.database.getRow(table, id);
      recent.id = id;
    }
    return recent.row;
  }

  /** A point that `rollBack` can return to. */
  get mark(): number {
    return this.edits.length;
  }

  edit(edit: Edit): void {
    this.write(edit, 'after');
    this.edits.push(edit);
  }

  /** The edits of the open transaction, without some runs of them, which are in order. */
  except(runs: readonly (readonly [start: number, end: number])[]): Edit[] {
    if (runs.length === 0) return this.edits;
    const gaps = [...runs, []].map(([end], at) => this.edits.slice(runs[at - 1]?.[1] ?? 0, end));
    return gaps.flat();
  }

  rollBack(mark: number): void {
    for (const edit of this.edits.splice(mark).reverse()) this.write(edit, 'before');
  }

  /** Ends the transaction, and gives its edits. */
  take(): Edit[] {
    const { edits } = this;
    this.edits = [];
    this.onEnd?.(edits.length);
    return edits;
  }

  private write(edit: Edit, which: 'before' | 'after'): void {
    const { database } = this;
    if ('table' in edit) {
      const row = edit[which];
      if (row) database.putRow(edit.table, row);
      else database.removeRow(edit.table, edit.id);
      const recent = this.recent[edit.table] as Recent;
      recent.id = edit.id;
      recent.row = row;
      this.revise(edit.table);
    } else {
      const link = edit[which];
      if (link) database.putLink(edit.relation, link);
      else database.removeLink(edit.relation, edit.from, edit.to);
      const { from, to } = this.layout.relations[edit.relation] as Layout['relations'][number];
      this.revise(from);
      this.revise(to);
    }
    if (this.listeners.size > 0) for (const listener of this.listeners) listener(edit, which);
  }

  private revise(table: number): void {
    (this.revisions[table] as number)++;
  }
}
