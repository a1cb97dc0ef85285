import { KeelsonError } from '@keelson/errors';
import { requireArguments } from '@keelson/live';
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { isId } from '../changes/limits.ts';
import { describe } from './describe.ts';

/** The id of a record: a string that the compiler ties to its entity. */
export type Id<Entity extends string = string> = string & { readonly '~entity': Entity };

export function idFault(value: unknown): string {
  return `expected an id (1 to 256 characters, none a control character), got ${describe(value)}`;
}

/** Marks a string from outside, such as a route parameter, as an id of an entity. */
export function toId<const Entity extends string>(entity: Entity, text: string): Id<Entity> {
  requireArguments('toId(entity, text)', entity);
  if (!isId(text)) throw new KeelsonError('id-invalid', `${entity}.id: ${idFault(text)}.`);
  return text as Id<Entity>;
}

/**
 * A Standard Schema for the ids of an entity, for use in scenes. Zod nests only its own schemas, so
 * inside one write `z.custom<Id<'book'>>(isId)`.
 */
export function idSchema<const Entity extends string>(
  entity: Entity,
): StandardSchemaV1<Id<Entity>, Id<Entity>> {
  requireArguments('idSchema(entity)', entity);
  return {
    '~standard': {
      version: 1,
      vendor: 'keelson',
      validate: (value) =>
        isId(value)
          ? { value: value as Id<Entity> }
          : { issues: [{ message: `${entity}.id: ${idFault(value)}` }] },
    },
  };
}
