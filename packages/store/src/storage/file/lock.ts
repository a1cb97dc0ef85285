import { createHash } from 'node:crypto';
import { constants, open, realpath } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { KeelsonError } from '@keelson/errors';
import { codeOf } from '../failures.ts';
import { holdNameOnBun } from './bun-name.ts';

/** The flag of macOS and the BSDs that takes a `flock` while opening. Node has no name for it. */
const O_EXLOCK = 0x20;

type Release = () => Promise<void>;

function holdName(path: string): Promise<Release> {
  return new Promise((resolve, reject) => {
    const server = createServer((socket) => socket.destroy()).unref();
    server.on('error', reject);
    server.listen({ path, exclusive: true }, () => {
      resolve(() => new Promise((closed) => server.close(() => closed())));
    });
  });
}

async function holdFile(path: string): Promise<Release> {
  const file = await open(path, constants.O_CREAT | constants.O_NONBLOCK | O_EXLOCK);
  return () => file.close();
}

/**
 * Takes a lock that the operating system holds for this process, and drops when the process ends
 * in any way. There is no stale lock to judge, and so no process id that could be reused.
 */
export async function lockDirectory(directory: string): Promise<Release> {
  const path = await realpath(directory);
  const name = `keelson-${createHash('sha256').update(path).digest('hex')}`;
  try {
    if (process.platform === 'win32') return await holdName(`\\\\.\\pipe\\${name}`);
    // Node versions pad a shorter abstract name differently, and would then miss each other.
    if (['linux', 'android'].includes(process.platform)) {
      const hold = process.versions.bun ? holdNameOnBun : holdName;
      return await hold(`\0${name}`.padEnd(108, '-'));
    }
    return await holdFile(join(path, 'lock'));
  } catch (cause) {
    if (!['EADDRINUSE', 'EAGAIN'].includes(codeOf(cause) as string)) throw cause;
    throw new KeelsonError(
      'storage-locked',
      `The directory ${directory} is in use by another open store, in this process or another. ` +
        'Close that store, or wait until its process ends.',
      { cause },
    );
  }
}
