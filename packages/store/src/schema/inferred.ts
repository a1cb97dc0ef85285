import type { Field } from './field.ts';
import type { Id } from './id.ts';
import type { Comparable, Fields, RelationEnd, Schema } from './schema.ts';

/** The names of a schema's entities. */
export type EntityName<S extends Schema> = keyof S['entities'] & string;

type FieldsOf<S extends Schema, N extends EntityName<S>> = S['entities'][N]['fields'];
type Flat<T> = { [K in keyof T]: T[K] } & {};
type ValueOf<F extends Field> = Required<F>['~value'];
type WrittenOf<F extends Field> = Required<F>['defaultValue'];
type KeysWith<F extends Fields, Shape> = {
  [K in keyof F]: F[K] extends Shape ? K : never;
}[keyof F];
type MayBeMissing<F extends Fields> = KeysWith<
  F,
  { presence: 'optional' } | { type: { kind: 'ref' } }
>;
type MustBeGiven<F extends Fields> = KeysWith<F, { presence: 'required' }>;
type Timestamps = { readonly createdAt: Date; readonly updatedAt: Date };
type OneOrMany<T> = T | readonly T[];

type Values<F extends Fields> = {
  readonly [K in Exclude<keyof F, MayBeMissing<F>>]: ValueOf<F[K]>;
} & { readonly [K in MayBeMissing<F>]?: ValueOf<F[K]> };

/** A record of an entity, as it is read. */
export type RecordOf<S extends Schema, N extends EntityName<S>> = Flat<
  { readonly id: Id<N> } & Timestamps & Values<FieldsOf<S, N>>
>;

/** What `update` takes. `undefined` clears a field. */
export type PatchOf<S extends Schema, N extends EntityName<S>> = Flat<
  Partial<Timestamps> & {
    readonly [K in keyof FieldsOf<S, N>]?: WrittenOf<FieldsOf<S, N>[K]> | undefined;
  }
>;

/** What `create` takes. */
export type InputOf<S extends Schema, N extends EntityName<S>> = Flat<
  { readonly id?: string } & PatchOf<S, N> & {
      readonly [K in MustBeGiven<FieldsOf<S, N>>]: WrittenOf<FieldsOf<S, N>[K]>;
    }
>;

type Directed<Ends> = Ends extends readonly [
  infer A extends RelationEnd,
  infer B extends RelationEnd,
]
  ? { entity: A[0]; name: A[1]; other: B[0] } | { entity: B[0]; name: B[1]; other: A[0] }
  : never;

type SidesOf<S extends Schema> = Directed<S['relations'][keyof S['relations']]['ends']>;

type RelationsOf<S extends Schema, N extends string> = {
  [Side in SidesOf<S> as Side['entity'] extends N ? Side['name'] : never]: Id<Side['other']>;
};

/** Conditions on one field. All that are given must hold. */
export interface FieldCondition<Value> {
  /** Also matches a missing value. */
  readonly ne?: Value | undefined;
  readonly in?: readonly Value[] | undefined;
  readonly gt?: Value | undefined;
  readonly gte?: Value | undefined;
  readonly lt?: Value | undefined;
  readonly lte?: Value | undefined;
  readonly present?: boolean | undefined;
}

/** Conditions on one relation. All that are given must hold. */
export interface RelationCondition<Other> {
  /** Linked to this record, or to any of these. */
  readonly has?: OneOrMany<Other> | undefined;
  /** Linked to every one of these. */
  readonly all?: OneOrMany<Other> | undefined;
  /** Linked to none of these. */
  readonly none?: OneOrMany<Other> | undefined;
  /** Linked to anything at all. */
  readonly present?: boolean | undefined;
}

type Matching<Value> = Value | FieldCondition<Value> | undefined;

/** Which records a query selects. A condition that is `undefined` is left out. */
export type WhereOf<S extends Schema, N extends EntityName<S>> = {
  readonly [K in keyof FieldsOf<S, N>]?: K extends Comparable<FieldsOf<S, N>>
    ? Matching<ValueOf<FieldsOf<S, N>[K]>>
    : { readonly present?: boolean | undefined } | undefined;
} & {
  readonly [K in keyof RelationsOf<S, N>]?: RelationCondition<RelationsOf<S, N>[K]> | undefined;
} & {
  readonly id?: Matching<Id<N>>;
  readonly createdAt?: Matching<Date>;
  readonly updatedAt?: Matching<Date>;
  readonly and?: readonly (WhereOf<S, N> | undefined)[] | undefined;
  readonly or?: readonly (WhereOf<S, N> | undefined)[] | undefined;
  readonly not?: WhereOf<S, N> | undefined;
};

/** The order of a list, by one field or more. */
export type OrderOf<S extends Schema, N extends EntityName<S>> = OneOrMany<{
  readonly [K in Comparable<FieldsOf<S, N>> | 'id']?: 'asc' | 'desc' | undefined;
}>;

/** What `count` takes. */
export interface FilterOf<S extends Schema, N extends EntityName<S>> {
  readonly where?: WhereOf<S, N> | undefined;
  /** Words that must each occur in a search field, in any case and with any accents. */
  readonly search?: string | undefined;
}

/** What `ids` and `list` take. */
export interface QueryOf<S extends Schema, N extends EntityName<S>> extends FilterOf<S, N> {
  /** Defaults to `createdAt`, ascending. Missing values come last, and ties go by id. */
  readonly orderBy?: OrderOf<S, N> | undefined;
  readonly limit?: number | undefined;
  readonly offset?: number | undefined;
}

/** The types of one entity, for code that works with any entity. */
export interface EntityTypes {
  name: string;
  id: string;
  record: object;
  input: object;
  patch: object;
  filter: object;
  query: object;
  /** The value of each field that `field` can bind, by name. */
  writable: object;
  /** The id type of the other side of each relation, by name. */
  relations: object;
  /** The names of the position fields. */
  positions?: string;
}

/** The `EntityTypes` of an entity in a schema. */
export interface TypesOf<S extends Schema, N extends EntityName<S>> {
  name: N;
  id: Id<N>;
  record: RecordOf<S, N>;
  input: InputOf<S, N>;
  patch: PatchOf<S, N>;
  filter: FilterOf<S, N>;
  query: QueryOf<S, N>;
  writable: Flat<Values<FieldsOf<S, N>>>;
  relations: RelationsOf<S, N>;
  positions: KeysWith<FieldsOf<S, N>, { type: { position: true } }> & string;
}
