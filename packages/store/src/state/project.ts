import { exists, type RecordState } from '../changes/merge.ts';
import type { Row, Scalar } from '../controllers/controller.ts';
import type { EntityModel, FieldModel } from '../model/model.ts';
import { encodeState } from './row-codec.ts';
import { runTransforms, type TransformHost } from './transforms.ts';

/** What projecting a record needs to know beyond the record. */
export interface Surroundings extends TransformHost {
  isVisible(entity: EntityModel, id: string): boolean;
  /** Hears that the record exists, but is hidden for want of a field. */
  lacks(field: FieldModel): void;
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
  const derived =
    visible && entity.steps.length > 0 ? runTransforms(entity, id, state, around) : undefined;
  const values: Scalar[] = [];
  const direct: boolean[] = [];
  for (const model of entity.fields) {
    const { key, codec, field, fallback } = model;
    const stamped = derived?.has(key) ? undefined : state.fields.get(key);
    const written = stamped ? codec.toColumn(stamped.value) : null;
    const value = written ?? derived?.get(key) ?? (exists(state) ? fallback : null);
    if (value === null && field.presence === 'required' && visible) {
      visible = false;
      around.lacks(model);
    }
    values.push(value);
    direct.push(written !== null);
  }
  for (const { target, column } of entity.refs) {
    const targetId = values[column] as string | null;
    values.push(targetId);
    if (targetId === null) continue;
    if (target === entity && targetId === id ? visible : around.isVisible(target, targetId))
      continue;
    values[column] = null;
    direct[column] = false;
  }
  const implied: number[] = [];
  direct.forEach((isDirect, column) => {
    if (!isDirect && values[column] !== null) implied.push(column);
  });
  const shown = (key: string): boolean => direct[entity.byKey.get(key)?.column ?? -1] ?? false;
  return { id, visible, values, state: encodeState(state, shown, implied) };
}
