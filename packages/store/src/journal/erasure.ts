import { checksum } from '../encoding/checksum.ts';
import type { StorageConnection } from '../storage/storage.ts';
import { emptyEntry } from './entries.ts';
import { decodeManifest, encodeManifest, ERASED_FORMAT, type Manifest } from './manifest.ts';

/**
 * Replaces the manifest with one that says that the storage is erased. From this one commit on, no
 * store reads the data or saves it again, so a crash before `sweep` does no harm.
 */
export async function markErased(
  connection: StorageConnection,
  expected: string | undefined,
  id: string,
): Promise<void> {
  // A manifest with no journal would count as damage.
  if (expected === undefined) await connection.append(emptyEntry());
  const manifest = encodeManifest({
    format: ERASED_FORMAT,
    // Other tabs go by the id, so it must change even where time and chance stand still.
    id: `${id}-${checksum(new TextEncoder().encode(expected))}`,
    revision: 0,
    schemaVersion: 0,
    trimmed: 0,
    notes: {},
    erasure: 'begun',
  });
  await connection.commit({ expected, manifest });
}

/** Removes all that an erased storage still holds, unless a store has opened it since. */
export async function sweep(connection: StorageConnection): Promise<void> {
  for (;;) {
    const { manifest: expected, last } = await connection.read({});
    const manifest = expected && decodeManifest(expected, connection.describe('manifest'));
    if (!manifest || manifest.erasure !== 'begun') return;
    const committed = await connection.commit({
      expected,
      manifest: encodeManifest({ ...manifest, revision: manifest.revision + 1 }),
      parts: { snapshot: null, image: null, unused: null },
      trim: last || undefined,
      removeBlobs: await connection.listBlobs(),
    });
    if (committed) return;
  }
}

/** Makes an erased storage a new one, unless another tab does so first. */
export async function reopen(connection: StorageConnection, schemaVersion: number): Promise<void> {
  await sweep(connection);
  const { position: trim, manifest: expected } = await connection.append(emptyEntry());
  const found = expected && decodeManifest(expected, connection.describe('manifest'));
  if (!found || found.erasure !== 'begun') return;
  const revision = found.revision + 1;
  const manifest: Manifest = {
    ...found,
    erasure: 'done',
    revision,
    schemaVersion,
    trimmed: trim,
  };
  await connection.commit({ expected, manifest: encodeManifest(manifest), trim });
}
