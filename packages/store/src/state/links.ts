import type { RelationKey } from '../changes/change-set.ts';
import type { LinkState } from '../changes/merge.ts';
import type { Database, Link, Row } from '../controllers/controller.ts';
import type { Model, RelationModel } from '../model/model.ts';
import { idsWith, type Records } from './records.ts';
import { decodeLink, encodeLink } from './row-codec.ts';
import type { TrackedDatabase } from './tracked-database.ts';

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

function foreignLink({ id, state }: Row): HeldLink {
  const [relation, fromKey, toKey, from, to] = JSON.parse(id) as [
    string,
    string,
    string,
    string,
    string,
  ];
  return { key: { relation, from: fromKey, to: toKey }, from, to, state: decodeLink(state) };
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
