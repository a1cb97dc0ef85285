import { KeelsonError } from '@keelson/errors';
import type { Work } from './work.ts';

/** Gives the next part of an image, as a view of it. */
export type Read = () => Uint8Array;

const COPY_BYTES = 1 << 20;

/** All numbers in an image are read through a `DataView`, which works at any byte offset. */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Throws `image-invalid` unless something that is true of every image holds. */
export function check(holds: boolean): void {
  if (holds) return;
  throw new KeelsonError(
    'image-invalid',
    'The image is damaged, or was made for another layout. Open the database without it.',
  );
}

/** Joins parts, each after its length. An image is joined tables, and a table joined columns. */
export function* join(parts: readonly Uint8Array[]): Work<Uint8Array> {
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + 4 + part.length, 0));
  let end = 0;
  for (const part of parts) {
    viewOf(joined).setUint32(end, part.length, true);
    for (let at = 0; at < part.length; at += COPY_BYTES) {
      const piece = part.subarray(at, at + COPY_BYTES);
      joined.set(piece, end + 4 + at);
      yield piece.length / 8;
    }
    end += 4 + part.length;
  }
  return joined;
}

/** Has `open` read every part of what `join` made. Without bytes, each part is empty. */
export function split<T>(bytes: Uint8Array | undefined, open: (read: Read) => T): T {
  if (!bytes) return open(() => new Uint8Array());
  let end = 0;
  const opened = open(() => {
    const start = end + 4;
    check(start <= bytes.length);
    end = start + viewOf(bytes).getUint32(end, true);
    check(end <= bytes.length);
    return new Uint8Array(bytes.buffer, bytes.byteOffset + start, end - start);
  });
  check(end === bytes.length);
  return opened;
}

/** Reads parts that have not been joined yet. */
export function readEach(parts: readonly Uint8Array[]): Read {
  let next = 0;
  return () => parts[next++] as Uint8Array;
}
