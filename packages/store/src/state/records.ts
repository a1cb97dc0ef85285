import { NEVER, type Clock } from '../changes/clock.ts';
import { mergeDelete, mergeWrite, type RecordState } from '../changes/merge.ts';
import type { Write } from '../changes/write.ts';
import type { Link, Row, Scalar } from '../controllers/controller.ts';
import type { EntityModel, FieldModel, Model } from '../model/model.ts';
import { idsWith } from './lookups.ts';
import { Origins, ORIGINS } from './origins.ts';
import { Orphans } from './orphans.ts';
import { project, projectPlain, type Surroundings } from './project.ts';
import { decodeLink, RowCodec, type HeldRecord } from './row-codec.ts';
import type { TrackedDatabase } from './tracked-database.ts';
import type { TransformFailure } from './transforms.ts';

/**
 * The state of every record, by stored entity key, whether or not the schema knows the entity.
 *
 * Links and refs hold whether their records are visible, and are rewritten when that changes. So a
 * query never joins to find out, and a live query can be patched one record at a time.
 */
export class Records implements Surroundings {
  /** The records whose latest projection met a failing transform. */
  readonly failures = new Map<string, TransformFailure>();
  /** The records that are hidden because they lack a required field, since that was last reported. */
  readonly hidden = new Map<string, { entity: EntityModel; id: string; field: FieldModel }>();
  readonly origins = new Origins((id) => this.read(ORIGINS, id));
  readonly codec = new RowCodec();
  readonly orphans: Orphans;
  /** During a merge, the records that behaviours have yet to see, as they were before it. */
  private unseen: Map<string, HeldRecord> | undefined;
  private seeing: HeldRecord | undefined;
  private readonly entities: ReadonlyMap<string, EntityModel>;

  constructor(
    private readonly model: Model,
    private readonly tracked: TrackedDatabase,
  ) {
    this.entities = new Map(model.entities.map((entity) => [entity.key, entity]));
    this.orphans = new Orphans(model, tracked, this);
  }

  entity(key: string): EntityModel | undefined {
    return this.entities.get(key);
  }

  /** The row of a record that the app can see. */
  visibleRow(entity: EntityModel, id: string): Row | undefined {
    const row = this.tracked.getRow(entity.table, id);
    return row?.visible ? row : undefined;
  }

  isVisible(entity: EntityModel, id: string): boolean {
    return this.visibleRow(entity, id) !== undefined;
  }

  read(key: string, id: string): HeldRecord {
    const entity = this.entities.get(key);
    const row = entity
      ? this.tracked.getRow(entity.table, id)
      : this.tracked.getRow(this.model.foreign.records, JSON.stringify([key, id]));
    return this.codec.decode(entity, row);
  }

  /** Merges writes into `held`, which the caller has read. Gives those that changed something. */
  merge(key: string, id: string, held: HeldRecord, writes: readonly Write[]): readonly Write[] {
    const plain = held.entity && projectPlain(held.entity, id, held, writes, this);
    if (held.entity && plain) {
      this.forgetProblems(held.entity, id);
      this.put(held.entity, held.row, plain);
      return writes;
    }
    let state: RecordState = held;
    const won = writes.filter(({ op, clock, fields }) => {
      const before = state;
      return (state = mergeWrite(state, op, clock, fields)) !== before;
    });
    if (state !== held) this.write(key, id, held, state);
    return won;
  }

  /** Merges a delete that is later than the last. The caller erases the links. */
  delete(key: string, id: string, held: HeldRecord, clock: Clock): void {
    const { entity } = held;
    if (!entity || held.latest > clock) return this.write(key, id, held, mergeDelete(held, clock));
    const state = this.codec.encode({ created: NEVER, deleted: clock }, [], []);
    this.forgetProblems(entity, id);
    this.put(entity, held.row, { id, visible: false, values: entity.noValues, state });
  }

  /**
   * The row of a record, which is an empty one if the record is still unheard of. So where there is
   * no row, nothing points at the record, and creating it needs no look around.
   */
  reserve({ table, noValues }: EntityModel, id: string): Row {
    const held = this.tracked.getRow(table, id);
    if (held) return held;
    const after = { id, visible: false, values: noValues, state: '' };
    this.tracked.edit({ table, id, before: undefined, after });
    return after;
  }

