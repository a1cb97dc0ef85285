import { mkdir, open, readFile, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf, lostBytes } from '../failures.ts';

/** Marks a file that is being written. One that is found later was left by a crash. */
export const UNFINISHED = '.unfinished';

/** Gives `undefined` in place of the error for a missing file. */
export async function ifPresent<T>(operation: Promise<T>): Promise<T | undefined> {
  try {
    return await operation;
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/** The bytes of a file as a plain array, since `slice` on a `Buffer` does not copy. */
export async function readBytes(path: string): Promise<Uint8Array | undefined> {
  const buffer = await ifPresent(readFile(path));
  return buffer && new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.length);
}

/** The bytes of a file that has checksums of its own. One that the disk cannot read is damaged. */
export function readPiece(path: string): Promise<Uint8Array | undefined> {
  return readBytes(path).catch((error: unknown) => {
    if (codeOf(error) === 'EIO') return lostBytes();
    throw error;
  });
}

/** Makes the names in a directory outlast a power cut. */
async function syncDirectory(path: string): Promise<void> {
  // Windows cannot open a directory, and journals its names by itself.
  if (process.platform === 'win32') return;
  const directory = await open(path, 'r');
  try {
    await directory.sync();
  } finally {
    await directory.close();
  }
}

/** Makes a directory and its parents, durably. */
export async function makeDirectory(path: string): Promise<void> {
  const first = await mkdir(path, { recursive: true });
  if (first === undefined) return;
  for (let made = path; made.length >= first.length; made = dirname(made)) {
    await syncDirectory(dirname(made));
  }
}

/** Replaces a file durably. A crash leaves the whole old file or the whole new one. */
export async function replaceFile(path: string, content: Uint8Array | string): Promise<void> {
  const unfinished = path + UNFINISHED;
  try {
    const file = await open(unfinished, 'w');
    try {
      await file.writeFile(content);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(unfinished, path);
  } catch (error) {
    await rm(unfinished, { force: true }).catch(() => {});
    throw error;
  }
  await syncDirectory(dirname(path));
}
