import { KeelsonError } from '@keelson/errors';

/** The SHA-256 of some bytes, in hexadecimal. */
export async function hashOf(bytes: Uint8Array): Promise<string> {
  if (!globalThis.crypto?.subtle) {
    const message = 'Blobs need a secure context. Serve the app over HTTPS or from localhost.';
    throw new KeelsonError('insecure-context', message);
  }
  const digest = await crypto.subtle.digest('SHA-256', bytes as Uint8Array<ArrayBuffer>);
  return Array.from(new Uint8Array(digest), (byte) => byte.toString(16).padStart(2, '0')).join('');
}

/** A copy of the bytes of a `Blob` or a `Uint8Array`. Anything else gives `undefined`. */
export async function bytesOf(data: unknown): Promise<Uint8Array | undefined> {
  if (ArrayBuffer.isView(data)) {
    return new Uint8Array(data.buffer, data.byteOffset, data.byteLength).slice();
  }
  const blob = data as Blob | undefined;
  if (typeof blob?.arrayBuffer !== 'function') return undefined;
  return new Uint8Array(await blob.arrayBuffer());
}

/** Joins runs of bytes into a `Blob`. */
export function toBlob(runs: readonly (Uint8Array | Blob)[], type = ''): Blob {
  return new Blob(runs as BlobPart[], { type });
}
