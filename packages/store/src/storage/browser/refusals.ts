import { KeelsonError } from '@keelson/errors';
import { nameOf, noRoom, reasonOf } from '../failures.ts';

/** How browsers say that a connection is gone, as after a wipe or a crash of their storage process. */
const CONNECTION_LOST: readonly unknown[] = ['InvalidStateError', 'UnknownError'];
/** A lost file is a `NotReadableError` since Chromium 132. Earlier ones, and Firefox, use the others. */
const VALUE_LOST: readonly unknown[] = [
  'NotReadableError',
  'NotFoundError',
  'DataError',
  'UnknownError',
];
/** Both of Safari's messages for a lost storage process say this. */
const SERVER_LOST = /Indexed Database server/;
/** A full disk, where LevelDB or SQLite meets it before the quota does. */
const DISK_FULL = /FILE_ERROR_NO_SPACE|disk is full/;

function remedyFor(cause: unknown): string {
  if (nameOf(cause) === 'SecurityError') return ' Allow this site to store data in the browser.';
  if (!CONNECTION_LOST.includes(nameOf(cause))) return '';
  return ' If this lasts, only a reload of the page helps. Export unsaved writes with store.backup() first.';
}

/** The error after which a store connects again. */
function unavailable(name: string, cause: unknown): KeelsonError {
  const message = `The IndexedDB database "${name}" cannot be used: ${reasonOf(cause)}.`;
  return new KeelsonError('storage-unavailable', message + remedyFor(cause), { cause });
}

/** What to throw for a refusal of the browser. `isConnected` says whether there is a connection still. */
export function refusal(name: string, error: unknown, isConnected: boolean): unknown {
  if (nameOf(error) === 'QuotaExceededError') return error;
  if (DISK_FULL.test(reasonOf(error))) return noRoom(error);
  return isConnected && !CONNECTION_LOST.includes(nameOf(error)) ? error : unavailable(name, error);
}

/** Whether a read may have failed because the file behind a large value is gone. */
export function mayBeLostValue(error: unknown): boolean {
  const cause = error instanceof KeelsonError ? error.cause : error;
  return VALUE_LOST.includes(nameOf(cause)) && !SERVER_LOST.test(reasonOf(cause));
}
