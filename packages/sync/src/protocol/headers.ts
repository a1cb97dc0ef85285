import { KeelsonError } from '@keelson/errors';
import type { Point } from './messages.ts';

/** Writes a point as the value of a header. */
export function encodePoint(point: Point): string {
  if (!point) throw new KeelsonError('sync-malformed', 'encodePoint needs a point: { seq, mark }.');
  return `${point.seq}.${point.mark}`;
}

/**
 * Reads a point from a header.
 *
 * @throws `sync-malformed`
 */
export function decodePoint(text: string): Point {
  const [, seq, mark = ''] = /^(\d{1,15})\.([0-9a-z]{0,32})$/.exec(text) ?? [];
  if (seq === undefined) {
    throw new KeelsonError('sync-malformed', 'A point must have the form "<seq>.<mark>".');
  }
  return { seq: Number(seq), mark };
}

/** Writes the `Authorization` header. What a header cannot hold is percent-encoded, as is `%`. */
export function encodeBearer(token: string): string {
  if (typeof token !== 'string') {
    throw new KeelsonError('sync-malformed', 'encodeBearer needs a token, as text.');
  }
  return `Bearer ${token.replace(/[^!-$&-~]+/g, encodeURIComponent)}`;
}

/** Reads the token from an `Authorization` header, if it holds one. */
export function decodeBearer(header: string | undefined): string | undefined {
  const encoded = /^bearer +(\S+)$/i.exec(header ?? '')?.[1];
  try {
    return encoded && decodeURIComponent(encoded);
  } catch {
    return undefined;
  }
}
