import { blobRefsIn, type ChangeSet } from '@keelson/store/changes';
import { encodeJson, encodeText, type Bytes } from '../network/bytes.ts';
import type { Pace } from '../pace.ts';
import type { PushRequest } from '../protocol/verdicts.ts';
import { halve } from './halve.ts';

/** A push, encoded piece by piece, so that a large one never holds up the page. */
export interface Parcel {
  /** Each is a change set, as JSON. */
  readonly pieces: Bytes[];
  /** The blobs that they refer to. */
  readonly hashes: Set<string>;
  /** Whether they are what is left of their transactions, and not each as it was written. */
  readonly merged: boolean;
}

export function emptyParcel(merged: boolean): Parcel {
  return { pieces: [], hashes: new Set(), merged };
}

function encode(changeSet: ChangeSet): Bytes[] {
  try {
    return [encodeJson(changeSet)];
  } catch (error) {
    // It is longer than a string can be.
    const halves = error instanceof RangeError && halve(changeSet);
    if (!halves) throw error;
    return halves.flatMap(encode);
  }
}

/** Adds change sets to a parcel. */
export async function pack(
  parcel: Parcel,
  changeSets: Iterable<ChangeSet>,
  pace: Pace,
): Promise<void> {
  for (const changeSet of changeSets) {
    if (changeSet.changes.length === 0) continue;
    for (const { hash } of blobRefsIn(changeSet)) parcel.hashes.add(hash);
    for (const piece of encode(changeSet)) {
      parcel.pieces.push(piece);
      await pace(piece.length);
    }
  }
}

export function unpack(piece: Bytes): ChangeSet {
  return JSON.parse(new TextDecoder().decode(piece)) as ChangeSet;
}

/** The body of a push, in chunks. */
export function bodyOf(pieces: readonly Bytes[], about: Omit<PushRequest, 'changeSets'>): Bytes[] {
  const comma = encodeText(',');
  const list = pieces.flatMap((piece) => [comma, piece]).slice(1);
  return [
    encodeText('{"changeSets":['),
    ...list,
    encodeText(`],${JSON.stringify(about).slice(1)}`),
  ];
}

/** Cuts a push in two, between change sets while there are several. `undefined`: it is one write. */
export function halvePieces(pieces: readonly Bytes[]): Bytes[][] | undefined {
  const middle = pieces.length >> 1;
  if (middle > 0) return [pieces.slice(0, middle), pieces.slice(middle)];
  return halve(unpack(pieces[0] as Bytes))?.map(encode);
}
