import { readdir, readFile, rm, stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { KeelsonError } from '@keelson/errors';
import { codeOf, reasonOf, storageFailure } from '../failures.ts';
import type { StorageConnection, StoreStorage } from '../storage.ts';
import { ifPresent, makeDirectory, readPiece, replaceFile, UNFINISHED } from './disk.ts';
import { JournalFile } from './journal-file.ts';
import { lockDirectory } from './lock.ts';

const HASH = /^[0-9a-f]{64}$/;
const WRONG_PLACE: readonly unknown[] = [
  'EACCES',
  'EEXIST',
  'ELOOP',
  'ENAMETOOLONG',
  'ENOTDIR',
  'EPERM',
  'EROFS',
];

function unusable(directory: string, cause: unknown): KeelsonError {
  if (!WRONG_PLACE.includes(codeOf(cause))) return storageFailure(cause, 'storage-unavailable');
  const message =
    `The directory ${directory} cannot be used: ${reasonOf(cause)}. ` +
    'Give fileStorage a directory that this process may make, read and write.';
  return new KeelsonError('storage-unavailable', message, { cause });
}

async function connect(directory: string, unlock: () => Promise<void>): Promise<StorageConnection> {
  const pathOf = (...names: string[]): string => join(directory, ...names);
  const readManifest = (): Promise<string | undefined> =>
    ifPresent(readFile(pathOf('manifest'), 'utf8'));
  let manifest = await readManifest();
  const journal = new JournalFile(pathOf('journal'));
  await journal.load();
  if (manifest !== undefined && !journal.exists) {
    journal.damage.push(`Nothing is left of ${pathOf('journal')}.`);
  }
  let isClosed = false;
  let writing: Promise<unknown> | undefined;

  async function assertUsable(): Promise<void> {
    if (isClosed) throw new KeelsonError('storage-unavailable', 'The connection is closed.');
    await journal.assertInPlace();
  }

  /** Removes files that are no longer part of the store. What fails to go does no harm. */
  async function discard(paths: string[]): Promise<void> {
    for (const path of paths) await rm(path, { force: true }).catch(() => {});
  }

  const connection: StorageConnection = {
    exclusive: true,
    describe: (piece) => pathOf(piece),
    async read({ after = Infinity, until = Infinity, part }) {
      await assertUsable();
      const [entries, bytes, snapshot] = await Promise.all([
        journal.read(after, until),
        part && readPiece(pathOf(part)),
        ifPresent(stat(pathOf('snapshot'))),
      ]);
      const { last, damage } = journal;
      return { manifest, entries, part: bytes, last, hasSnapshot: snapshot !== undefined, damage };
    },
    async append(entry) {
      await assertUsable();
      return { position: await journal.append(entry), manifest };
    },
    async commit({ expected, parts = {}, trim, removeBlobs = [], ...next }) {
      await assertUsable();
      if (manifest !== expected) return false;
      const obsolete = removeBlobs.map((hash) => pathOf('blobs', hash));
      for (const [name, bytes] of Object.entries(parts)) {
        if (bytes) await replaceFile(pathOf(name), bytes);
        else obsolete.push(pathOf(name), pathOf(name) + UNFINISHED);
      }
      try {
        await replaceFile(pathOf('manifest'), next.manifest);
        manifest = next.manifest;
      } catch (error) {
        manifest = await readManifest();
        throw error;
      }
      await discard(obsolete);
      if (trim) await journal.trim(trim);
      return true;
    },
    async readBlob(hash) {
      await assertUsable();
      return readPiece(pathOf('blobs', hash));
    },
    async writeBlob(hash, bytes) {
      await assertUsable();
      await makeDirectory(pathOf('blobs'));
      await replaceFile(pathOf('blobs', hash), bytes);
    },
    async listBlobs() {
      await assertUsable();
      const names = (await ifPresent(readdir(pathOf('blobs')))) ?? [];
      await discard(names.filter((n) => n.endsWith(UNFINISHED)).map((n) => pathOf('blobs', n)));
      return names.filter((name) => HASH.test(name));
    },
    watch() {},
    async close() {
      if (isClosed) return;
      isClosed = true;
      // A write that the store has given up on must not land once another connection has the lock.
      await writing?.catch(() => {});
      await journal.close().finally(unlock);
    },
  };
  return {
    ...connection,
    append: (entry) => (writing = connection.append(entry)),
    commit: (commit) => (writing = connection.commit(commit)),
  };
}

/**
 * Saves a store in a directory, which is made if need be. A save is on the disk before it is
 * acknowledged. One store at a time can open the directory; a second gets `storage-locked`.
 */
export function fileStorage(directory: string): StoreStorage {
  if (typeof directory !== 'string' || directory === '' || directory.includes('\0')) {
    throw new KeelsonError(
      'storage-invalid',
      "fileStorage needs the path of a directory, such as './data'.",
    );
  }
  const path = resolve(directory);
  return {
    async connect() {
      let unlock: (() => Promise<void>) | undefined;
      try {
        await makeDirectory(path);
        unlock = await lockDirectory(path);
        return await connect(path, unlock);
      } catch (error) {
        await unlock?.();
        throw unusable(path, error);
      }
    },
  };
}
