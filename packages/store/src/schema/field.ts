import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { BlobRef } from '../changes/change-set.ts';
import type { FieldBehaviour } from './behaviour.ts';
import type { Id } from './id.ts';

/** What a ref means to the entity that it points at. */
export interface RefOptions<Inverse extends string = string> {
  /** The name under which that entity's queries reach the records that point at one of its own. */
  readonly inverse?: Inverse | undefined;
  /** With `'cascade'`, deleting a record also deletes those that point at it. */
  readonly onDelete?: 'cascade' | undefined;
}

/** How the values of an enum relate. */
export interface EnumOptions {
  /** Whether they sort and compare in the order of their declaration, and not as text. */
  readonly ordered?: boolean | undefined;
}

/** What a field holds. */
export type FieldType =
  | { readonly kind: 'text' | 'number' | 'boolean' | 'date' | 'blob'; readonly position?: true }
  | ({ readonly kind: 'enum'; readonly values: readonly string[] } & EnumOptions)
  | { readonly kind: 'json'; readonly schema: StandardSchemaV1 }
  | ({ readonly kind: 'ref'; readonly entity: string } & RefOptions);

/** Whether a field must be given, may be missing, or falls back to a default. */
export type Presence = 'required' | 'optional' | 'default';

/** One field of an entity. Make it with `field`. */
export interface Field<
  Kind extends FieldType['kind'] = FieldType['kind'],
  Value = unknown,
  Input = Value,
  P extends Presence = Presence,
> {
  readonly type: FieldType & { readonly kind: Kind; readonly behaviour?: FieldBehaviour };
  readonly presence: P;
  readonly defaultValue?: Input;
  /** Carries types only. */
  readonly '~value'?: Value;
  /** Lets the field be missing. */
  optional(): Field<Kind, Value, Input, 'optional'>;
  /** Gives the value for records that have none. It is a constant, so every device reads the same. */
  default(value: Input): Field<Kind, Value, Input, 'default'>;
}

/** A ref with options. Make it with `field.ref`. */
export interface RefField<
  Entity extends string = string,
  Inverse extends string = string,
  P extends Presence = Presence,
> extends Field<'ref', Id<Entity>, Id<Entity>, P> {
  /** Carries types only. */
  readonly '~inverse'?: [Entity, Inverse];
  optional(): RefField<Entity, Inverse, 'optional'>;
  default(value: Id<Entity>): RefField<Entity, Inverse, 'default'>;
}

/** A place in a manual order. Make it with `field.position`. */
export interface PositionField extends Field<'text', string, string, 'default'> {
  readonly type: { readonly kind: 'text'; readonly position: true };
}

type RequiredField<Kind extends FieldType['kind'], Value, Input = Value> = Field<
  Kind,
  Value,
  Input,
  'required'
>;

function make<Kind extends FieldType['kind'], Value, Input, P extends Presence>(
  type: FieldType & { readonly kind: Kind },
  presence: P,
  defaultValue?: Input,
): Field<Kind, Value, Input, P> {
  return {
    type,
    presence,
    defaultValue,
    optional: () => make(type, 'optional'),
    default: (value) => make(type, 'default', value),
  };
}

function ref<const Entity extends string>(entity: Entity): RequiredField<'ref', Id<Entity>>;
function ref<const Entity extends string, const Inverse extends string = never>(
  entity: Entity,
  options: RefOptions<Inverse> | undefined,
): RefField<Entity, NoInfer<Inverse>, 'required'>;
function ref(entity: string, options: RefOptions = {}): Field {
  return make({ ...options, kind: 'ref', entity }, 'required');
}

/** The kinds of field. Each is required until it is given `.optional()` or `.default(value)`. */
export const field = {
  /** Any string. */
  text: (): RequiredField<'text', string> => make({ kind: 'text' }, 'required'),
  /** A finite number. */
  number: (): RequiredField<'number', number> => make({ kind: 'number' }, 'required'),
  /** True or false. */
  boolean: (): RequiredField<'boolean', boolean> => make({ kind: 'boolean' }, 'required'),
  /** A valid `Date`. */
  date: (): RequiredField<'date', Date> => make({ kind: 'date' }, 'required'),
  /** One of some strings. */
  enum: <const Value extends string>(
    values: readonly Value[],
    options: EnumOptions = {},
  ): RequiredField<'enum', Value> => make({ ...options, kind: 'enum', values }, 'required'),
  /** JSON that a synchronous Standard Schema accepts. It is written and merged as a whole. */
  json: <S extends StandardSchemaV1>(
    schema: S,
  ): RequiredField<'json', StandardSchemaV1.InferOutput<S>, StandardSchemaV1.InferInput<S>> =>
    make({ kind: 'json', schema }, 'required'),
  /** A reference from `store.blobs.put`. */
  blob: (): RequiredField<'blob', BlobRef> => make({ kind: 'blob' }, 'required'),
  /** The id of one record of an entity. It reads as missing while that record does not exist. */
  ref,
  /**
   * A place in a manual order, which `create` fills and `move` changes. A record from before the
   * field was added is placed by its `createdAt`.
   */
  position: (): PositionField =>
    make({ kind: 'text', position: true }, 'default', '') as PositionField,
};
