import type { Link, Side } from '../controller.ts';
import { split } from './image.ts';
import { LinkColumns, type LinkChanges } from './link-columns.ts';
import { LinkEdits } from './link-edits.ts';
import type { Table } from './table.ts';

function opposite(side: Side): Side {
  return side === 'from' ? 'to' : 'from';
}

/** Packed links, and the edits since they were packed. */
export class Relation {
  readonly columns: LinkColumns;
  private replaced: Uint8Array | undefined;
  private readonly edits = new LinkEdits();

  constructor(
    readonly tables: Record<Side, Table>,
    readonly bytes?: Uint8Array,
  ) {
    this.columns = split(bytes, (read) => new LinkColumns(read));
  }

  /** The edits as they are, in a copy that later writes do not reach. */
  snapshot(): LinkChanges {
    const { states, visible, from, to } = this.edits;
    const ends = { from: from.rows, to: to.rows };
    return {
      replaced: this.replaced?.slice(),
      states: states.slice(),
      visible: visible.slice(),
      ends,
    };
  }

  get(fromId: string, toId: string): Link | undefined {
    const from = this.tables.from.find(fromId);
    const to = this.tables.to.find(toId);
    const edit = this.edits.find(from, to);
    if (edit >= 0) return this.edited(edit, fromId, toId);
    const link = this.findPacked(from, to);
    return link < 0 ? undefined : this.packed(link, fromId, toId);
  }

  /** Adds, replaces or removes a link. */
  set(fromId: string, toId: string, link: Link | undefined): void {
    const { edits } = this;
    const from = this.tables.from.find(fromId);
    const to = this.tables.to.find(toId);
    const edit = edits.find(from, to);
    if (edit >= 0) return edits.set(edit, link);
    const packed = this.findPacked(from, to);
    if (packed >= 0) (this.replaced ??= new Uint8Array(this.columns.length))[packed] = 1;
    if (link && from >= 0 && to >= 0) edits.set(edits.add(from, to), link);
  }

  /** The links, visible or not, that have a row on one side. */
  of(side: Side, id: string): Link[] {
    const [row, far] = [this.tables[side].find(id), opposite(side)];
    const links: Link[] = [];
    const add = (kind: 'packed' | 'edited', at: number, farRow: number): void => {
      const other = this.tables[far].id(farRow);
      const link = side === 'from' ? this[kind](at, id, other) : this[kind](at, other, id);
      if (link) links.push(link);
    };
    this.columns.each(side, row, (link) => {
      if (!this.replaced?.[link]) add('packed', link, this.columns[far].at(link));
    });
    this.edits[side].each(row, (edit) => add('edited', edit, this.edits[far].rows[edit] as number));
    return links;
  }

  /** The rows on one side with a visible link to any of `ids`, or to any row. Some may repeat. */
  linked(side: Side, ids: Iterable<string> | undefined): number[] {
    const { columns, replaced, edits } = this;
    const [far, packedEnds, editedEnds] = [opposite(side), columns[side], edits[side].rows];
    const rows: number[] = [];
    const addPacked = (link: number): void => {
      if (columns.visible.at(link) === 1 && !replaced?.[link]) rows.push(packedEnds.at(link) | 0);
    };
    const addEdit = (edit: number): void => {
      if (edits.visible[edit]) rows.push(editedEnds[edit] as number);
    };
    if (!ids) {
      for (let link = 0; link < columns.length; link++) addPacked(link);
      for (let edit = 0; edit < editedEnds.length; edit++) addEdit(edit);
    }
    for (const id of ids ?? []) {
      const other = this.tables[far].find(id);
      columns.each(far, other, addPacked);
      edits[far].each(other, addEdit);
    }
    return rows;
  }

  private edited(edit: number, from: string, to: string): Link | undefined {
    const state = this.edits.states[edit];
    const visible = this.edits.visible[edit] as boolean;
    return state === undefined ? undefined : { from, to, visible, state };
  }

  /** The number of the packed link between two rows, or -1 if there is none that still counts. */
  private findPacked(from: number, to: number): number {
    const link = this.columns.find(from, to);
    return link < 0 || this.replaced?.[link] ? -1 : link;
  }

  private packed(link: number, from: string, to: string): Link {
    const { visible, states } = this.columns;
    return { from, to, visible: visible.at(link) === 1, state: states.at(link) };
  }
}
