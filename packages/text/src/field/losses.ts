import type { FieldHost } from '@keelson/store';
import { exists, type RecordState } from '@keelson/store/changes';
import { devicePrefix, isSnapshotKey, rescueKey } from '../format/pieces.ts';
import { PREFIX, readText, type Base } from '../format/stored-text.ts';
import { isIntact, updatesIn } from '../format/updates.ts';

/** The keys whose writes were taken back. Nothing else makes a clock go down, but for a delete. */
export function takenBack(before: RecordState, after: RecordState): string[] {
  if (before.deleted !== after.deleted || !exists(before)) return [];
  const keys: string[] = [];
  for (const [key, { clock }] of before.fields)
    if (key.startsWith(PREFIX) && (after.fields.get(key)?.clock ?? '') < clock) keys.push(key);
  return keys;
}

/**
 * The fields that save again what a merge has wrongly cost a text. That is a piece or a base that a
 * damaged one overwrote, or one that was refused while a later write that builds on it stands.
 */
export function rescues(
  { key: field, clocks }: FieldHost,
  { before, after }: { before: RecordState; after: RecordState },
  {
    damaged,
    refused,
    known,
  }: { damaged: ReadonlySet<string>; refused: readonly string[]; known: Base },
): Record<string, string> {
  const fields: Record<string, string> = {};
  if (damaged.size + refused.length === 0) return fields;
  const isOvertaken = (key: string, prefix: string): boolean => {
    const clock = before.fields.get(key)?.clock ?? '';
    return [...after.fields].some(
      ([other, later]) => other.startsWith(prefix) && later.clock > clock,
    );
  };
  for (const { base, pieces } of readText(before, field, known).histories) {
    const isOrphaned = refused.includes(base.key) && isOvertaken(base.key, base.key);
    if (damaged.has(base.key) || isOrphaned) fields[base.key] = base.stored;
    for (const [key, piece] of pieces) {
      const now = updatesIn(String(after.fields.get(key)?.value));
      // A compaction also takes the pieces of this device's other tabs.
      const writers = isSnapshotKey(key) ? devicePrefix(base, clocks.replicaId) : key.slice(0, -1);
      const isLost = damaged.has(key) || (refused.includes(key) && isOvertaken(key, writers));
      const lost = isLost
        ? updatesIn(piece).filter((one) => isIntact(one) && !now.includes(one))
        : [];
      if (lost.length > 0) fields[rescueKey(base, lost.join(' '))] = lost.join(' ');
    }
  }
  return fields;
}
