import { describe } from '../schema/describe.ts';
import type { Entity, Migration, Relation, Schema } from '../schema/schema.ts';
import { buildModel } from './build-model.ts';
import { invalidSchema } from './check-schema.ts';

type EndOf<Entities> = readonly [entity: keyof Entities & string, name: string];

/**
 * Defines what a store holds.
 *
 * @throws `schema-invalid`, naming the mistake.
 */
export function defineSchema<
  Entities extends Readonly<Record<string, Entity>>,
  Relations extends Readonly<Record<string, Relation<EndOf<Entities>, EndOf<Entities>>>> = Record<
    never,
    never
  >,
>(definition: {
  readonly version: number;
  readonly entities: Entities;
  readonly relations?: Relations;
  readonly migrations?: readonly Migration[];
}): Schema<Entities, Relations> {
  if (typeof definition !== 'object' || definition === null) {
    invalidSchema(`defineSchema needs { version, entities }, not ${describe(definition)}.`);
  }
  const { version, entities, relations = {} as Relations, migrations = [] } = definition;
  const schema = { version, entities, relations, migrations };
  // A mistake is shown where the schema is written, and not only when a store opens.
  buildModel(schema);
  return schema;
}
