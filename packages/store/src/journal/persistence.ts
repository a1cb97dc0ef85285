import { KeelsonError } from '@keelson/errors';
import { createLive, reportUnhandled, shallowEqual } from '@keelson/live';
import { createBackup, restoreBackup } from '../backup/backup.ts';
import { BlobStore } from '../blobs/blob-store.ts';
import { collectBlobs } from '../blobs/collection.ts';
import { createObjectUrls } from '../blobs/object-urls.ts';
import type { ChangeSet } from '../changes/change-set.ts';
import { closedError } from '../closed-error.ts';
import { JournalReplica } from '../replica/journal-replica.ts';
import { storageFailure } from '../storage/failures.ts';
import { memoryStorage } from '../storage/memory.ts';
import { compact } from './compaction.ts';
import type { Contents, Persistence, PersistenceOptions, SaveStatus } from './contract.ts';
import { createFollower } from './follower.ts';
import { Journal } from './journal.ts';
import { loadContents } from './opening.ts';
import { SaveQueue } from './save-queue.ts';
import { joinChangeSets, type Session } from './session.ts';
import { startUpkeep, type Upkeep } from './upkeep.ts';

const WIPED =
  'The storage was erased while the store was open. The records in memory are being saved again.';

function outdatedError(own: number, stored: number): KeelsonError {
  return new KeelsonError(
    'store-outdated',
    `A newer version of the app has opened this data (schema ${stored}; this is ${own}). ` +
      'Changes are still saved. Reload to get the newer version.',
  );
}

function saveFailed(error: unknown): never {
  throw storageFailure(error, 'save-failed');
}

/** Loads what a storage holds into a store's contents, and keeps the two in step from then on. */
export async function openPersistence(options: PersistenceOptions): Promise<Persistence> {
  const { platform, schemaVersion } = options;
  const volatile = options.storage === undefined;
  const taps: Session['taps'] = new Set();
  let contents: Contents | undefined;
  let upkeep: Upkeep | undefined;
  let outdated = false;
  let closed = false;
  let closing: Promise<void> | undefined;
  let statusChanged: (() => void) | undefined;

  function onError(error: unknown): void {
    try {
      options.onError(error);
    } catch (second) {
      reportUnhandled(second);
    }
  }

  function merge(changeSets: readonly ChangeSet[]): boolean {
    const changed = session.contents.merge(changeSets);
    for (const tap of taps) changeSets.forEach((changeSet) => tap(changeSet));
    return changed;
  }

  function noticeNewerSchema(): void {
    const stored = journal.manifest?.schemaVersion ?? 0;
    if (outdated || !upkeep || stored <= schemaVersion) return;
    outdated = true;
    statusChanged?.();
    onError(outdatedError(schemaVersion, stored));
  }

  const journal: Journal = new Journal(options.storage ?? memoryStorage(), {
    platform,
    schemaVersion,
    merge,
    behind: () => follower.nudge(),
    grew() {
      upkeep?.stir();
      replica.announce({ kind: 'journal' });
    },
    manifestChanged(manifest, previous) {
      noticeNewerSchema();
      replica.announceNotes(manifest, previous);
    },
    wiped() {
      onError(new KeelsonError('storage-wiped', WIPED));
      if (upkeep) queue.start();
    },
  });
  const follower = createFollower(journal, platform, onError);
  const queue = new SaveQueue({
    journal,
    platform,
    onError,
    wholeState: () => joinChangeSets(session.contents.emit()),
    statusChanged: () => statusChanged?.(),
  });
  const session: Session = {
    get contents() {
      return contents as Contents;
    },
    journal,
    queue,
    platform,
    onError,
    schemaVersion,
    imageKey: options.imageKey,
    volatile,
    taps,
    async mergeAndSave(changeSets, local) {
      if (closing) throw closedError();
      // It is queued first, so that it is saved before whatever a subscriber writes in answer.
      const transaction = { local, changeSets: [] as readonly ChangeSet[] };
      if (!volatile || (local && replica.keepsOutbox)) queue.add(transaction);
      if (merge(changeSets)) transaction.changeSets = changeSets;
      await queue.flush();
    },
    assertOpen() {
      if (closed) throw closedError();
    },
  };
  const blobs = new BlobStore(session);
  const replica = new JournalReplica(session, blobs);

  try {
    const { fromImage } = await loadContents(journal, options, (opened) => (contents = opened));
    const stored = journal.manifest?.schemaVersion;
    session.contents.loaded({ schemaVersion: stored });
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
    if (stored === undefined && journal.manifest) session.contents.identify(journal.manifest.id);
    const collect = (): Promise<unknown> => collectBlobs(session, blobs);
    upkeep = startUpkeep(session, { openedFromImage: fromImage, collectBlobs: collect });
  } catch (error) {
    await journal.connector.close().catch(() => {});
    contents?.close();
    throw error;
  }
  const { run, afterFlush, close: closeUpkeep } = upkeep;
  noticeNewerSchema();
  follower.start();
  if (!queue.isEmpty) queue.start();

  async function close(): Promise<void> {
    follower.stop();
    try {
      await queue.flush();
      await closeUpkeep(true);
      // Upkeep may have come upon a wipe.
      await queue.flush();
    } finally {
      await closeUpkeep(false);
      queue.stop();
      await journal.connector.close().catch(onError);
      closed = true;
      replica.announce({ kind: 'closed' });
      session.contents.close();
    }
  }

  function inTurn<T>(job: () => Promise<T>): Promise<T> {
    return closing ? Promise.reject(closedError()) : run(job).catch(saveFailed);
  }

  return {
    append(changeSet) {
      for (const tap of taps) tap(changeSet);
      if (!volatile || replica.keepsOutbox) queue.add({ local: true, changeSets: [changeSet] });
    },
    flush: () => queue.flush().then(afterFlush),
    compact: () => inTurn(async () => (volatile ? undefined : compact(session))),
    close: () => (closing ??= close()),
    saveStatus: createLive<SaveStatus>({
      read: () =>
        queue.failure === undefined
          ? { state: queue.isEmpty ? 'saved' : 'saving', outdated }
          : { state: 'failed', error: queue.failure, outdated },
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
      url: createObjectUrls(session, blobs),
      collect: (collectOptions) => inTurn(() => collectBlobs(session, blobs, collectOptions)),
    },
    backup: () => createBackup(session, blobs),
    restore: (backup) => restoreBackup(session, blobs, backup),
    replica,
  };
}
