import { SLICE_BYTES, slicesOf, type Pause } from './slices.ts';

const PRIME_1 = 0x9e3779b1 | 0;
const PRIME_2 = 0x85ebca77 | 0;
const PRIME_3 = 0xc2b2ae3d | 0;
const PRIME_4 = 0x27d4eb2f;
const PRIME_5 = 0x165667b1;
/** Many short calls get optimised sooner than one long loop, and opening has only one chance. */
const BLOCK = 16 * 1024;

function rotate(value: number, bits: number): number {
  return (value << bits) | (value >>> (32 - bits));
}

function mixStripes(lanes: Int32Array, view: DataView, start: number, end: number): void {
  let a = lanes[0] as number;
  let b = lanes[1] as number;
  let c = lanes[2] as number;
  let d = lanes[3] as number;
  for (let at = start; at < end; at += 16) {
    a = (a + Math.imul(view.getInt32(at, true), PRIME_2)) | 0;
    b = (b + Math.imul(view.getInt32(at + 4, true), PRIME_2)) | 0;
    c = (c + Math.imul(view.getInt32(at + 8, true), PRIME_2)) | 0;
    d = (d + Math.imul(view.getInt32(at + 12, true), PRIME_2)) | 0;
    a = Math.imul((a << 13) | (a >>> 19), PRIME_1);
    b = Math.imul((b << 13) | (b >>> 19), PRIME_1);
    c = Math.imul((c << 13) | (c >>> 19), PRIME_1);
    d = Math.imul((d << 13) | (d >>> 19), PRIME_1);
  }
  lanes[0] = a;
  lanes[1] = b;
  lanes[2] = c;
  lanes[3] = d;
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Mixes the whole stripes from `start` up to `limit`. */
function mixRun(lanes: Int32Array, view: DataView, start: number, limit: number): void {
  const end = Math.min(limit, view.byteLength - (view.byteLength % 16));
  for (let at = start; at < end; at += BLOCK)
    mixStripes(lanes, view, at, Math.min(at + BLOCK, end));
}

function startLanes(): Int32Array {
  return Int32Array.of(PRIME_1 + PRIME_2, PRIME_2, 0, -PRIME_1);
}

function finish(lanes: Int32Array, view: DataView): string {
  const length = view.byteLength;
  let at = length - (length % 16);
  let hash =
    at > 0
      ? [1, 7, 12, 18].reduce((sum, bits, lane) => sum + rotate(lanes[lane] as number, bits), 0)
      : PRIME_5;
  hash = (hash + length) | 0;
  for (; at + 4 <= length; at += 4) {
    hash = Math.imul(rotate(hash + Math.imul(view.getInt32(at, true), PRIME_3), 17), PRIME_4);
  }
  for (; at < length; at++) {
    hash = Math.imul(rotate(hash + Math.imul(view.getUint8(at), PRIME_5), 11), PRIME_1);
  }
  hash = Math.imul(hash ^ (hash >>> 15), PRIME_2);
  hash = Math.imul(hash ^ (hash >>> 13), PRIME_3);
  return ((hash ^ (hash >>> 16)) >>> 0).toString(16).padStart(8, '0');
}

/** The xxHash32 of some bytes, with seed 0, as eight hexadecimal digits. */
export function checksum(bytes: Uint8Array): string {
  const [lanes, view] = [startLanes(), viewOf(bytes)];
  mixRun(lanes, view, 0, Infinity);
  return finish(lanes, view);
}

/** The `checksum` of many bytes, with pauses. */
export async function checksumInSlices(bytes: Uint8Array, pause: Pause): Promise<string> {
  const [lanes, view] = [startLanes(), viewOf(bytes)];
  for await (const at of slicesOf(bytes, pause)) mixRun(lanes, view, at, at + SLICE_BYTES);
  return finish(lanes, view);
}
