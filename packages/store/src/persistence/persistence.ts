import { KeelsonError } from '@keelson/errors';
import { createLive, reportUnhandled, shallowEqual } from '@keelson/live';
import { createBackup, restoreBackup } from '../backup/backup.ts';
import { BlobStore } from '../blobs/blob-store.ts';
import { collectBlobs } from '../blobs/collection.ts';
import { createObjectUrls } from '../blobs/object-urls.ts';
import { closedError } from '../closed-error.ts';
import { compact, type Source } from '../journal/compaction.ts';
import { watchContents } from '../journal/contents.ts';
import { sweep } from '../journal/erasure.ts';
import { createFollower } from '../journal/follower.ts';
import { Journal } from '../journal/journal.ts';
import { openContents } from '../journal/opening.ts';
import { SaveQueue } from '../journal/save-queue.ts';
import { startUpkeep, type Upkeep } from '../journal/upkeep.ts';
import { JournalReplica } from '../replica/journal-replica.ts';
import { storageFailure } from '../storage/failures.ts';
import type { Persistence, PersistenceOptions, SaveStatus } from './types.ts';

const WIPED =
  'The storage was erased while the store was open. The records in memory are being saved again.';

function outdatedError(own: number, stored: number): KeelsonError {
  return new KeelsonError(
    'store-outdated',
    `A newer version of the app has opened this data (schema ${stored}; this is ${own}). ` +
      'Changes are still saved. Reload to get the newer version.',
  );
}

function incompleteError(missing: number): KeelsonError {
  return new KeelsonError(
    'backup-incomplete',
    `The backup holds every record, but lacks the bytes of ${missing} of its blobs, ` +
      'which are not on this device or cannot be read.',
  );
}

function saveFailed(error: unknown): never {
  throw storageFailure(error, 'save-failed');
}

