import type { Json } from '../changes/change-set.ts';
import { damaged, formatTooNew } from '../storage/failures.ts';
import { FORMAT, seal, unseal } from '../encoding/lines.ts';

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
  readonly snapshot?: { readonly position: number; readonly size: number };
  readonly image?: {
    readonly position: number;
    readonly size: number;
    readonly key: string;
    /** The weight of the journal between the snapshot and the image. */
    readonly backlog: number;
  };
  readonly notes: Readonly<Record<string, Json>>;
}

export function encodeManifest(manifest: Manifest): string {
  return new TextDecoder().decode(seal(manifest));
}

/** @throws `storage-damaged` or `format-too-new`, naming `place`. */
export function decodeManifest(text: string, place: string): Manifest {
  const value = unseal(new TextEncoder().encode(text));
  if (typeof value?.format === 'number' && value.format > FORMAT) throw formatTooNew(place);
  if (value?.format !== FORMAT || typeof value.id !== 'string') {
    throw damaged(`The checksum of ${place} does not match.`);
  }
  return value as unknown as Manifest;
}

/** Moves the trim as far as the snapshot covers, and as sync allows. */
export function withTrim(manifest: Manifest, covered = manifest.snapshot?.position ?? 0): Manifest {
  const trimmed = Math.min(covered, manifest.retained ?? Infinity);
  return { ...manifest, trimmed: Math.max(manifest.trimmed, trimmed) };
}
