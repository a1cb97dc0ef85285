import { shallowEqual } from '@keelson/live';
import type { Row, Scalar } from '../controllers/controller.ts';
import { objectsIn } from '../model/json-value.ts';
import type { EntityModel, FieldModel } from '../model/model.ts';

/** A record as an app sees it. */
export type AppRecord = Readonly<Record<string, unknown>>;

function read({ codec, fallback }: FieldModel, scalar: string | number): unknown {
  const value = codec.read(scalar);
  return value === undefined && fallback !== null ? codec.read(fallback) : value;
}

/** What the dates, maps and sets in a value hold. Freezing does not protect those. */
function unfrozenIn(value: unknown): unknown[] {
  if (value instanceof Date) return [value.getTime()];
  return [...objectsIn(value)].flatMap((object): unknown[] => {
    if (object instanceof Date) return [object.getTime()];
    return object instanceof Map || object instanceof Set ? [object.size, ...object].flat() : [];
  });
}

/** The frozen record that a visible row shows, for one caller. */
export function toRecord(entity: EntityModel, row: Row): AppRecord {
  const record = entity.blank(row.id);
  for (const field of entity.fields) {
    const scalar = row.values[field.column] as Scalar;
    if (scalar === null) continue;
    const value = read(field, scalar);
    if (field.name in record)
      Object.defineProperty(record, field.name, { value, enumerable: true });
    else record[field.name] = value;
  }
  return Object.freeze(record);
}

/**
 * The same for all the subscribers of a live value. Values that did not change are taken from
 * `previous`. A caller that changes a date keeps that one, and the record gives out another.
 */
export function toSharedRecord(
  entity: EntityModel,
  row: Row,
  previous?: { row: Row; record: AppRecord },
): AppRecord {
  const record = entity.blank(row.id);
  for (const field of entity.fields) {
    const scalar = row.values[field.column] as Scalar;
    if (scalar === null) continue;
    const unchanged = previous && previous.row.values[field.column] === scalar;
    let value = unchanged ? previous.record[field.name] : read(field, scalar);
    const held = typeof value === 'object' ? unfrozenIn(value) : [];
    const get = (): unknown =>
      shallowEqual(unfrozenIn(value), held) ? value : (value = readAgain(field, scalar, held));
    const member = held.length > 0 ? { get } : { value };
    Object.defineProperty(record, field.name, { ...member, enumerable: true });
  }
  return Object.freeze(record);
}

/** Reads a value anew, and notes in `held` what it holds. */
function readAgain(field: FieldModel, scalar: string | number, held: unknown[]): unknown {
  const value = read(field, scalar);
  unfrozenIn(value).forEach((part, index) => (held[index] = part));
  return value;
}