  /** Projects a record again, since something around it has changed. */
  refresh({ key }: EntityModel, id: string): void {
    const held = this.read(key, id);
    this.write(key, id, held, held);
  }

  *all(): Generator<[key: string, id: string, state: HeldRecord]> {
    const { database } = this.tracked;
    // These go first, so that an origin never comes after a value that it describes.
    for (const row of database.allRows(this.model.foreign.records)) {
      if (row.visible)
        yield [...(JSON.parse(row.id) as [string, string]), this.codec.decode(undefined, row)];
    }
    for (const entity of this.model.entities) {
      for (const row of database.allRows(entity.table))
        yield [entity.key, row.id, this.codec.decode(entity, row)];
    }
  }

  originOf(clock: Clock): Clock {
    return this.origins.of(clock).clock;
  }

  show(entity: EntityModel, id: string, field: FieldModel, state: RecordState): Scalar | undefined {
    const driver = entity.drivers.get(field);
    if (!driver) return undefined;
    const before = this.seeing?.row?.id === id ? this.seeing : this.read(entity.key, id);
    if (!this.unseen) return driver.show(id, state, before);
    const name = JSON.stringify([entity.key, id]);
    if (!this.unseen.has(name)) this.unseen.set(name, before);
    return undefined;
  }

  /** Runs a merge, and only then shows each record to its behaviours, which need it whole. */
  merging(work: () => void): void {
    const unseen = (this.unseen = new Map<string, HeldRecord>());
    try {
      work();
    } finally {
      this.unseen = undefined;
    }
    for (const [name, before] of unseen) {
      const [key, id] = JSON.parse(name) as [string, string];
      const held = this.read(key, id);
      this.seeing = before;
      this.write(key, id, held, held);
      this.seeing = undefined;
    }
  }

  lacks(entity: EntityModel, id: string, field: FieldModel): void {
    this.hidden.set(`${entity.table} ${id}`, { entity, id, field });
  }

  fail(entity: EntityModel, id: string, failure: TransformFailure): void {
    this.failures.set(`${entity.table} ${id}`, failure);
  }

  /** A record can arrive in parts, and what was wrong with one part may be right in the whole. */
  private forgetProblems({ table }: EntityModel, id: string): void {
    if (this.failures.size > 0) this.failures.delete(`${table} ${id}`);
    if (this.hidden.size > 0) this.hidden.delete(`${table} ${id}`);
  }

  write(key: string, id: string, { entity, row }: HeldRecord, state: RecordState): void {
    if (!entity) {
      if (key === ORIGINS) this.origins.changed(id);
      const foreignId = JSON.stringify([key, id]);
      const encoded = this.codec.encode(state, [], [], Object.fromEntries(state.fields));
      const after = { id: foreignId, visible: true, values: [], state: encoded };
      return this.tracked.edit({
        table: this.model.foreign.records,
        id: foreignId,
        before: row,
        after,
      });
    }
    this.forgetProblems(entity, id);
    const after = project(entity, id, state, this);
    this.put(entity, row, after);
    for (const { target, targetIdColumn } of entity.refs) {
      const targetId = after.values[targetIdColumn];
      if (typeof targetId === 'string') this.reserve(target, targetId);
    }
  }

  private put(entity: EntityModel, before: Row | undefined, after: Row): void {
    this.tracked.edit({ table: entity.table, id: after.id, before, after });
    if (before && before.visible !== after.visible) this.spreadVisibility(entity, after);
  }

  private spreadVisibility(entity: EntityModel, { id, visible: isShown }: Row): void {
    const { database } = this.tracked;
    for (const { relation, side, other } of entity.sides.values()) {
      for (const before of database.linksOf(relation.index, side, id)) {
        const { from, to } = before;
        const visible =
          isShown &&
          decodeLink(before.state).linked &&
          this.isVisible(other, side === 'from' ? to : from);
        const after: Link = { ...before, visible };
        if (visible !== before.visible)
          this.tracked.edit({ relation: relation.index, from, to, before, after });
      }
    }
    for (const { owner, targetIdColumn } of entity.referrers) {
      for (const referrer of idsWith(database, owner.table, targetIdColumn, id))
        this.refresh(owner, referrer);
    }
  }
}
