import { requireArguments } from '@keelson/live';
import type { Clock } from './clock.ts';

/** Anything that JSON can hold. */
export type Json =
  null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };

/**
 * Stored values by stored key. Text, numbers and booleans stand for themselves, a date is its
 * milliseconds, a JSON value is wrapped in an array of one, a blob is its reference, and `null`
 * clears the field.
 */
export type StoredFields = Readonly<Record<string, Json>>;

/** Writes fields of records. Only `create` also makes them exist. */
export interface WriteChange {
  readonly op: 'create' | 'update';
  readonly clock: Clock;
  readonly entity: string;
  readonly records: readonly (readonly [id: string, fields: StoredFields])[];
}

/** Ends the existence of records, and erases their older fields and links. */
export interface DeleteChange {
  readonly op: 'delete';
  readonly clock: Clock;
  readonly entity: string;
  readonly ids: readonly string[];
}

/** Names a relation. It carries both entities, so that a replica needs no schema to erase links. */
export interface RelationKey {
  readonly relation: string;
  readonly from: string;
  readonly to: string;
}

/** Links or unlinks pairs of records. */
export interface LinkChange extends RelationKey {
  readonly op: 'link' | 'unlink';
  readonly clock: Clock;
  readonly pairs: readonly (readonly [from: string, to: string])[];
}

/** Writes of one kind, at one clock. */
export type Change = WriteChange | DeleteChange | LinkChange;

/**
 * What one transaction wrote, or one page of a replica's whole state. Merging change sets is
 * idempotent, and the order of change sets and of the changes in them does not matter.
 */
export interface ChangeSet {
  readonly changes: readonly Change[];
}

/** Stands for stored bytes, by their content. It is the only stored value that is an object. */
export type BlobRef = {
  /** The SHA-256 of the bytes, as 64 lower-case hexadecimal digits. */
  readonly hash: string;
  readonly size: number;
  /** The media type, or `''`. */
  readonly type: string;
};

/** Recognises a blob reference among stored values, without a schema. */
export function isBlobRef(value: unknown): value is BlobRef {
  if (typeof value !== 'object' || value === null) return false;
  const { hash, size, type } = value as Partial<BlobRef>;
  return (
    typeof hash === 'string' &&
    /^[0-9a-f]{64}$/.test(hash) &&
    Number.isSafeInteger(size) &&
    (size as number) >= 0 &&
    typeof type === 'string'
  );
}

/** Every blob reference that a change set writes. */
export function* blobRefsIn(changeSet: ChangeSet): Generator<BlobRef> {
  requireArguments('blobRefsIn(changeSet)', changeSet);
  const { changes } = changeSet;
  for (const change of changes) {
    if (!('records' in change)) continue;
    for (const [, fields] of change.records) yield* Object.values(fields).filter(isBlobRef);
  }
}
