import { hasCode, RequestError } from '../failures.ts';
import { randomId, type SyncPlatform } from '../platform.ts';
import { decodePushReceipt, type PushReceipt } from '../protocol/verdicts.ts';
import { joinBytes, partsOf, sameBytes, sizeOf, type Bytes } from './bytes.ts';
import type { Call, Transport } from './transport.ts';

/** Under the megabyte at which common proxies refuse a request. */
export const PART_BYTES = 768 * 1024;
const SMALLEST_PART = 8 * 1024;

/** Sends a push or a blob, in parts when it is large. The server acts only on the whole. */
export type Uploader = (
  call: Omit<Call, 'body'> & { chunks: readonly Bytes[] },
  onProgress: (sentBytes: number, total: number) => void,
) => Promise<PushReceipt>;

/** A sign-in page that answers in the server's place has not kept the part. */
function expectNothing(reply: Bytes): void {
  if (reply.length > 0) throw new Error('The reply to a part has a body.');
}

/** A proxy limits one request, so smaller parts pass. The server limits the whole. */
function isProxyLimit(error: unknown): boolean {
  return error instanceof RequestError && error.status === 413 && error.code === 'sync-bad-reply';
}

export function createUploader(transport: Transport, platform: SyncPlatform): Uploader {
  // Kept after a failure, so that a poor connection need not start again from the first byte.
  let unfinished: { id: string; chunks: readonly Bytes[]; sent: number } | undefined;
  let partBytes = PART_BYTES;

  async function isSame(some: readonly Bytes[], others: readonly Bytes[]): Promise<boolean> {
    if (sizeOf(some) !== sizeOf(others)) return false;
    const otherParts = partsOf(others, PART_BYTES);
    for (const part of partsOf(some, PART_BYTES)) {
      if (!sameBytes(part, otherParts.next().value as Bytes)) return false;
      await platform.pause();
    }
    return true;
  }

  const upload: Uploader = async ({ chunks, ...call }, onProgress) => {
    const size = sizeOf(chunks);
    if (size <= partBytes)
      return transport.send({ ...call, body: joinBytes(chunks) }, decodePushReceipt);
    const resumed = unfinished && (await isSame(unfinished.chunks, chunks)) && unfinished;
    const current = (unfinished = resumed || { id: randomId(platform), chunks, sent: 0 });
    try {
      let start = 0;
      for (const body of partsOf(chunks, partBytes)) {
        if (start < current.sent) await platform.pause();
        else {
          onProgress(start, size);
          const path = `uploads/${current.id}/${start}?size=${size}`;
          await transport.send({ ...call, method: 'PUT', path, body }, expectNothing);
          current.sent += body.length;
        }
        start += body.length;
      }
      onProgress(size, size);
      const path = `${call.path}?upload=${current.id}&size=${size}`;
      const receipt = await transport.send({ ...call, path, size }, decodePushReceipt);
      unfinished = undefined;
      return receipt;
    } catch (error) {
      if (!hasCode(error, 'sync-offline', 'sync-rate-limited', 'sync-quota-exceeded'))
        unfinished = undefined;
      throw error;
    }
  };

  return async (call, onProgress) => {
    for (let repeats = 1; ;) {
      try {
        return await upload(call, onProgress);
      } catch (error) {
        // Parts are gone once they were used, which is what a repeat after a lost reply finds.
        if (hasCode(error, 'sync-upload-incomplete') && repeats-- > 0) continue;
        const refusedBytes = Math.min(partBytes, sizeOf(call.chunks));
        if (!isProxyLimit(error) || refusedBytes <= SMALLEST_PART) throw error;
        partBytes = Math.max(refusedBytes >> 1, SMALLEST_PART);
      }
    }
  };
}
