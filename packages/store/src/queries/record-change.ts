import type {
  Database,
  Filter,
  LinkCondition,
  Row,
  Side,
  TableLayout,
} from '../controllers/controller.ts';
import { holds, linkBetween, otherEnd, searchText } from '../controllers/evaluate.ts';
import type { Edit, TrackedDatabase } from '../state/tracked-database.ts';
import { columnBit, linkBit, sideNumber, VISIBILITY } from './dependencies.ts';

/** Up to this many ids, asking for each link beats reading all of a record's links. */
const FEW_IDS = 4;

export type Moment = 'before' | 'after';
type RelationSide = { relation: number; side: Side };

/** What a transaction did to one record, as a query can see it. */
export class RecordChange {
  /** The row, while it is visible. */
  before: Row | undefined;
  after: Row | undefined;
  mask = 0;
  /** The links that appeared (true) or disappeared (false), by side number and far id. */
  private flipped: Map<number, Map<string, boolean>> | undefined;
  private current: Map<number, Set<string>> | undefined;
  private texts: { before?: string; after?: string } | undefined;
  /** Whether `before` and `after` are set. They are not, while only links have moved. */
  private hasRows = false;

  constructor(
    private readonly database: Database,
    readonly table: number,
    private readonly layout: TableLayout,
    readonly id: string,
  ) {}

  noteRow(before: Row | undefined, after: Row | undefined): void {
    if (!this.hasRows) this.before = before?.visible ? before : undefined;
    this.after = after?.visible ? after : undefined;
    this.hasRows = true;
  }

  noteLink(side: number, other: string, appeared: boolean): void {
    let links = (this.flipped ??= new Map()).get(side) as Map<string, boolean> | undefined;
    if (!links) this.flipped.set(side, (links = new Map()));
    // A second flip undoes the first.
    if (!links.delete(other)) links.set(other, appeared);
  }

  /** Works out `mask`, once every edit was noted. */
  settle(): void {
    if (!this.hasRows) {
      const row = this.database.getRow(this.table, this.id);
      this.noteRow(row, row);
    }
    const { before, after } = this;
    if (!before && !after) return;
    if (!before || !after) this.mask = VISIBILITY;
    else if (before !== after) {
      after.values.forEach((value, column) => {
        if (value !== before.values[column]) this.mask |= columnBit(column);
      });
    }
    for (const [side, links] of this.flipped ?? []) if (links.size > 0) this.mask |= linkBit(side);
  }

  flippedLinks(side: RelationSide): ReadonlyMap<string, boolean> | undefined {
    return this.flipped?.get(sideNumber(side));
  }

  /** The ids that the record is linked to now. */
  linkedNow({ relation, side }: RelationSide): ReadonlySet<string> {
    const number = sideNumber({ relation, side });
    let ids = this.current?.get(number);
    if (!ids) {
      const links = this.database.linksOf(relation, side, this.id).filter((link) => link.visible);
      ids = new Set(links.map((link) => otherEnd(link, side)));
      (this.current ??= new Map()).set(number, ids);
    }
    return ids;
  }

  linkedAt(side: RelationSide, moment: Moment): string[] {
    const ids = [...this.linkedNow(side)];
    const flipped = moment === 'before' && this.flippedLinks(side);
    return flipped ? [...ids, ...flipped.keys()].filter((id) => !flipped.get(id)) : ids;
  }

  isLinked(side: RelationSide, other: string, moment: Moment): boolean {
    const appeared = this.flippedLinks(side)?.get(other);
    if (appeared !== undefined) return appeared === (moment === 'after');
    // A record that came or went took all of its links along.
    if (this.mask & VISIBILITY) return false;
    const known = this.current?.get(sideNumber(side));
    return known?.has(other) ?? linkBetween(this.database, side, this.id, other)?.visible ?? false;
  }

  matches({ where, search }: Filter, moment: Moment): boolean {
    const row = this[moment];
    if (!row || !holds(this.layout, where, row, (part) => this.meets(part, moment))) return false;
    if (search.length === 0) return true;
    const text = ((this.texts ??= {})[moment] ??= searchText(this.layout, row));
    return search.every((word) => text.includes(word));
  }

  meets(condition: LinkCondition, moment: Moment): boolean {
    const { ids } = condition;
    const candidates =
      ids && ids.size <= FEW_IDS
        ? [ids]
        : [this.flippedLinks(condition)?.keys() ?? [], this.linkedNow(condition)];
    for (const group of candidates) {
      for (const other of group) {
        if ((ids?.has(other) ?? true) && this.isLinked(condition, other, moment)) return true;
      }
    }
    return false;
  }
}

/** What a transaction did, by table and id. */
export type Changes = ReadonlyMap<number, ReadonlyMap<string, RecordChange>>;

/** Sums up a transaction's edits by table and record, for the tables that someone watches. */
export function changesIn(
  edits: readonly Edit[],
  { database, layout }: TrackedDatabase,
  isWatched: (table: number) => boolean,
): Changes {
  const tables = new Map<number, Map<string, RecordChange>>();
  const changeOf = (table: number, id: string): RecordChange | undefined => {
    if (!isWatched(table)) return undefined;
    let changes = tables.get(table);
    if (!changes) tables.set(table, (changes = new Map()));
    let change = changes.get(id);
    if (!change)
      changes.set(
        id,
        (change = new RecordChange(database, table, layout.tables[table] as TableLayout, id)),
      );
    return change;
  };
  for (const edit of layout.tables.some((_, table) => isWatched(table)) ? edits : []) {
    if ('table' in edit) {
      changeOf(edit.table, edit.id)?.noteRow(edit.before, edit.after);
      continue;
    }
    const { relation, from, to } = edit;
    const appeared = edit.after?.visible ?? false;
    const ends = layout.relations[relation];
    if (!ends || appeared === (edit.before?.visible ?? false)) continue;
    changeOf(ends.from, from)?.noteLink(sideNumber({ relation, side: 'from' }), to, appeared);
    changeOf(ends.to, to)?.noteLink(sideNumber({ relation, side: 'to' }), from, appeared);
  }
  for (const changes of tables.values()) for (const change of changes.values()) change.settle();
  return tables;
}
