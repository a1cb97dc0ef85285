import type { Field } from './field.ts';

/** The fields of an entity, by name. */
export type Fields = Readonly<Record<string, Field>>;

type NamesOfKind<F extends Fields, Kind> = {
  [K in keyof F & string]: F[K]['type']['kind'] extends Kind ? K : never;
}[keyof F & string];

/** The names of the fields that can be compared, ordered and indexed. */
export type Comparable<F extends Fields> =
  | NamesOfKind<F, 'text' | 'number' | 'boolean' | 'date' | 'enum' | 'ref'>
  | 'createdAt'
  | 'updatedAt';

/** The names of the fields that can be searched. */
export type Searchable<F extends Fields> = NamesOfKind<F, 'text' | 'enum'>;

type RefPath<F extends Fields> = `${NamesOfKind<F, 'ref'>}.${string}`;

/** How an entity is searched and indexed. */
export interface EntityOptions<F extends Fields, Path extends string = never> {
  /** The text fields that `search` looks in, the most relevant first. A path leads through refs. */
  readonly search?: readonly (Searchable<F> | Path)[];
  /** Each index serves equality on its leading fields, and order or a range on the next. */
  readonly indexes?: readonly (readonly Comparable<F>[])[];
}

/** One kind of record. Make it with `entity`. */
export interface Entity<F extends Fields = Fields> {
  readonly fields: F;
  readonly search: readonly string[];
  readonly indexes: readonly (readonly string[])[];
}

/** An entity that searches through refs. `defineSchema` checks its paths. */
export interface SearchingEntity<F extends Fields, Path extends string> extends Entity<F> {
  /** Carries types only. */
  readonly '~search'?: Path;
}

/** Defines an entity. Its records also have `id`, `createdAt` and `updatedAt`. */
export function entity<F extends Fields>(fields: F, options?: EntityOptions<NoInfer<F>>): Entity<F>;
/** Defines an entity whose search also looks behind refs, as with `search: ['name', 'album.title']`. */
export function entity<
  F extends Fields,
  const Path extends Searchable<F> | RefPath<F> = RefPath<F>,
>(fields: F, options: EntityOptions<NoInfer<F>, Path>): SearchingEntity<F, Path>;
export function entity(fields: Fields, options: EntityOptions<Fields, string> = {}): Entity {
  return { fields, search: options.search ?? [], indexes: options.indexes ?? [] };
}

/** An entity, and the name under which it knows the other side of a relation. */
export type RelationEnd = readonly [entity: string, name: string];

/** A relation between two entities. Make it with `manyToMany`. */
export interface Relation<
  A extends RelationEnd = RelationEnd,
  B extends RelationEnd = RelationEnd,
> {
  readonly ends: readonly [A, B];
}

/**
 * Defines a many-to-many relation.
 *
 * @example
 * manyToMany(['post', 'tags'], ['tag', 'posts'])
 */
export function manyToMany<const A extends RelationEnd, const B extends RelationEnd>(
  a: A,
  b: B,
): Relation<A, B> {
  return { ends: [a, b] };
}

/** New names by old name. */
export type Renames = Readonly<Record<string, string>>;

/** Works out a new field from the other fields of one record. It must be pure. */
export type Transform = (record: Readonly<Record<string, unknown>>) => unknown;

/**
 * The step to one version of a schema. Keep every step for good: stored keys never change, so the
 * steps are how old data, and data from devices that have not upgraded, is read.
 */
export interface Migration {
  readonly version: number;
  readonly renameEntity?: Renames;
  readonly renameRelation?: Renames;
  /** By entity, as named after this step. */
  readonly renameField?: Readonly<Record<string, Renames>>;
  /** By entity and new field, as named after this step. A direct write to the field wins. */
  readonly transform?: Readonly<Record<string, Readonly<Record<string, Transform>>>>;
}

/** What a store holds. Make it with `defineSchema`. */
export interface Schema<
  Entities extends Readonly<Record<string, Entity>> = Readonly<Record<string, Entity>>,
  Relations extends Readonly<Record<string, Relation>> = Readonly<Record<string, Relation>>,
> {
  readonly version: number;
  readonly entities: Entities;
  readonly relations: Relations;
  readonly migrations: readonly Migration[];
}
