import type { RecordState } from '../changes/merge.ts';
import type { Database, Link, Row, TableLayout } from '../controllers/controller.ts';
import type { EntityModel, FieldModel, Model } from '../model/model.ts';
import { Origins, ORIGINS } from './origins.ts';
import { project, type Surroundings } from './project.ts';
import { decodeLink, decodeState, encodeState, lifeOf } from './row-codec.ts';
import type { TrackedDatabase } from './tracked-database.ts';
import type { TransformFailure } from './transforms.ts';

/** The ids of the visible rows of a table that hold `value` in a column. */
export function idsWith(
  database: Database,
  table: number,
  column: number,
  value: string,
): string[] {
  const where = { op: 'in', column, values: new Set([value]) } as const;
  return database.ids({ table, where, search: [], order: [], offset: 0, limit: Infinity });
}

/**
 * The state of every record, by stored entity key, whether or not the schema knows the entity.
 *
 * Links and refs hold whether their records are visible, and are rewritten when that changes. So a
 * query never joins to find out, and a live query can be patched one record at a time.
 */
export class Records {
  /** The records whose latest projection met a failing transform. */
  readonly failures = new Map<string, TransformFailure>();
  /** The records that are hidden because they lack a required field, since that was last reported. */
  readonly hidden = new Map<string, { entity: EntityModel; id: string; field: FieldModel }>();
  readonly origins = new Origins((id) => this.read(ORIGINS, id));
  private readonly entities: ReadonlyMap<string, EntityModel>;
  private readonly database: Database;

  constructor(
    private readonly model: Model,
    private readonly tracked: TrackedDatabase,
  ) {
    this.entities = new Map(model.entities.map((entity) => [entity.key, entity]));
    this.database = tracked.database;
  }

  entity(key: string): EntityModel | undefined {
    return this.entities.get(key);
  }

  /** The row of a record that the app can see. */
  visibleRow(entity: EntityModel, id: string): Row | undefined {
    const row = this.database.getRow(entity.table, id);
    return row?.visible ? row : undefined;
  }

  read(key: string, id: string): RecordState {
    return decodeState(this.entities.get(key)?.fields ?? [], this.row(key, id));
  }

  life(key: string, id: string): Pick<RecordState, 'created' | 'deleted'> {
    return lifeOf(this.row(key, id));
  }

  write(key: string, id: string, state: RecordState): void {
    const entity = this.entities.get(key);
    const before = this.row(key, id);
    if (!entity) {
      if (key === ORIGINS) this.origins.changed(id);
      const foreignId = JSON.stringify([key, id]);
      const after = {
        id: foreignId,
        visible: true,
        values: [],
        state: encodeState(state, () => false, []),
      };
      return this.tracked.edit({ table: this.model.foreign.records, id: foreignId, before, after });
    }
    const after = project(entity, id, state, this.surroundings(entity, id));
    this.tracked.edit({ table: entity.table, id, before, after });
    for (const { target, targetIdColumn } of entity.refs) {
      const targetId = after.values[targetIdColumn];
      if (typeof targetId === 'string') this.reserve(target, targetId);
    }
    if (before && before.visible !== after.visible) this.spreadVisibility(entity, id);
  }

  /**
   * The row of a record, which is an empty one if the record is still unheard of. So where there is
   * no row, nothing points at the record, and creating it needs no look around.
   */
  reserve(entity: EntityModel, id: string): Row {
    const { table } = entity;
    const held = this.database.getRow(table, id);
    if (held) return held;
    const values = (this.model.layout.tables[table] as TableLayout).columns.map(() => null);
    const after = { id, visible: false, values, state: '' };
    this.tracked.edit({ table, id, before: undefined, after });
    return after;
  }

  *all(): Generator<[key: string, id: string, state: RecordState]> {
    // These go first, so that an origin never comes after a value that it describes.
    for (const row of this.database.allRows(this.model.foreign.records)) {
      if (row.visible) yield [...(JSON.parse(row.id) as [string, string]), decodeState([], row)];
    }
    for (const { key, table, fields } of this.model.entities) {
      for (const row of this.database.allRows(table)) yield [key, row.id, decodeState(fields, row)];
    }
  }

  private row(key: string, id: string): Row | undefined {
    const entity = this.entities.get(key);
    return entity
      ? this.database.getRow(entity.table, id)
      : this.database.getRow(this.model.foreign.records, JSON.stringify([key, id]));
  }

  private surroundings(entity: EntityModel, id: string): Surroundings {
    // A record can arrive in parts, and a transform that failed on one part may do on the whole.
    if (this.failures.size > 0) this.failures.delete(`${entity.table} ${id}`);
    if (this.hidden.size > 0) this.hidden.delete(`${entity.table} ${id}`);
    return {
      originOf: (clock) => this.origins.of(clock).clock,
      lacks: (field) => this.hidden.set(`${entity.table} ${id}`, { entity, id, field }),
      isVisible: (target, targetId) => this.visibleRow(target, targetId) !== undefined,
      fail: (failure) => this.failures.set(`${entity.table} ${id}`, failure),
    };
  }

  private spreadVisibility(entity: EntityModel, id: string): void {
    for (const { relation, side } of entity.sides.values()) {
      for (const before of this.database.linksOf(relation.index, side, id)) {
        const { from, to } = before;
        const visible =
          decodeLink(before.state).linked &&
          this.visibleRow(entity, id) !== undefined &&
          this.visibleRow(relation.from, from) !== undefined &&
          this.visibleRow(relation.to, to) !== undefined;
        const after: Link = { ...before, visible };
        if (visible !== before.visible)
          this.tracked.edit({ relation: relation.index, from, to, before, after });
      }
    }
    for (const { owner, targetIdColumn } of entity.referrers) {
      for (const referrer of idsWith(this.database, owner.table, targetIdColumn, id)) {
        this.write(owner.key, referrer, this.read(owner.key, referrer));
      }
    }
  }
}
