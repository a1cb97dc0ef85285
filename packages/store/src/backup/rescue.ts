import { KeelsonError } from '@keelson/errors';
import { hashOf } from '../encoding/bytes.ts';
import { withDeadlines } from '../journal/deadlines.ts';
import { readEntry } from '../journal/entries.ts';
import { decodeManifest, type Manifest } from '../journal/manifest.ts';
import { ownerOf } from '../journal/owner.ts';
import { readSnapshot } from '../journal/snapshot.ts';
import { systemPlatform, type Platform } from '../platform.ts';
import { codeOf, entryProblem, gapProblem, storageFailure } from '../storage/failures.ts';
import type { StorageConnection, StoreStorage } from '../storage/storage.ts';
import { BackupWriter } from './format.ts';

/** What was recovered from a storage. */
export interface Rescue {
  /** All that could be read, as a file for `store.restore`. */
  readonly backup: Blob;
  /** A sentence for each piece that could not be read. */
  readonly problems: readonly string[];
}

async function salvage(connection: StorageConnection, createdAt: number): Promise<Rescue> {
  const view = await connection.read({ after: 0, part: 'snapshot' });
  const problems = new Set(view.damage);
  const writer = new BackupWriter();

  let manifest: Manifest | undefined;
  try {
    manifest = decodeManifest(view.manifest ?? '', connection.describe('manifest'));
  } catch (error) {
    if (codeOf(error) === 'format-too-new') throw error;
    problems.add(`Nothing can be read of ${connection.describe('manifest')}.`);
  }

  const about = { schemaVersion: manifest?.schemaVersion, createdAt, owner: ownerOf(manifest) };
  // What a crash has left of an erased storage is not to be had back.
  if (manifest?.erasure === 'begun')
    return { backup: (await writer.finish(about, async () => undefined)).file, problems: [] };

  let reached = manifest?.trimmed;
  if (view.part || manifest?.snapshot) {
    const snapshot = readSnapshot(view.part, manifest, connection.describe('snapshot'));
    for (const page of snapshot.pages) writer.add(page);
    for (const problem of snapshot.problems) problems.add(problem);
  }

  const place = connection.describe('journal');
  for (const { position, bytes } of view.entries) {
    if (reached !== undefined && position > reached + 1) {
      problems.add(gapProblem(reached + 1, position - 1, place));
    }
    reached = Math.max(reached ?? 0, position);
    const changeSets = readEntry(bytes, manifest)?.changeSets;
    if (!changeSets) problems.add(entryProblem(position, place));
    for (const changeSet of changeSets ?? []) writer.add(changeSet);
  }

  const { file, missing } = await writer.finish(about, async ({ hash }) => {
    const bytes = await connection.readBlob(hash).catch(() => undefined);
    return bytes && (await hashOf(bytes)) === hash ? bytes : undefined;
  });
  for (const hash of missing) {
    problems.add(`Blob ${hash} is damaged or missing in ${connection.describe('blobs')}.`);
  }
  return { backup: file, problems: [...problems] };
}

/**
 * Reads all that is still intact in a storage that does not open, and changes nothing in it.
 *
 * @example
 * const { backup, problems } = await rescueStorage(fileStorage('damaged'));
 * const store = await openStore({ schema, storage: fileStorage('rescued') });
 * await store.restore(backup);
 */
export async function rescueStorage(
  storage: StoreStorage,
  options?: { platform?: Partial<Platform> },
): Promise<Rescue> {
  if (typeof storage?.connect !== 'function') {
    const message = "rescueStorage takes a storage, such as fileStorage('directory').";
    throw new KeelsonError('storage-invalid', message);
  }
  const platform = { ...systemPlatform(), ...options?.platform };
  let connection: StorageConnection | undefined;
  try {
    connection = await withDeadlines(storage, platform).connect();
    return await salvage(connection, platform.now());
  } catch (error) {
    throw storageFailure(error, 'storage-unavailable');
  } finally {
    // What was rescued is worth more than a tidy end.
    await connection?.close().catch(() => {});
  }
}
