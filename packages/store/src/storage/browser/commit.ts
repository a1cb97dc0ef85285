import { SLICE_BYTES } from '../../encoding/slices.ts';
import type { StorageCommit } from '../storage.ts';
import type { Database, StoredPart } from './database.ts';
import { isChromium } from './engine.ts';
import { imageBlob, pieceKeys, piecesIn, stagePieces, sweepPieces } from './parts.ts';

const BLOB_FROM = 64 * 1024;

/** How the parts of a commit are stored. */
interface Forms {
  readonly imageAsBlob: boolean;
  /** Names the pieces of the snapshot. Without it, the snapshot is stored whole. */
  readonly pieces?: string | undefined;
}

async function commitAs(database: Database, commit: StorageCommit, forms: Forms): Promise<boolean> {
  const { expected, manifest: text, trim, removeBlobs = [] } = commit;
  const { image, snapshot } = commit.parts ?? {};
  const { imageAsBlob, pieces } = forms;
  const parts: Record<string, StoredPart | null> = { ...commit.parts };
  let manifests: number;
  try {
    if (imageAsBlob && image) parts.image = await imageBlob(image);
    if (pieces && snapshot) {
      await stagePieces(database, pieces, snapshot);
      parts.snapshot = { pieces };
    }
    [manifests] = await database.transact(
      ['manifest', 'journal', 'parts', 'blobs'],
      'readwrite',
      (tx) => [
        tx.manifest.count(),
        // A compare-and-swap with no callback: if another manifest is there, the delete misses it,
        // the add breaks the unique index, and the browser aborts everything.
        expected === undefined ? undefined : tx.manifest.delete(expected),
        tx.manifest.add({ text, slot: 0 }),
        ...Object.entries(parts).map(([name, part]) =>
          part ? tx.parts.put(part, name) : tx.parts.delete(name),
        ),
        ...(snapshot === undefined ? [] : sweepPieces(tx.parts, pieces ?? '')),
        trim && tx.journal.delete(IDBKeyRange.upperBound(trim)),
        ...removeBlobs.map((hash) => tx.blobs.delete(hash)),
      ],
      { allOrNothing: true },
    );
  } catch (error) {
    // Browsers differ in what they call that abort, so the manifest is asked instead.
    const [[current], held] = await database.transact(['manifest', 'parts'], 'readonly', (tx) => [
      tx.manifest.getAllKeys(),
      pieces ? tx.parts.get('snapshot') : undefined,
    ]);
    if (pieces && piecesIn(held) !== pieces) {
      await database.transact(['parts'], 'readwrite', (tx) => [tx.parts.delete(pieceKeys(pieces))]);
    }
    if (current !== expected) return false;
    // Some private windows cannot store a Blob.
    if (imageAsBlob) return commitAs(database, commit, { ...forms, imageAsBlob: false });
    throw error;
  }
  if (expected === undefined || manifests > 0) return true;
  // The stores had been emptied, and no constraint can fail on a row that is absent. The new manifest
  // would hide that and name data that is gone, so it is taken back.
  await database.transact(['manifest', 'parts'], 'readwrite', (tx) => [
    tx.manifest.clear(),
    tx.parts.clear(),
  ]);
  return false;
}

/** Gives the `commit` of a connection. */
export function createCommit(database: Database): (commit: StorageCommit) => Promise<boolean> {
  // Staging is slow, and could lose to a busy tab again and again. So a second try goes in whole.
  const tried = new WeakSet<Uint8Array>();
  return (commit) => {
    const { image, snapshot } = commit.parts ?? {};
    const isStaged = snapshot && snapshot.length > SLICE_BYTES && !tried.has(snapshot);
    if (isStaged) tried.add(snapshot);
    return commitAs(database, commit, {
      // In a private window WebKit refuses a Blob, and never answers the requests behind it.
      imageAsBlob: isChromium() && (image?.length ?? 0) > BLOB_FROM,
      pieces: isStaged ? crypto.getRandomValues(new Uint32Array(3)).join('-') : undefined,
    });
  };
}
