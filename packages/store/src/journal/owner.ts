import type { Json } from '../changes/change-set.ts';
import type { Manifest } from './manifest.ts';

/**
 * The owner of the data is the account in sync's cursor. The store reads it there, since a tab that
 * never ran sync must keep it too, and since every version of sync looks for it there.
 */
const CURSOR_NOTE = 'sync-cursor';

function cursorOf(manifest: Manifest | undefined): Readonly<Record<string, Json>> | undefined {
  return (manifest?.notes[CURSOR_NOTE] ?? undefined) as Record<string, Json> | undefined;
}

/** The account that a storage's data belongs to, once it has synced with one. */
export function ownerOf(manifest: Manifest | undefined): string | undefined {
  const account = cursorOf(manifest)?.account;
  return typeof account === 'string' ? account : undefined;
}

/** Gives a storage its owner. Where sync has not begun, it will exchange everything with the server. */
export function withOwner(manifest: Manifest, account: string): Manifest {
  const received = { seen: null, since: 0, after: null, ready: false, syncedAt: null };
  const cursor = cursorOf(manifest) ?? { run: manifest.id, ...received, sent: 0, owesState: true };
  return { ...manifest, notes: { ...manifest.notes, [CURSOR_NOTE]: { ...cursor, account } } };
}