/** Loads what a storage holds into a store's contents, and keeps the two in step from then on. */
export async function openPersistence(options: PersistenceOptions): Promise<Persistence> {
  const { platform, schemaVersion } = options;
  let upkeep: Upkeep | undefined;
  let outdated = false;
  let closing: Promise<void> | undefined;
  let released: Promise<void> | undefined;
  let isErasing = false;
  let statusChanged: (() => void) | undefined;

  function report(error: unknown): void {
    try {
      options.onError(error);
    } catch (second) {
      reportUnhandled(second);
    }
  }

  /** Every job meets a refusal, which is reported once, by `refused`. */
  function onError(error: unknown): void {
    if (!journal.tenancy.refusal || error !== journal.tenancy.refusal) report(error);
  }

  function isErased(): boolean {
    return journal.tenancy.refusal?.code === 'storage-erased';
  }

  function refused(error: KeelsonError): void {
    if (!upkeep) return;
    follower.stop();
    queue.stop(error);
    if (!isErased()) return void (isErasing || report(error));
    queue.isClosing = true;
    replica.announceClosing();
    // A failure to sweep is for the tab that erases to report, and the next open sweeps again.
    closing = release().catch(() => {});
    if (!isErasing) void closing.then(() => report(error));
  }

  function noticeNewerSchema(): void {
    const stored = journal.manifest?.schemaVersion ?? 0;
    if (outdated || !upkeep || stored <= schemaVersion) return;
    outdated = true;
    statusChanged?.();
    onError(outdatedError(schemaVersion, stored));
  }

  const journal: Journal = new Journal(options.storage, {
    platform,
    schemaVersion,
    merge: (changeSets, afresh) => queue.absorb(changeSets, afresh),
    behind: () => follower.nudge(),
    grew() {
      upkeep?.journalGrew();
      replica.announce({ kind: 'journal' });
    },
    manifestChanged(manifest, previous) {
      if (!upkeep) return;
      if (manifest.id !== previous?.id) contents.identify(manifest.id);
      noticeNewerSchema();
      replica.announceNotes(manifest, previous);
    },
    wiped() {
      onError(new KeelsonError('storage-wiped', WIPED));
      if (upkeep) queue.start();
    },
    refused,
  });
  const follower = createFollower(journal, platform, onError);
  const opening = await openContents(journal, options.imageKey, options.load).catch(
    async (error: unknown) => {
      await journal.connector.close().catch(() => {});
      throw error;
    },
  );
  const contents = watchContents(opening.contents, platform);
  const queue: SaveQueue = new SaveQueue(journal, contents, {
    platform,
    onError,
    statusChanged: () => statusChanged?.(),
  });
  const blobs = new BlobStore(journal, contents.watchers, { platform, onError });
  const replica = new JournalReplica(queue, blobs, onError);
  const collect: Persistence['blobs']['collect'] = (grace) =>
    collectBlobs(blobs, queue, () => platform.now(), grace);
  const source: Source = {
    contents,
    // An old tab would only take the place of the image that the new version needs.
    imageKey: () => (journal.isOutdated ? undefined : options.imageKey),
    pause: () => platform.pause(),
  };

  try {
    const found = journal.manifest;
    if (found) contents.identify(found.id);
    await opening.replay();
    const stored = journal.manifest?.schemaVersion;
    contents.loaded({ schemaVersion: stored });
    if (stored === undefined || stored < schemaVersion) {
      const stamped = journal
        .update((manifest) =>
          manifest.schemaVersion < schemaVersion
            ? { manifest: { ...manifest, schemaVersion } }
            : undefined,
        )
        .catch(saveFailed);
      // A full disk must not keep people from data that they already have.
      await (stored === undefined ? stamped : stamped.catch(onError));
    }
    if (!found && journal.manifest) contents.identify(journal.manifest.id);
    if (journal.tenancy.refusal) throw journal.tenancy.refusal;
    upkeep = startUpkeep(journal, queue, {
      source,
      platform,
      onError,
      openedFromImage: opening.fromImage,
      collectBlobs: collect,
    });
  } catch (error) {
    await journal.connector.close().catch(() => {});
    contents.close();
    throw error;
  }
  const { run, afterFlush, close: closeUpkeep } = upkeep;
  noticeNewerSchema();
  follower.start();
  if (!queue.isEmpty) queue.start();

  async function close(): Promise<void> {
    queue.isClosing = true;
    follower.stop();
    try {
      await queue.flush();
      await closeUpkeep(true);
      // Upkeep may have come upon a wipe.
      await queue.flush();
    } finally {
      await release().catch(onError);
    }
  }

  function release(): Promise<void> {
    async function letGo(): Promise<void> {
      await closeUpkeep(false);
      queue.stop();
      try {
        // Every tab sweeps, since it may have appended before it knew of the erasure.
        await journal.connector.close(isErased() ? sweep : undefined);
      } finally {
        replica.announceClosing();
        contents.close();
      }
    }
    return (released ??= letGo());
  }

  async function erase(): Promise<void> {
    if (!isErased()) {
      if (closing) throw closedError();
      isErasing = queue.isClosing = true;
      await journal.erase().catch((error: unknown) => {
        if (journal.tenancy.refusal) return;
        isErasing = false;
        queue.isClosing = closing !== undefined;
        saveFailed(error);
      });
    }
    // A storage that has gone to another account is left alone.
    closing ??= release().catch(() => {});
    await release().catch(saveFailed);
  }

  function inTurn<T>(job: () => Promise<T>): Promise<T> {
    return closing ? Promise.reject(closedError()) : run(job).catch(saveFailed);
  }

  return {
    append: (changeSet) => queue.append(changeSet),
    flush: () => queue.flush().then(afterFlush),
    compact: () =>
      inTurn(async () =>
        journal.isVolatile ? undefined : compact(journal, queue, source, { thorough: true }),
      ),
    close: () => (closing ??= close()),
    erase,
    saveStatus: createLive<SaveStatus>({
      read: () =>
        Object.freeze(
          queue.failure === undefined
            ? { state: queue.isEmpty ? 'saved' : 'saving', outdated }
            : { state: 'failed', error: queue.failure, outdated },
        ),
      watch(changed) {
        statusChanged = changed;
        return () => (statusChanged = undefined);
      },
      equals: shallowEqual,
      onError,
    }),
    blobs: {
      put: (data, putOptions) => blobs.put(data, putOptions),
      get: (ref) => blobs.get(ref),
      url: createObjectUrls(blobs, platform, onError),
      collect: (collectOptions) => inTurn(() => collect(collectOptions)),
    },
    async backup() {
      // A storage that fails must never stand in the way of a backup.
      await journal.catchUp().catch(() => {});
      const about = { schemaVersion, createdAt: platform.now() };
      const { file, missing } = await createBackup(contents, blobs, about);
      if (missing.length > 0) onError(incompleteError(missing.length));
      return file;
    },
    restore: (backup) => restoreBackup(queue, blobs, backup),
    replica,
  };
}
