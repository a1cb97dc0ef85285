import { hasCode } from '../failures.ts';
import { randomId, type SyncPlatform } from '../platform.ts';
import { decodeReceipt } from '../protocol/decode.ts';
import type { Receipt } from '../protocol/messages.ts';
import { joinBytes, partsOf, sameBytes, sizeOf, type Bytes } from './bytes.ts';
import type { Call, Transport } from './transport.ts';

/** Under the megabyte at which common proxies refuse a request. */
export const PART_BYTES = 768 * 1024;

/** Sends a push or a blob, in parts when it is large. The server acts only on the whole. */
export type Uploader = (
  call: Omit<Call, 'body'> & { chunks: readonly Bytes[] },
  onProgress: (sentBytes: number, total: number) => void,
) => Promise<Receipt>;

export function createUploader(transport: Transport, platform: SyncPlatform): Uploader {
  // Kept after a failure, so that a poor connection need not start again from the first byte.
  let unfinished: { id: string; chunks: readonly Bytes[]; sent: number } | undefined;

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
    if (size <= PART_BYTES) return transport({ ...call, body: joinBytes(chunks) }, decodeReceipt);
    const resumed = unfinished && (await isSame(unfinished.chunks, chunks)) && unfinished;
    const current = (unfinished = resumed || { id: randomId(platform), chunks, sent: 0 });
    try {
      let start = 0;
      for (const body of partsOf(chunks, PART_BYTES)) {
        if (start < current.sent) await platform.pause();
        else {
          onProgress(start, size);
          const path = `uploads/${current.id}/${start}?size=${size}`;
          await transport({ ...call, method: 'PUT', path, body }, () => {});
          current.sent += body.length;
        }
        start += body.length;
      }
      onProgress(size, size);
      const path = `${call.path}?upload=${current.id}&size=${size}`;
      const receipt = await transport({ ...call, path, weight: size }, decodeReceipt);
      unfinished = undefined;
      return receipt;
    } catch (error) {
      if (!hasCode(error, 'sync-offline')) unfinished = undefined;
      throw error;
    }
  };
  // Parts are gone once they were used, which is what a repeat after a lost reply finds.
  return (call, onProgress) =>
    upload(call, onProgress).catch((error) => {
      if (!hasCode(error, 'sync-upload-incomplete')) throw error;
      return upload(call, onProgress);
    });
}
