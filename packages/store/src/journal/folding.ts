import { blobRefsIn, type ChangeSet } from '../changes/change-set.ts';
import type { Clock } from '../changes/clock.ts';
import { lineAt, unseal } from '../encoding/lines.ts';
import { SLICE_BYTES, type Pause } from '../encoding/slices.ts';
import type { StorageConnection } from '../storage/storage.ts';
import { checkRun, decodeEntry } from './entries.ts';
import type { Journal } from './journal.ts';
import type { Fold, Manifest } from './manifest.ts';

/**
 * Stands in a snapshot's header for entries that sync has yet to send. What is left of their writes
 * is in the state, under these clocks. What was deleted or overwritten since need not be sent.
 */
export interface Unsent {
  /** It covers the entries after this position. */
  readonly from: number;
  readonly clocks: readonly Clock[];
  /** The hashes of the blobs that those entries referred to. */
  readonly blobs: readonly string[];
}

/** A fold that is ready to be committed. */
export interface Folding {
  readonly fold: Fold;
  readonly unsent: Unsent;
  /** What the manifest retained when it was made. */
  readonly retained: number;
}

/** The manifest's fold, unless a version that knows no folds has moved on since. */
export function foldOf({ folded, trimmed, retained }: Manifest): Fold | undefined {
  return folded?.to === trimmed && retained === trimmed ? folded : undefined;
}

/** The manifest's fold, if the entries after a position start in it. */
export function foldAt(manifest: Manifest, after: number): Fold | undefined {
  const fold = foldOf(manifest);
  return fold && after >= fold.from && after < fold.to ? fold : undefined;
}

/** What the snapshot says of a fold. One that an earlier version has written says nothing. */
export async function readUnsent(
  connection: StorageConnection,
  fold: Fold,
): Promise<Unsent | undefined> {
  if (fold.count === 0) return { from: fold.from, clocks: [], blobs: [] };
  const { part } = await connection.read({ part: 'snapshot' });
  const unsent = part && (unseal(lineAt(part, 0))?.unsent as Unsent | undefined);
  return unsent && unsent.from <= fold.from ? unsent : undefined;
}

/** Adds up how many values and links a change set writes at each clock. */
export function countWrites({ changes }: ChangeSet, counts: Map<Clock, number>): void {
  for (const change of changes) {
    let count = counts.get(change.clock) ?? 0;
    if ('records' in change) {
      for (const [, fields] of change.records) count += Object.keys(fields).length;
    } else if ('pairs' in change) count += change.pairs.length;
    counts.set(change.clock, count);
  }
}

/**
 * Folds the entries that are retained for sync, up to a position, unless all that they hold is both
 * unsent and still in the state. `live` counts the state's writes.
 *
 * @throws `storage-damaged`
 */
export async function foldRetained(
  journal: Journal,
  position: number,
  live: ReadonlyMap<Clock, number>,
  pause: Pause,
): Promise<Folding | undefined> {
  const found = await journal.connector.use(async (connection) => {
    for (;;) {
      const { manifest } = journal;
      const retained = manifest?.retained;
      if (!manifest || retained === undefined || retained > position) return undefined;
      const fold = foldOf(manifest);
      const earlier = fold && (await readUnsent(connection, fold));
      const view = await connection.read({ after: retained, until: position });
      journal.observe(connection, view.manifest);
      if (journal.manifest?.retained !== retained) continue;
      const place = connection.describe('journal');
      return { manifest, retained, fold: earlier && fold, earlier, entries: view.entries, place };
    }
  });
  if (!found) return undefined;
  const { manifest, retained, fold, earlier, entries, place } = found;
  checkRun(entries, retained, place);

  const written = new Map<Clock, number>();
  const blobs = new Set(earlier?.blobs);
  let count = fold?.count ?? 0;
  let holdsWaste = fold !== undefined;
  let unpaused = 0;
  for (const stored of entries) {
    const { local, changeSets } = decodeEntry(stored, manifest, place);
    // Sync has to come across it, to know what to pull again.
    if (changeSets.some(({ voids }) => voids)) return undefined;
    count += local;
    holdsWaste ||= local === 0;
    for (const changeSet of local > 0 ? changeSets : []) {
      countWrites(changeSet, written);
      for (const { hash } of blobRefsIn(changeSet)) blobs.add(hash);
    }
    if ((unpaused += stored.bytes.length) < SLICE_BYTES / 4) continue;
    unpaused = 0;
    await pause();
  }
  for (const [clock, writes] of written) holdsWaste ||= writes !== (live.get(clock) ?? 0);
  if (!holdsWaste) return undefined;

  const from = fold?.from ?? retained;
  const clocks = [...(earlier?.clocks ?? []), ...written.keys()].filter((clock) => live.has(clock));
  const unsent = { from, clocks, blobs: [...blobs] };
  return { fold: { from, to: position, count }, unsent, retained };
}
