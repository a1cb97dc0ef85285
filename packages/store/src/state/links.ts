import type { RelationKey } from '../changes/change-set.ts';
import { later, type Clock } from '../changes/clock.ts';
import type { LinkState } from '../changes/merge.ts';
import type { Database, Link, Row } from '../controllers/controller.ts';
import type { Model, RelationModel } from '../model/model.ts';
import { idsWith, type Records } from './records.ts';
import { decodeLink, encodeLink } from './row-codec.ts';
import type { Edit, TrackedDatabase } from './tracked-database.ts';

/** One pair of a relation, by stored keys. */
export interface Pair {
  readonly key: RelationKey;
  readonly from: string;
  readonly to: string;
}

/** A pair, and what is held for it. */
export interface HeldLink extends Pair {
  readonly state: LinkState;
}

function foreignId({ key, from, to }: Pair): string {
  return JSON.stringify([key.relation, key.from, key.to, from, to]);
}

function foreignPair(id: string): Pair {
  const [relation, fromKey, toKey, from, to] = JSON.parse(id) as [
    string,
    string,
    string,
    string,
    string,
  ];
  return { key: { relation, from: fromKey, to: toKey }, from, to };
}

function foreignLink({ id, state }: Row): HeldLink {
  return { ...foreignPair(id), state: decodeLink(state) };
}

function toLink({ from, to }: Pair, state: LinkState, endsAreVisible: boolean): Link {
  return { from, to, visible: endsAreVisible && state.linked, state: encodeLink(state) };
}

/** The state of every link. A link of a relation that the schema lacks is a row of its own table. */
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

  read(pair: Pair): LinkState | undefined {
    const relation = this.relation(pair.key);
    const held = relation
      ? this.database.getLink(relation.index, pair.from, pair.to)
      : this.database.getRow(this.model.foreign.links, foreignId(pair));
    return held && decodeLink(held.state);
  }

  /** The latest delete of either record of a pair. It has erased every older write to the pair. */
  deleted({ key, from, to }: Pair): Clock {
    return later(this.records.life(key.from, from).deleted, this.records.life(key.to, to).deleted);
  }

  /** The clock up to which a pair is deleted for good, if both of its records exist. */
  since({ key, from, to }: Pair): Clock | undefined {
    const { records } = this;
    const [left, right] = [records.life(key.from, from), records.life(key.to, to)];
    if (left.created <= left.deleted || right.created <= right.deleted) return undefined;
    return later(records.origins.since(left), records.origins.since(right));
  }

  /** The pair that an edit of a link is about. */
  pairOf(edit: Edit): Pair {
    if ('table' in edit) return foreignPair(edit.id);
    const { key } = this.model.relations[edit.relation] as RelationModel;
    return { key, from: edit.from, to: edit.to };
  }

  /** Replaces `held`, which the caller has read. `undefined` erases the link. */
  write(pair: Pair, held: LinkState | undefined, state: LinkState | undefined): void {
    const { key, from, to } = pair;
    const relation = this.relation(key);
    if (!relation) {
      const table = this.model.foreign.links;
      const id = foreignId(pair);
      const values = [`${key.from}\n${from}`, `${key.to}\n${to}`];
      const after = state && { id, visible: true, values, state: encodeLink(state) };
      this.hasForeign = true;
      return this.tracked.edit({ table, id, before: this.database.getRow(table, id), after });
    }
    const left = this.records.reserve(relation.from, from);
    const shown = this.records.reserve(relation.to, to).visible && left.visible;
    const before = held && toLink(pair, held, shown);
    const after = state && toLink(pair, state, shown);
    this.tracked.edit({ relation: relation.index, from, to, before, after });
  }

  /** Every link that has a record at either end, each once. */
  of(entityKey: string, id: string): HeldLink[] {
    const found: HeldLink[] = [];
    for (const { relation, side } of this.records.entity(entityKey)?.sides.values() ?? []) {
      for (const { from, to, state } of this.database.linksOf(relation.index, side, id)) {
        const isRepeat = side === 'to' && from === to && relation.from === relation.to;
        if (!isRepeat) found.push({ key: relation.key, from, to, state: decodeLink(state) });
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

  *all(): Generator<HeldLink> {
    for (const { index, key } of this.model.relations) {
      for (const { from, to, state } of this.database.allLinks(index)) {
        yield { key, from, to, state: decodeLink(state) };
      }
    }
    for (const row of this.database.allRows(this.model.foreign.links)) yield foreignLink(row);
  }

  private relation({ relation, from, to }: RelationKey): RelationModel | undefined {
    return this.model.relations.find(
      ({ key }) => key.relation === relation && key.from === from && key.to === to,
    );
  }
}
