import { deepEqual } from '@keelson/live';
import type { Json } from '@keelson/store/changes';
import type { Replica } from '@keelson/store/replica';
import { SPACES_NOTE } from '../engine/engine.ts';
import { encodeText } from '../network/bytes.ts';
import { spacesIn, type Space } from '../protocol/spaces.ts';
import { members } from '../protocol/values.ts';
import type { SyncToken } from '../sync.ts';

/**
 * An account's spaces, as a store keeps them for a start without the network. Being saved with the
 * data, they are erased with it, and are seen by nobody who cannot open that store.
 */
export interface KeptSpaces {
  readonly account: string;
  /** See `hintOf`. */
  readonly hint: number | null;
  /** When they were saved, which tells the newest copy among several stores. */
  readonly at: number;
  readonly spaces: readonly Space[];
}

/**
 * Twelve bits that tell one token from another, and are too few to give it away. Without the network,
 * nothing else shows that someone else has signed in. A function's tokens change, so it has no hint.
 */
export function hintOf(token: SyncToken): number | null {
  if (typeof token !== 'string') return null;
  return encodeText(token).reduce((hint, byte) => (hint * 257 + byte) % 4093, 0);
}

function toKept(note: Json | undefined): KeptSpaces | undefined {
  try {
    const kept = members(note, 'the note');
    const hint = typeof kept.hint === 'number' ? kept.hint : null;
    return { account: String(kept.account), hint, at: Number(kept.at), spaces: spacesIn(kept) };
  } catch {
    return undefined;
  }
}

// A failure of the store shows in its rounds, and these notes are only a copy.

export async function readKept(
  replica: Replica,
  hint: number | null,
): Promise<KeptSpaces | undefined> {
  const kept = await replica.readNote(SPACES_NOTE).then(toKept, () => undefined);
  return hint === null || hint === (kept?.hint ?? hint) ? kept : undefined;
}

function update(
  replica: Replica,
  change: (kept: KeptSpaces | undefined) => KeptSpaces | undefined,
): Promise<unknown> {
  return replica
    .updateNote(SPACES_NOTE, (note) => (change(toKept(note)) as Json | undefined) ?? note)
    .catch(() => {});
}

/** Saves the spaces, but never into a store that has kept those of another account. */
export function keep(replica: Replica, next: KeptSpaces): Promise<unknown> {
  return update(replica, (kept) =>
    kept && (kept.account !== next.account || deepEqual({ ...kept, at: next.at }, next))
      ? kept
      : next,
  );
}

export function forget(replica: Replica, space: string, at: number): Promise<unknown> {
  return update(
    replica,
    (kept) => kept && { ...kept, at, spaces: kept.spaces.filter(({ id }) => id !== space) },
  );
}
