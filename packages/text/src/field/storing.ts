import type { FieldHost, Reversal } from '@keelson/store';
import type { Json, RecordState } from '@keelson/store/changes';
import { build, snapshotOf } from '../document/build.ts';
import type { MergedDocument } from '../document/merged-document.ts';
import {
  append,
  devicePrefix,
  isSnapshotDue,
  isSnapshotKey,
  ownSnapshotKey,
  sharedSnapshotKey,
  writerPrefix,
  type PieceWrites,
} from '../format/pieces.ts';
import { readText } from '../format/stored-text.ts';
import { encodeUpdate } from '../format/updates.ts';

/** A record, as it is before a write. */
interface Target {
  readonly host: FieldHost;
  readonly id: string;
  readonly state: RecordState;
}

function withWrites(pieces: ReadonlyMap<string, string>, writes: PieceWrites): Map<string, string> {
  const next = new Map(pieces);
  for (const [key, piece] of Object.entries(writes)) {
    if (piece === null) next.delete(key);
    else next.set(key, piece);
  }
  return next;
}

/**
 * Clears pieces that a snapshot holds. `null` wins over a string at the same clock, and loses to any
 * later one. So this can never erase what the piece's writer has added meanwhile.
 */
function clear({ host, id, state }: Target, keys: readonly string[]): void {
  for (const key of keys)
    host.write(id, { [key]: null }, { clock: state.fields.get(key)?.clock ?? '' });
}

/** Stores updates that the document already holds, along with other fields. */
export function storeUpdates(
  target: Target,
  merged: MergedDocument,
  {
    updates,
    fields,
    reversal,
  }: { updates: Uint8Array[]; fields: Record<string, Json>; reversal: Reversal },
): void {
  const { host, id, state } = target;
  const { base, overlay, damaged } = merged;
  const { replicaId } = host.clocks;
  const prefix = writerPrefix(base, replicaId);
  const read = (key: string): string | undefined => {
    const value = state.fields.get(key)?.value;
    const piece = typeof value === 'string' ? value : undefined;
    // It has outlasted the delete of a record with the same id, and comes to count with the base.
    if (piece !== merged.pieces.get(key)) merged.isStale = true;
    return piece;
  };
  const stored = [...(overlay.unsaved ? [overlay.unsaved] : []), ...updates].map((bytes) =>
    encodeUpdate({ version: 1, bytes }),
  );
  overlay.unsaved = undefined;
  const writes = stored.length > 0 ? append(read, prefix, stored) : {};
  const sound = withWrites(
    new Map([...merged.pieces].filter(([key]) => !damaged.has(key))),
    writes,
  );
  const others: string[] = [];
  if (isSnapshotDue(sound, !writes[`${prefix}0`])) {
    const isPure = !overlay.isVisible && !merged.isStale && damaged.size === 0;
    const snapshot = snapshotOf(
      isPure ? merged.doc : build(base, withWrites(merged.pieces, writes)).doc,
      base,
    );
    for (const key of sound.keys()) {
      if (key.startsWith(prefix)) writes[key] = null;
      else others.push(key);
    }
    for (const key of Object.keys(writes)) if (!state.fields.has(key)) delete writes[key];
    writes[ownSnapshotKey(base, replicaId)] = snapshot;
  }
  if (Object.keys(writes).some((key) => damaged.has(key))) merged.isStale = true;
  merged.pieces = withWrites(merged.pieces, writes);
  const hasBase = state.fields.get(base.key)?.value === base.stored;
  host.write(
    id,
    { ...(!hasBase && { [base.key]: base.stored }), ...writes, ...fields },
    { reversal },
  );
  clear(target, others);
}

/**
 * Replaces the pieces of each history in which this device has typed with one snapshot. It leaves
 * the others alone, since it may not be allowed to write there.
 */
export function compactText(target: Target): void {
  const { host, id, state } = target;
  for (const { base, pieces } of readText(state, host.key).histories) {
    const keys = [...pieces.keys()];
    const hasTyped = [...state.fields.keys()].some((key) =>
      key.startsWith(devicePrefix(base, host.clocks.replicaId)),
    );
    if (!hasTyped || (keys.length <= 1 && keys.every(isSnapshotKey))) continue;
    const { doc, damaged } = build(base, pieces);
    const snapshot = snapshotOf(doc, base);
    const key = sharedSnapshotKey(base, snapshot);
    const covered = keys.filter((other) => other !== key && !damaged.has(other));
    if (covered.length === 0) continue;
    host.transaction(() => {
      host.write(id, { [key]: snapshot });
      clear(target, covered);
    }, {});
  }
}
