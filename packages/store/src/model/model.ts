import type { RelationKey } from '../changes/change-set.ts';
import type { Layout, Scalar, Side } from '../controllers/controller.ts';
import type { FieldDriver } from '../schema/behaviour.ts';
import type { Field } from '../schema/field.ts';
import type { Transform } from '../schema/schema.ts';
import type { Codec } from './codecs.ts';

/** The first two columns of every entity. */
export const CREATED_AT = 0;
export const UPDATED_AT = 1;

/** A field, tied to its stored key and its column. */
export interface FieldModel {
  readonly name: string;
  readonly key: string;
  readonly column: number;
  readonly field: Field;
  readonly codec: Codec;
  /** What the column holds when no valid value is stored. */
  readonly fallback: Scalar;
  /** Whether a migration works the value out where nothing was written. */
  readonly derived: boolean;
  /** Whether it is a place in a manual order. Its column is ordered by code units. */
  readonly isPosition: boolean;
}

/** A to-one field. Its own column is empty while the target is missing, so a second keeps the id. */
export interface RefModel {
  readonly owner: EntityModel;
  readonly target: EntityModel;
  readonly column: number;
  readonly targetIdColumn: number;
  /** Whether deleting the target deletes the owner. */
  readonly cascades: boolean;
}

export interface TransformStep {
  readonly version: number;
  /** The name that a stored key had after this step, if it had one. */
  readonly nameOf: (key: string) => string | undefined;
  readonly transforms: readonly { name: string; key: string; run: Transform }[];
}

export interface RelationModel {
  readonly index: number;
  readonly key: RelationKey;
  readonly from: EntityModel;
  readonly to: EntityModel;
}

/** A relation, seen from one of its entities. */
export interface SideModel {
  readonly relation: RelationModel;
  readonly side: Side;
  readonly other: EntityModel;
}

/** A field that a search looks in: the entity's own, or one behind some refs. */
export interface SearchField {
  readonly refs: readonly RefModel[];
  readonly field: FieldModel;
}

export interface EntityModel {
  readonly name: string;
  readonly key: string;
  readonly table: number;
  readonly fields: readonly FieldModel[];
  readonly byName: ReadonlyMap<string, FieldModel>;
  readonly byKey: ReadonlyMap<string, FieldModel>;
  /** The search fields that the controller looks in, which are its own text columns. */
  readonly search: readonly number[];
  /** All search fields, in the order of their declaration. */
  readonly searched: SearchField[];
  readonly steps: readonly TransformStep[];
  /** The columns of a row that shows nothing. */
  readonly noValues: readonly Scalar[];
  /** A record with no values yet. */
  readonly blank: (id: string) => Record<string, unknown>;
  readonly sides: Map<string, SideModel>;
  /** The fields that have a behaviour, once the store has started them. */
  readonly drivers: Map<FieldModel, FieldDriver>;
  readonly refs: RefModel[];
  /** The refs of any entity that point at this one. */
  readonly referrers: RefModel[];
  /** Those of `referrers` that name an inverse, by that name. */
  readonly inverses: Map<string, RefModel>;
}

/** A schema, checked and resolved to stored keys, tables and columns. */
export interface Model {
  readonly version: number;
  readonly entities: readonly EntityModel[];
  readonly relations: readonly RelationModel[];
  readonly layout: Layout;
  /** The tables for records and links that this schema does not know. */
  readonly foreign: { readonly records: number; readonly links: number };
  /** Differs between two schemas that would fill their tables differently. */
  readonly fingerprint: string;
}
