import type { Link, Side } from '../controller.ts';
import { split } from './image.ts';
import { LinkColumns, type LinkChanges } from './link-columns.ts';
import type { Table } from './table.ts';

const LONG_CHAIN = 16;

function opposite(side: Side): Side {
  return side === 'from' ? 'to' : 'from';
}

/** Packed links, and the edits since they were packed. Each edited pair of rows has a number. */
export class Relation {
  readonly columns: LinkColumns;
  private replaced: Uint8Array | undefined;
  private readonly edits: (Link | undefined)[] = [];
  private readonly ends: Record<Side, number[]> = { from: [], to: [] };
  /** The edits of a row form a chain, which costs an import far less than a map for each. */
  private readonly latest: Record<Side, number[]> = { from: [], to: [] };
  private readonly previous: Record<Side, number[]> = { from: [], to: [] };
  /** For each `from` row with a long chain, its edits by `to` row. */
  private readonly crowded = new Map<number, Map<number, number>>();

  constructor(
    readonly tables: Record<Side, Table>,
    readonly bytes?: Uint8Array,
  ) {
    this.columns = split(bytes, (read) => new LinkColumns(read));
  }

  /** The edits as they are, in a copy that later writes do not reach. */
  snapshot(): LinkChanges {
    return { replaced: this.replaced?.slice(), edits: this.edits.slice(), ends: this.ends };
  }

  get(fromId: string, toId: string): Link | undefined {
    const from = this.tables.from.find(fromId);
    const to = this.tables.to.find(toId);
    const edit = this.findEdit(from, to);
    if (edit !== undefined) return this.edits[edit];
    const link = this.findPacked(from, to);
    return link < 0 ? undefined : this.packed(link, fromId, toId);
  }

  /** Adds, replaces or removes a link. */
  set(fromId: string, toId: string, link: Link | undefined): void {
    const from = this.tables.from.find(fromId);
    const to = this.tables.to.find(toId);
    const edit = this.findEdit(from, to);
    if (edit !== undefined) return void (this.edits[edit] = link);
    const packed = this.findPacked(from, to);
    if (packed >= 0) (this.replaced ??= new Uint8Array(this.columns.length))[packed] = 1;
    if (!link || from < 0 || to < 0) return;

    const number = this.edits.push(link) - 1;
    this.chain('from', from, number);
    this.chain('to', to, number);
    this.crowded.get(from)?.set(to, number);
  }

  /** The links, visible or not, that have a row on one side. */
  of(side: Side, id: string): Link[] {
    const [row, far] = [this.tables[side].find(id), opposite(side)];
    const links: Link[] = [];
    this.columns.each(side, row, (link) => {
      if (this.replaced?.[link]) return;
      const other = this.tables[far].id(this.columns[far].at(link));
      links.push(side === 'from' ? this.packed(link, id, other) : this.packed(link, other, id));
    });
    this.eachEdit(side, row, (edit) => this.edits[edit] && links.push(this.edits[edit]));
    return links;
  }

  /** The rows on one side with a visible link to any of `ids`, or to any row. Some may repeat. */
  linked(side: Side, ids: Iterable<string> | undefined): number[] {
    const { columns, replaced, edits } = this;
    const [far, packedEnds, editedEnds] = [opposite(side), columns[side], this.ends[side]];
    const rows: number[] = [];
    const addPacked = (link: number): void => {
      if (columns.visible.at(link) === 1 && !replaced?.[link]) rows.push(packedEnds.at(link) | 0);
    };
    const addEdit = (edit: number): void => {
      if (edits[edit]?.visible) rows.push(editedEnds[edit] as number);
    };
    if (!ids) {
      for (let link = 0; link < columns.length; link++) addPacked(link);
      for (let edit = 0; edit < edits.length; edit++) addEdit(edit);
    }
    for (const id of ids ?? []) {
      const other = this.tables[far].find(id);
      columns.each(far, other, addPacked);
      this.eachEdit(far, other, addEdit);
    }
    return rows;
  }

  private chain(side: Side, row: number, edit: number): void {
    this.ends[side].push(row);
    this.previous[side].push(this.latest[side][row] ?? -1);
    this.latest[side][row] = edit;
  }

  private eachEdit(side: Side, row: number, visit: (edit: number) => unknown): void {
    const previous = this.previous[side];
    for (let edit = this.latest[side][row] ?? -1; edit >= 0; edit = previous[edit] as number) {
      visit(edit);
    }
  }

  private findEdit(from: number, to: number): number | undefined {
    if (!this.crowded.has(from)) {
      let edit = this.latest.from[from] ?? -1;
      for (let steps = 0; steps < LONG_CHAIN; steps++, edit = this.previous.from[edit] as number) {
        if (edit < 0) return undefined;
        if (this.ends.to[edit] === to) return edit;
      }
      const byTo = new Map<number, number>();
      this.eachEdit('from', from, (each) => byTo.set(this.ends.to[each] as number, each));
      this.crowded.set(from, byTo);
    }
    return this.crowded.get(from)?.get(to);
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
