import { fromBase64, toBase64 } from 'lib0/buffer';
import * as Y from 'yjs';
import { hashName } from './hash.ts';

const CHECKSUM = 5;

/** A Yjs update, in the first of its two encodings or in the second, which is smaller for large ones. */
export interface Update {
  readonly version: 1 | 2;
  readonly bytes: Uint8Array;
}

/** An update as it is stored: a checksum, the version and the bytes in base 64. */
export function encodeUpdate({ version, bytes }: Update): string {
  const body = version + toBase64(bytes);
  return hashName(body).slice(-CHECKSUM) + body;
}

/** Whether a stored update is as it was written. */
export function isIntact(stored: string): boolean {
  const body = stored.slice(CHECKSUM);
  return /^[12]/.test(body) && hashName(body).endsWith(stored.slice(0, CHECKSUM));
}

/** @throws If the update is damaged. */
function decodeUpdate(stored: string): Update {
  if (!isIntact(stored)) throw new Error('Its checksum does not match.');
  const version = stored[CHECKSUM] === '1' ? 1 : 2;
  return { version, bytes: fromBase64(stored.slice(CHECKSUM + 1)) };
}

/** The stored updates of some pieces. */
export function updatesIn(...pieces: readonly (string | undefined)[]): string[] {
  return pieces.flatMap((piece) => piece?.split(' ') ?? []);
}

/** @throws If the update is damaged. The document may then hold a part of it. */
export function applyUpdate(doc: Y.Doc, stored: string): void {
  const { version, bytes } = decodeUpdate(stored);
  (version === 1 ? Y.applyUpdate : Y.applyUpdateV2)(doc, bytes);
}

/** What an update inserts and deletes. */
export function contentsOf(stored: string): ReturnType<typeof Y.decodeUpdate> {
  const { version, bytes } = decodeUpdate(stored);
  return (version === 1 ? Y.decodeUpdate : Y.decodeUpdateV2)(bytes);
}

/** One stored update for several. */
export function packUpdates(stored: readonly string[]): string {
  const updates = stored
    .map(decodeUpdate)
    .map(({ version, bytes }) => (version === 1 ? Y.convertUpdateFormatV1ToV2(bytes) : bytes));
  return encodeUpdate({ version: 2, bytes: Y.mergeUpdatesV2(updates) });
}
