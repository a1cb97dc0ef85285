import { KeelsonError } from '@keelson/errors';
import type { ChangeSet } from '@keelson/store/changes';
import { hasCode } from '../failures.ts';
import { encodeJson, type Bytes } from '../network/bytes.ts';
import type { Uploader } from '../network/uploader.ts';
import { decodeHashes } from '../protocol/decode.ts';
import { PROTOCOL_LIMITS, type Point, type Receipt } from '../protocol/messages.ts';
import type { RoundContext } from './context.ts';
import type { Cursor } from './cursor.ts';
import { bodyOf, halvePieces, unpack, type Parcel } from './parcel.ts';
import { startOf, takeBack } from './take-back.ts';

/** Where a device stands after a delivery. */
export interface Delivered {
  readonly seen: Point | null;
  readonly since: number;
  /** Whether the journal has gained a take-back. */
  readonly tookBack: boolean;
  /** Names what can never be sent. It was skipped, so that all else can sync. */
  readonly refused: KeelsonError | undefined;
}

function describeWrite({ changes: [change] }: ChangeSet): string {
  const record = change && 'records' in change && change.records[0];
  if (!record) return 'A change';
  return `The field "${Object.keys(record[1]).join()}" of ${change.entity} "${record[0]}"`;
}

/** Sends change sets after their blobs, so that no device meets a reference without its bytes. */
export async function deliver(
  context: RoundContext & { upload: Uploader },
  parcel: Parcel,
  cursor: Cursor,
  signal: AbortSignal,
): Promise<Delivered> {
  const { replica, transport, upload, working } = context;
  const { account } = cursor;
  const { merged } = parcel;
  const about = { takesBack: true, merged, start: startOf(cursor) };
  let { seen, since } = cursor;
  let refused: KeelsonError | undefined;
  let tookBack = false;

  function acknowledge({ from, to }: Receipt): void {
    seen = to;
    // With nothing between the last pull and this commit, the device need not fetch its own write.
    if (since === from.seq && !cursor.after) since = to.seq;
  }

  function skip(what: string, cause: KeelsonError): void {
    const code = cause.code === 'sync-too-large' ? cause.code : 'sync-blob-damaged';
    const message = `${what} stays on this device only. ${cause.message}`;
    refused ??= new KeelsonError(code, message, { cause });
  }

  async function sendBlobs(hashes: readonly string[]): Promise<void> {
    const missing: string[] = [];
    for (let start = 0; start < hashes.length; start += PROTOCOL_LIMITS.hashes) {
      const body = encodeJson({ hashes: hashes.slice(start, start + PROTOCOL_LIMITS.hashes) });
      const call = { method: 'POST', path: 'blobs/missing', account, seen, body, signal } as const;
      missing.push(...(await transport.send(call, decodeHashes)));
    }
    for (const [done, hash] of missing.entries()) {
      try {
        const body = (await replica.readBlob(hash)) as Bytes | undefined;
        // Only another device has these bytes, and it is the one to send them.
        if (!body) continue;
        if (missing.length > 1) working({ direction: 'up', done, total: missing.length });
        const onProgress = (sent: number, total: number): void => {
          if (missing.length === 1) working({ direction: 'up', done: sent, total });
        };
        const call = { method: 'PUT', path: `blobs/${hash}`, account, seen, signal } as const;
        acknowledge(await upload({ ...call, chunks: [body] }, onProgress));
      } catch (error) {
        if (!hasCode(error, 'sync-too-large', 'storage-damaged')) throw error;
        skip(`The blob ${hash}`, error);
      }
    }
  }

  async function sendChanges(pieces: readonly Bytes[]): Promise<void> {
    try {
      const receipt = await upload(
        { method: 'POST', path: 'push', account, seen, chunks: bodyOf(pieces, about), signal },
        (done, total) => working({ direction: 'up', done, total }),
      );
      acknowledge(receipt);
      if (!receipt.verdict) return;
      tookBack = true;
      await takeBack(context, cursor, receipt.verdict, { seq: receipt.to.seq, merged });
    } catch (error) {
      if (!hasCode(error, 'sync-too-large')) throw error;
      const halves = halvePieces(pieces);
      if (!halves) return skip(describeWrite(unpack(pieces[0] as Bytes)), error);
      for (const half of halves) await sendChanges(half);
    }
  }

  const offerBlobs = (): Promise<boolean> =>
    sendBlobs([...parcel.hashes]).then(
      () => true,
      (error: unknown) => (hasCode(error, 'sync-forbidden') ? false : Promise.reject(error)),
    );

  const wereTaken = await offerBlobs();
  if (parcel.pieces.length > 0) await sendChanges(parcel.pieces);
  // A reader's blobs are turned away, and its push is refused, unless it has just become a writer.
  if (!wereTaken) await offerBlobs();
  return { seen, since, refused, tookBack };
}
