import type { Json } from '../changes/change-set.ts';
import { NEVER, type Clock } from '../changes/clock.ts';
import { exists, type RecordState } from '../changes/merge.ts';
import type { Write } from '../changes/write.ts';
import type { Row, Scalar } from '../controllers/controller.ts';
import { CREATED_AT, type EntityModel, type FieldModel } from '../model/model.ts';
import { placeAt } from '../text/places.ts';
import type { Extras, HeldRecord, RowCodec } from './row-codec.ts';
import { runTransforms, type TransformHost } from './transforms.ts';

/** What projecting a record needs beyond the record. */
export interface Surroundings extends TransformHost {
  readonly codec: RowCodec;
  readonly orphans: { hides(entity: EntityModel, id: string): boolean };
  isVisible(entity: EntityModel, id: string): boolean;
  /** What a field's behaviour shows, if it has one, and shows anything but the stored value. */
  show(entity: EntityModel, id: string, field: FieldModel, state: RecordState): Scalar | undefined;
  /** Hears that a record exists, but is hidden for want of a field. */
  lacks(entity: EntityModel, id: string, field: FieldModel): void;
}

/** What a field shows where it has no value. A record with no place is in the order of its creation. */
function implied({ isPosition, fallback }: FieldModel, id: string, values: Scalar[]): Scalar {
  return isPosition ? placeAt(values[CREATED_AT] as number) + id : fallback;
}

/**
 * The row that shows a record's state under a schema. An invalid value reads as the default or as
 * missing, and a record that lacks a required field is hidden, but the row keeps all of the state.
 */
export function project(
  entity: EntityModel,
  id: string,
  state: RecordState,
  around: Surroundings,
): Row {
  let visible = exists(state);
  let shown: Map<string, Scalar> | undefined;
  for (const field of visible ? entity.drivers.keys() : []) {
    const value = around.show(entity, id, field, state);
    if (value !== undefined) (shown ??= new Map()).set(field.key, value);
  }
  const derived =
    visible && entity.steps.length > 0 ? runTransforms(entity, id, state, around, shown) : shown;
  const values: Scalar[] = [];
  const clocks: Clock[] = [];
  for (const model of entity.fields) {
    const { key, codec, field } = model;
    const stamped = derived?.has(key) ? undefined : state.fields.get(key);
    const written = stamped ? codec.toColumn(stamped.value) : null;
    const value =
      written ?? derived?.get(key) ?? (exists(state) ? implied(model, id, values) : null);
    if (value === null && field.presence === 'required' && visible) {
      visible = false;
      around.lacks(entity, id, model);
    }
    values.push(value);
    clocks.push(stamped && written !== null ? stamped.clock : NEVER);
  }
  visible &&= !around.orphans.hides(entity, id);
  for (const { target, column } of entity.refs) {
    const targetId = values[column] as string | null;
    values.push(targetId);
    if (targetId === null) continue;
    if (target === entity && targetId === id ? visible : around.isVisible(target, targetId))
      continue;
    values[column] = null;
    clocks[column] = NEVER;
  }
  let extras: Extras | undefined;
  for (const [key, stamped] of state.fields)
    if (!clocks[entity.byKey.get(key)?.column ?? -1]) (extras ??= {})[key] = stamped;
  return { id, visible, values, state: around.codec.encode(state, clocks, values, extras) };
}

/**
 * The short cut for nearly all writes: valid values that win, in a record that shows all it holds.
 * It gives the row that merging and projecting would, or nothing if those are needed.
 */
export function projectPlain(
  entity: EntityModel,
  id: string,
  held: HeldRecord,
  writes: readonly Write[],
  around: Surroundings,
): Row | undefined {
  if (entity.steps.length > 0 || !held.isPlain) return undefined;
  const values = (held.row?.values ?? entity.noValues).slice();
  const clocks = entity.fields.map((field) => held.columnClock(field));
  const life = { created: held.created, deleted: held.deleted };
  for (const { op, clock, fields } of writes) {
    if (clock <= (op === 'create' ? life.created : NEVER) || clock <= life.deleted)
      return undefined;
    if (op === 'create') life.created = clock;
    for (const key in fields) {
      const field = entity.byKey.get(key);
      const scalar = field ? field.codec.toColumn(fields[key] as Json) : null;
      if (!field || scalar === null || clock <= (clocks[field.column] as Clock)) return undefined;
      values[field.column] = scalar;
      clocks[field.column] = clock;
    }
  }
  if (life.created === NEVER) return undefined;
  for (const model of entity.fields) {
    const { column, field } = model;
    if (clocks[column] !== NEVER) continue;
    if (field.presence === 'required') return undefined;
    values[column] = implied(model, id, values);
  }
  for (const { target, column, targetIdColumn } of entity.refs) {
    const targetId = (values[targetIdColumn] = values[column] as string | null);
    if (targetId !== null && !around.isVisible(target, targetId)) return undefined;
  }
  return { id, visible: true, values, state: around.codec.encode(life, clocks, values) };
}
