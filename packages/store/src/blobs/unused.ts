import { seal, unseal } from '../encoding/lines.ts';

/** Since when each blob that nothing needs has been so, by hash. */
export type UnusedBlobs = Map<string, number>;

/** A damaged list reads as empty, which only puts off collection. */
export function decodeUnused(part: Uint8Array | undefined): UnusedBlobs {
  return new Map(Object.entries((part && unseal(part)) ?? {}) as [string, number][]);
}

export function encodeUnused(unused: UnusedBlobs): Uint8Array | null {
  return unused.size > 0 ? seal(Object.fromEntries(unused)) : null;
}
