import { KeelsonError } from '@keelson/errors';
import { LINE_FEED } from '../encoding/lines.ts';

const NO_ROOM: readonly unknown[] = ['QuotaExceededError', 'ENOSPC', 'EDQUOT', 'EFBIG'];

/** The `code` of anything thrown. */
export function codeOf(error: unknown): unknown {
  return (error as { code?: unknown } | undefined)?.code;
}

/** The `name` of anything thrown. */
export function nameOf(error: unknown): unknown {
  return (error as { name?: unknown } | undefined)?.name;
}

/** The message of anything thrown, with no full stop. */
export function reasonOf(error: unknown): string {
  return (error instanceof Error ? error.message || error.name : String(error)).replace(/\.$/, '');
}

/** The error for a full quota or disk. */
export function noRoom(cause: unknown): KeelsonError {
  const message = 'There is no room left to save. Free some space, and saving will go on.';
  return new KeelsonError('storage-full', message, { cause });
}

/** Stands in for bytes that cannot be read. An empty line passes no checksum, and spoils no other line. */
export function lostBytes(): Uint8Array {
  return Uint8Array.of(LINE_FEED);
}

/** Gives whatever a storage threw a stable code. */
export function storageFailure(
  cause: unknown,
  code: 'save-failed' | 'storage-unavailable',
): KeelsonError {
  if (cause instanceof KeelsonError) return cause;
  if (NO_ROOM.includes(nameOf(cause)) || NO_ROOM.includes(codeOf(cause))) return noRoom(cause);
  const what = code === 'save-failed' ? 'Saving failed' : 'The storage cannot be used';
  return new KeelsonError(code, `${what}: ${reasonOf(cause)}.`, { cause });
}

/** The error for stored data that cannot be trusted. Each problem is a sentence. */
export function damaged(...problems: string[]): KeelsonError {
  const more = problems.length > 3 ? ` There are ${problems.length - 3} more problems.` : '';
  return new KeelsonError(
    'storage-damaged',
    `The saved data is damaged. ${problems.slice(0, 3).join(' ')}${more} ` +
      'It was left as it is, and rescueStorage() recovers what can still be read.',
  );
}

/** Says that an entry is damaged. */
export function entryProblem(position: number, place: string): string {
  return `The checksum of entry ${position} in ${place} does not match.`;
}

/** Says that the entries from one position to another are gone. */
export function gapProblem(first: number, last: number, place: string): string {
  const which = first === last ? `Entry ${first} is` : `Entries ${first} to ${last} are`;
  return `${which} missing from ${place}.`;
}

/** The error for data in a format from the future. */
export function formatTooNew(place: string): KeelsonError {
  return new KeelsonError(
    'format-too-new',
    `A newer version of Keelson wrote ${place}. It was left as it is. Update the app to open it.`,
  );
}
