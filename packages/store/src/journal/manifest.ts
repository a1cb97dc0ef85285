import type { Json } from '../changes/change-set.ts';
import { damaged, formatTooNew } from '../storage/failures.ts';
import { FORMAT, seal, unseal } from '../encoding/lines.ts';

/**
 * The format of a storage that has been erased on purpose. A tab that knows only the first format
 * would take that for an accident and save its records again, so it must be refused.
 */
export const ERASED_FORMAT = 2;
/** The format of a storage whose journal may take writes back, erased before or not. */
export const TAKE_BACK_FORMAT = 3;

/** The entries after `from` and up to `to`, which were trimmed with `count` transactions unsent. */
export interface Fold {
  readonly from: number;
  readonly to: number;
  readonly count: number;
}

/** The small record that says what a storage holds. Every change to it is a compare-and-swap. */
export interface Manifest {
  readonly format: number;
  /** Chosen when the storage is first written, so that a wipe shows. */
  readonly id: string;
  readonly revision: number;
  /** The highest schema version that has opened the data. */
  readonly schemaVersion: number;
  /** The journal holds every entry after this position. */
  readonly trimmed: number;
  /** Sync still needs the entries after this position. */
  readonly retained?: number;
  readonly folded?: Fold;
  readonly snapshot?: {
    readonly position: number;
    readonly size: number;
    /** The size of the records that take up most of it. */
    readonly recordSize?: number;
  };
  readonly image?: {
    readonly position: number;
    readonly size: number;
    readonly key: string;
    /** The weight of the journal between the snapshot and the image. */
    readonly backlog: number;
  };
  readonly notes: Readonly<Record<string, Json>>;
  /** The storage began with an erasure, which is done once a store has opened it again. */
  readonly erasure?: 'begun' | 'done';
}

export function encodeManifest(manifest: Manifest): string {
  return new TextDecoder().decode(seal(manifest));
}

/** @throws `storage-damaged` or `format-too-new`, naming `place`. */
export function decodeManifest(text: string, place: string): Manifest {
  const value = unseal(new TextEncoder().encode(text));
  const first = value?.erasure === undefined ? FORMAT : ERASED_FORMAT;
  const known = value?.format === TAKE_BACK_FORMAT ? TAKE_BACK_FORMAT : first;
  if (typeof value?.format === 'number' && value.format > known) throw formatTooNew(place);
  if (value?.format !== known || typeof value.id !== 'string') {
    throw damaged(`The checksum of ${place} does not match.`);
  }
  return value as unknown as Manifest;
}

/** Moves the trim as far as the snapshot covers, and as sync allows. */
export function withTrim(manifest: Manifest, covered = manifest.snapshot?.position ?? 0): Manifest {
  const trimmed = Math.min(covered, manifest.retained ?? Infinity);
  return { ...manifest, trimmed: Math.max(manifest.trimmed, trimmed) };
}
