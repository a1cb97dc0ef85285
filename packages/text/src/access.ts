import { KeelsonError } from '@keelson/errors';
import type { EntityHandle, EntityTypes } from '@keelson/store';
import { accessOf, type Access } from './field/text-field.ts';

/** The names of an entity's fields that hold any string. */
export type TextName<T extends EntityTypes> = {
  [Name in keyof T['writable'] & string]: string extends T['writable'][Name] ? Name : never;
}[keyof T['writable'] & string];

/** @throws `text-not-merged` */
export function mergedField<T extends EntityTypes>(
  entity: EntityHandle<T>,
  id: T['id'],
  name: TextName<T>,
): Access {
  if (typeof entity.field !== 'function') {
    const message = 'Expected an entity of an open store, such as store.entities.note.';
    throw new KeelsonError('text-not-merged', message);
  }
  const access = accessOf(entity.field(id, name));
  if (access) return access;
  const message = `${entity.name}.${name} is not merged text. Declare it with mergedText().`;
  throw new KeelsonError('text-not-merged', message);
}
