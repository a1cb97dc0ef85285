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
export type OneOrMany<T> = T | readonly T[];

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

/** The entity that each ref points at. */
type TargetsOf<S extends Schema, N extends EntityName<S>> = {
  [
    K in keyof FieldsOf<S, N> as FieldsOf<S, N>[K]['type']['kind'] extends 'ref' ? K : never
  ]: NameOf<S, ValueOf<FieldsOf<S, N>[K]>>;
};

type NameOf<S extends Schema, Value> = Value extends Id<infer N extends EntityName<S>> ? N : never;

/** Some names, or none if the compiler does not know which. */
type Known<Name> = string extends Name ? never : Name;

type InverseOf<F, N> = F extends { readonly '~inverse'?: [N, infer Name extends string] }
  ? Known<Name>
  : never;

/** The id type of the other side of each inverse and relation. */
type ManyOf<S extends Schema, N extends EntityName<S>> = RelationsOf<S, N> & {
  [E in EntityName<S> as InverseOf<FieldsOf<S, E>[keyof FieldsOf<S, E>], N>]: Id<E>;
};

/** Conditions on one field. All that are given must hold. */
export interface FieldCondition<Value> {
  /** Unlike a bare value, `undefined` here matches nothing. */
  readonly eq?: Value | undefined;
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

/** Conditions on a ref. All that are given must hold. */
export interface RefCondition<S extends Schema, N extends EntityName<S>> extends FieldCondition<
  Id<N>
> {
  /** The record that it points at exists, and meets these conditions. */
  readonly is?: WhereOf<S, N> | undefined;
}

/** Conditions on the records behind a relation or an inverse. All that are given must hold. */
export interface ManyCondition<S extends Schema, N extends EntityName<S>> extends RelationCondition<
  Id<N>
> {
  /** At least one of them meets these conditions. */
  readonly some?: WhereOf<S, N> | undefined;
  /** All of them meet these conditions, or there are none. */
  readonly every?: WhereOf<S, N> | undefined;
}

type Matching<Value> = Value | FieldCondition<Value> | undefined;

/** Which records a query selects. A condition that is `undefined` is left out. */
export type WhereOf<S extends Schema, N extends EntityName<S>> = {
  readonly [K in keyof FieldsOf<S, N>]?: K extends Comparable<FieldsOf<S, N>>
    ? K extends keyof TargetsOf<S, N>
      ? | ValueOf<FieldsOf<S, N>[K]>
        | RefCondition<S, NameOf<S, ValueOf<FieldsOf<S, N>[K]>>>
        | undefined
      : Matching<ValueOf<FieldsOf<S, N>[K]>>
    : { readonly present?: boolean | undefined } | undefined;
} & {
  readonly [K in keyof ManyOf<S, N>]?: ManyCondition<S, NameOf<S, ManyOf<S, N>[K]>> | undefined;
} & {
  readonly id?: Matching<Id<N>>;
  readonly createdAt?: Matching<Date>;
  readonly updatedAt?: Matching<Date>;
  readonly and?: readonly (WhereOf<S, N> | undefined)[] | undefined;
  readonly or?: readonly (WhereOf<S, N> | undefined)[] | undefined;
  readonly not?: WhereOf<S, N> | undefined;
};

type Direction = 'asc' | 'desc' | undefined;

type OrderPart<S extends Schema, N extends EntityName<S>> = {
  readonly [
    K in Comparable<FieldsOf<S, N>> | 'id' | Known<keyof ManyOf<S, N>>
  ]?: K extends keyof TargetsOf<S, N>
    ? Direction | OrderPart<S, TargetsOf<S, N>[K] & EntityName<S>>
    : K extends Comparable<FieldsOf<S, N>> | 'id'
      ? Direction
      : { readonly count: Direction } | undefined;
};

/** The order of a list: by fields, by fields behind refs, by counts, or by how well a search fits. */
export type OrderOf<S extends Schema, N extends EntityName<S>> = OneOrMany<
  OrderPart<S, N> | 'relevance'
>;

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

type OfKind<F extends Fields, Kind> = Record<KeysWith<F, { type: { kind: Kind } }>, unknown>;

interface PathsOf<S extends Schema, N extends EntityName<S>> {
  values: { [K in (Comparable<FieldsOf<S, N>> | 'id') & keyof RecordOf<S, N>]: RecordOf<S, N>[K] };
  numbers: OfKind<FieldsOf<S, N>, 'number'>;
  dates: OfKind<FieldsOf<S, N>, 'date'> & Timestamps;
  relations: RelationsOf<S, N>;
  refs: { [K in keyof TargetsOf<S, N>]: PathsOf<S, TargetsOf<S, N>[K] & EntityName<S>> };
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
  /** Where the paths of an aggregate can lead. */
  paths?: object;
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
  paths: PathsOf<S, N>;
  positions: KeysWith<FieldsOf<S, N>, { type: { position: true } }> & string;
}
