import { KeelsonError } from '@keelson/errors';
import type { BlobStore } from '../blobs/blob-store.ts';
import { bytesOf } from '../encoding/bytes.ts';
import { joinChangeSets, type WatchedContents } from '../journal/contents.ts';
import type { Journal } from '../journal/journal.ts';
import { ownerOf, withOwner } from '../journal/owner.ts';
import type { SaveQueue } from '../journal/save-queue.ts';
import { storageFailure } from '../storage/failures.ts';
import { BackupWriter, decodeBackup, invalidBackup } from './format.ts';

/** Writes all that is in memory to a file. `missing` are the blobs whose bytes could not be had. */
export async function createBackup(
  contents: WatchedContents,
  blobs: BlobStore,
  about: { schemaVersion: number; createdAt: number },
): Promise<{ file: Blob; missing: string[] }> {
  contents.assertOpen();
  const writer = new BackupWriter();
  await contents.visitWhole((changeSet) => writer.add(changeSet));
  const backup = await writer.finish(about, (ref) => blobs.obtain(ref).catch(() => undefined));
  contents.assertOpen();
  return backup;
}

async function adoptOwner(journal: Journal, owner: string): Promise<void> {
  const manifest = await journal
    .update((current) => (ownerOf(current) ? undefined : { manifest: withOwner(current, owner) }))
    .catch((error: unknown) => {
      throw storageFailure(error, 'save-failed');
    });
  if (ownerOf(manifest) === owner) return;
  throw new KeelsonError(
    'backup-other-account',
    "The file was rescued from another account's storage, so nothing was restored. To move its " +
      'data, restore it into a new store and take a backup of that.',
  );
}

/** Merges a backup as one local transaction, so that it is saved whole and reaches other devices. */
export async function restoreBackup(
  queue: SaveQueue,
  blobs: BlobStore,
  file: Blob | Uint8Array,
): Promise<void> {
  const bytes = await bytesOf(file);
  if (!bytes) throw invalidBackup('A backup is a Blob or a Uint8Array.');
  const backup = await decodeBackup(bytes);
  if (backup.owner !== undefined) await adoptOwner(queue.journal, backup.owner);
  for (const [hash, blob] of backup.blobs) await blobs.write(hash, blob.slice());
  await queue.merge([joinChangeSets(backup.pages)], { local: true });
}
