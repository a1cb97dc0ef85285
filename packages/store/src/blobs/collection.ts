import { blobRefsIn, type ChangeSet } from '../changes/change-set.ts';
import { decodeEntry } from '../journal/entries.ts';
import { foldOf, readUnsent } from '../journal/folding.ts';
import type { Journal } from '../journal/journal.ts';
import type { SaveQueue } from '../journal/save-queue.ts';
import type { BlobStore } from './blob-store.ts';
import { decodeUnused, encodeUnused, type UnusedBlobs } from './unused.ts';

/** Another tab's undo history cannot be seen from here, so it is given this long. */
const GRACE = 7 * 24 * 60 * 60_000;

/** The hashes of the blobs that unsent changes refer to. */
function unsentBlobs(journal: Journal): Promise<string[]> {
  return journal.connector.use(async (connection) => {
    const { manifest } = journal;
    const place = connection.describe('journal');
    const fold = manifest && foldOf(manifest);
    const hashes = [...((fold && (await readUnsent(connection, fold)))?.blobs ?? [])];
    for (const entry of (await connection.read({ after: manifest?.retained })).entries) {
      const { local, changeSets } = decodeEntry(entry, manifest, place);
      for (const changeSet of local > 0 ? changeSets : []) {
        for (const { hash } of blobRefsIn(changeSet)) hashes.push(hash);
      }
    }
    return hashes;
  });
}

/**
 * Removes the blobs that no record, undo step, note or pending upload needs. Where other tabs may be
 * open, a blob is first only marked, and removed if it is still unused after a grace period.
 */
export async function collectBlobs(
  blobs: BlobStore,
  queue: SaveQueue,
  clock: () => number,
  options?: { graceMilliseconds?: number },
): Promise<{ removed: number }> {
  const { journal, contents } = queue;
  const { stored, alone } = await journal.connector.use(async (connection) => ({
    stored: await connection.listBlobs(),
    alone: connection.exclusive || journal.isVolatile,
  }));
  if (stored.length === 0) return { removed: 0 };
  const grace = options?.graceMilliseconds ?? (alone ? 0 : GRACE);

  const needed = new Set<string>();
  const need = (changeSet: ChangeSet): void => {
    for (const { hash } of blobRefsIn(changeSet)) needed.add(hash);
  };
  let removeBlobs: string[] = [];
  await journal.catchUp();
  contents.watchers.add(need);
  try {
    await contents.visit(need);
    // A blob may go only once the write that let go of it is saved.
    await queue.flush();
    for (const hash of await unsentBlobs(journal)) needed.add(hash);
    await journal.update((manifest, part) => {
      for (const hash of contents.undoBlobs()) needed.add(hash);
      for (const hash of blobs.awaitingUse()) needed.add(hash);
      const [now, notes] = [clock(), JSON.stringify(manifest.notes)];
      const marked = decodeUnused(part);
      const unused: UnusedBlobs = new Map();
      removeBlobs = [];
      for (const hash of stored) {
        if (needed.has(hash) || notes.includes(hash)) continue;
        const since = Math.min(marked.get(hash) ?? now, now);
        if (now - since >= grace) removeBlobs.push(hash);
        else unused.set(hash, since);
      }
      if (removeBlobs.length + marked.size + unused.size === 0) return undefined;
      return { manifest, parts: { unused: encodeUnused(unused) }, removeBlobs };
    }, 'unused');
  } finally {
    contents.watchers.delete(need);
  }
  return { removed: removeBlobs.length };
}
