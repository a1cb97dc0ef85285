import { deepEqual } from '@keelson/live';
import type { Json } from '@keelson/store/changes';
import type { Replica } from '@keelson/store/replica';
import { SPACES_NOTE } from '../engine/engine.ts';
import { spacesIn, type Space } from '../protocol/spaces.ts';
import { members } from '../protocol/values.ts';

/**
 * An account's spaces, as a store keeps them for a start without the network. Being saved with the
 * data, they are erased with it, and are seen by nobody who cannot open that store.
 */
export interface KeptSpaces {
  readonly account: string;
  /** When they were saved, which tells the newest copy among several stores. */
  readonly at: number;
  readonly spaces: readonly Space[];
}

function toKept(note: Json | undefined): KeptSpaces | undefined {
  try {
    const kept = members(note, 'the note');
    return { account: String(kept.account), at: Number(kept.at), spaces: spacesIn(kept) };
  } catch {
    return undefined;
  }
}

// A failure of the store shows in its rounds, and these notes are only a copy.

export function readKept(replica: Replica): Promise<KeptSpaces | undefined> {
  return replica.readNote(SPACES_NOTE).then(toKept, () => undefined);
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
    kept && (kept.account !== next.account || deepEqual(kept.spaces, next.spaces)) ? kept : next,
  );
}

export function forget(replica: Replica, space: string, at: number): Promise<unknown> {
  return update(
    replica,
    (kept) => kept && { ...kept, at, spaces: kept.spaces.filter(({ id }) => id !== space) },
  );
}
