import { describe } from '../schema/describe.ts';
import type { Id } from '../schema/id.ts';
import type { Entity, Fields, Migration, Relation, Schema, Searchable } from '../schema/schema.ts';
import { buildModel } from './build-model.ts';
import { invalidSchema } from './check-schema.ts';

type EndOf<Entities> = readonly [entity: keyof Entities & string, name: string];

/** Is `true` if a path leads from some fields, through refs, to text. */
type Leads<Entities, F extends Fields, Path> =
  Path extends Searchable<F>
    ? true
    : {
        [K in keyof F & string]: Path extends `${K}.${infer Rest}`
          ? string extends Rest
            ? true
            : Required<F[K]>['~value'] extends Id<infer Target extends keyof Entities & string>
              ? Entities[Target] extends Entity<infer Next>
                ? Leads<Entities, Next, Rest>
                : never
              : never
          : never;
      }[keyof F & string];

type Astray<Entities, E> = E extends Entity<infer F> & { readonly '~search'?: infer Path }
  ? Path extends string
    ? true extends Leads<Entities, F, Path>
      ? never
      : Path
    : never
  : never;

/** Asks for a member that no schema has, which names the search paths that lead nowhere. */
type CheckedSearch<Paths> = [Paths] extends [never] ? unknown : { readonly wrongSearchPath: Paths };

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
  readonly entities: Entities & NoInfer<CheckedSearch<Astray<Entities, Entities[keyof Entities]>>>;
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
