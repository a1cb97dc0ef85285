import type { RelationKey } from '../changes/change-set.ts';
import { later, type Clock } from '../changes/clock.ts';
import { exists, type LinkState } from '../changes/merge.ts';
import type { Database, Link, Row } from '../controllers/controller.ts';
import type { Model, RelationModel } from '../model/model.ts';
import { idsWith } from './lookups.ts';
import type { Records } from './records.ts';
import { decodeLink, encodeLink } from './row-codec.ts';
import type { Edit, TrackedDatabase } from './tracked-database.ts';

/** One pair of a relation, by stored keys. */
export interface Pair {
  readonly key: RelationKey;
  readonly from: string;
  readonly to: string;
}

/** A pair, and what is held for it. */
export interface HeldLink<State = LinkState | undefined> extends Pair {
  readonly state: State;
  /** What the database has. A link of a relation that the schema lacks is a row of its own table. */
  readonly stored: Link | Row | undefined;
}

function foreignId({ key, from, to }: Pair): string {
  return JSON.stringify([key.relation, key.from, key.to, from, to]);
}

function foreignPair(id: string): Pair {
  type Parts = [string, string, string, string, string];
  const [relation, fromKey, toKey, from, to] = JSON.parse(id) as Parts;
  return { key: { relation, from: fromKey, to: toKey }, from, to };
}

function foreignLink(stored: Row): HeldLink<LinkState> {
  return { ...foreignPair(stored.id), state: decodeLink(stored.state), stored };
}

function knownLink(key: RelationKey, stored: Link): HeldLink<LinkState> {
  return { key, from: stored.from, to: stored.to, state: decodeLink(stored.state), stored };
}

/** The state of every link. */
export class Links {
  private readonly database: Database;
  private hasForeign: boolean | undefined;

  constructor(
    private readonly model: Model,
    private readonly tracked: TrackedDatabase,
    private readonly records: Records,
  ) {
    this.database = tracked.database;
  }

  read(pair: Pair): HeldLink {
    const { key, from, to } = pair;
    const relation = this.relation(key);
    const stored = relation
      ? this.database.getLink(relation.index, from, to)
      : this.database.getRow(this.model.foreign.links, foreignId(pair));
    return { key, from, to, state: stored && decodeLink(stored.state), stored };
  }

  /** The latest delete of either record of a pair. It has erased every older write to the pair. */
  deleted({ key, from, to }: Pair): Clock {
    return later(this.records.read(key.from, from).deleted, this.records.read(key.to, to).deleted);
  }

  /** The clock up to which a pair is deleted for good, if both of its records exist. */
  since({ key, from, to }: Pair): Clock | undefined {
    const { records } = this;
    const [left, right] = [records.read(key.from, from), records.read(key.to, to)];
    if (!exists(left) || !exists(right)) return undefined;
    return later(records.origins.since(left), records.origins.since(right));
  }

  /** The pair that an edit of a link is about. */
  pairOf(edit: Edit): Pair {
    if ('table' in edit) return foreignPair(edit.id);
    const { key } = this.model.relations[edit.relation] as RelationModel;
    return { key, from: edit.from, to: edit.to };
  }

  /** Replaces what the caller has read. `undefined` erases the link. */
  write(held: HeldLink, state: LinkState | undefined): void {
    const { key, from, to, stored } = held;
    const relation = this.relation(key);
    if (!relation) {
      const [table, id] = [this.model.foreign.links, foreignId(held)];
      const values = [`${key.from}\n${from}`, `${key.to}\n${to}`];
      const after = state && { id, visible: true, values, state: encodeLink(state) };
      this.hasForeign = true;
      return this.tracked.edit({ table, id, before: stored as Row | undefined, after });
    }
    let after: Link | undefined;
    if (state) {
      const left = this.records.reserve(relation.from, from);
      const right = this.records.reserve(relation.to, to);
      const visible = state.linked && left.visible && right.visible;
      after = { from, to, visible, state: encodeLink(state) };
    }
    this.tracked.edit({
      relation: relation.index,
      from,
      to,
      before: stored as Link | undefined,
      after,
    });
  }

  /** Every link that has a record at either end, each once. */
  of(entityKey: string, id: string): HeldLink<LinkState>[] {
    const found: HeldLink<LinkState>[] = [];
    for (const { relation, side } of this.records.entity(entityKey)?.sides.values() ?? []) {
      for (const link of this.database.linksOf(relation.index, side, id)) {
        const isRepeat = side === 'to' && link.from === link.to && relation.from === relation.to;
        if (!isRepeat) found.push(knownLink(relation.key, link));
      }
    }
    const table = this.model.foreign.links;
    this.hasForeign ??=
      this.database.count({ table, where: { op: 'and', of: [] }, search: [] }) > 0;
    if (!this.hasForeign) return found;
    const ids = [0, 1].flatMap((column) =>
      idsWith(this.database, table, column, `${entityKey}\n${id}`),
    );
    for (const rowId of new Set(ids))
      found.push(foreignLink(this.database.getRow(table, rowId) as Row));
    return found;
  }

  *all(): Generator<HeldLink<LinkState>> {
    for (const { index, key } of this.model.relations) {
      for (const link of this.database.allLinks(index)) yield knownLink(key, link);
    }
    for (const row of this.database.allRows(this.model.foreign.links)) yield foreignLink(row);
  }

  private relation({ relation, from, to }: RelationKey): RelationModel | undefined {
    for (const model of this.model.relations) {
      const { key } = model;
      if (key.relation === relation && key.from === from && key.to === to) return model;
    }
    return undefined;
  }
}
