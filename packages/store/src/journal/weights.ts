import type { Draft } from './entries.ts';
import type { Manifest } from './manifest.ts';
import type { Sum } from './totals.ts';

/** Replaying an entry costs about as much as this many more bytes would. */
const ENTRY_WEIGHT = 256;
/** The size of a record, where the snapshot does not say. */
const RECORD_SIZE = 1024;

/** An entry that was meant for an earlier storage outweighs any snapshot, so that it soon goes. */
export const STRAY: Sum = { weight: 2 ** 32, local: 0, localBytes: 0 };

/** A delete is small, but weighs twice what it frees: deleting half of a snapshot replaces it. */
export function weigh(
  { local, deleted }: Pick<Draft, 'local' | 'deleted'>,
  size: number,
  manifest: Manifest | undefined,
): Sum {
  const snapshot = manifest?.snapshot;
  const freed = snapshot ? deleted * (snapshot.recordSize ?? RECORD_SIZE) : 0;
  return { weight: size + ENTRY_WEIGHT + 2 * freed, local, localBytes: local > 0 ? size : 0 };
}
