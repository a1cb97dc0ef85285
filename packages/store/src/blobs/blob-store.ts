import { KeelsonError } from '@keelson/errors';
import type { Live, OnError } from '@keelson/live';
import { blobRefsIn, isBlobRef, type BlobRef, type ChangeSet } from '../changes/change-set.ts';
import { bytesOf, hashOf, toBlob } from '../encoding/bytes.ts';
import type { WatchedContents } from '../journal/contents.ts';
import type { Journal } from '../journal/journal.ts';
import type { Platform } from '../platform.ts';
import { storageFailure } from '../storage/failures.ts';
import { decodeUnused, encodeUnused } from './unused.ts';

/** How long bytes that were put are spared while no record refers to them. */
const CLAIM_WITHIN = 60 * 60_000;

/** Bytes stored by their content, outside the snapshot. */
export interface Blobs {
  /** Stores bytes, and gives the reference that a blob field holds. */
  put(data: Blob | Uint8Array, options?: { type?: string }): Promise<BlobRef>;
  /** Reads bytes, through sync when only another device has them. `undefined` when none has. */
  get(ref: BlobRef): Promise<Blob | undefined>;
  /**
   * An object URL for the bytes, as for an `<img>`. It is `undefined` until they are read, and is
   * revoked when the last subscriber leaves.
   */
  url(ref: BlobRef | undefined): Live<string | undefined>;
  /**
   * Removes the bytes that nothing needs any more. It also runs by itself, now and then. Where other
   * tabs may be open, bytes must have been found unused for `graceMilliseconds`: by default a week.
   */
  collect(options?: { graceMilliseconds?: number }): Promise<{ removed: number }>;
}

/** Asked for the bytes that this device lacks. */
export type BlobSource = (ref: BlobRef) => Promise<Uint8Array | undefined>;

/** Reads and writes the bytes behind blob references. */
export class BlobStore {
  source: BlobSource | undefined;
  /** When each blob was put that no write has referred to since. */
  private readonly unclaimed = new Map<string, number>();
  private readonly fetches = new Map<string, Promise<Uint8Array | undefined>>();

  constructor(
    private readonly journal: Journal,
    private readonly watchers: WatchedContents['watchers'],
    private readonly host: { platform: Platform; onError: OnError },
  ) {}

  async put(data: Blob | Uint8Array, options?: { type?: string }): Promise<BlobRef> {
    const given = options?.type;
    const bytes = await bytesOf(data);
    if (!bytes) throw new KeelsonError('blob-invalid', 'blobs.put takes a Blob or a Uint8Array.');
    const type = given ?? ('type' in data ? data.type : '');
    if (typeof type !== 'string') {
      throw new KeelsonError(
        'blob-invalid',
        'The type of a blob is a string, such as "image/png".',
      );
    }
    const hash = await hashOf(bytes);
    await this.write(hash, bytes);
    return Object.freeze({ hash, size: bytes.length, type });
  }

  async get(ref: BlobRef): Promise<Blob | undefined> {
    if (!isBlobRef(ref)) {
      throw new KeelsonError('blob-invalid', 'blobs.get takes a reference that blobs.put gave.');
    }
    const { hash, size, type } = ref;
    const bytes = await this.obtain(Object.freeze({ hash, size, type }));
    return bytes && toBlob([bytes], type);
  }

  /** The bytes of a blob, from this device or else from the source. */
  async obtain(ref: BlobRef): Promise<Uint8Array | undefined> {
    try {
      const held = await this.read(ref.hash);
      if (held) return held;
    } catch (error) {
      const mended = await this.fetch(ref).catch(() => undefined);
      if (mended) return mended;
      throw error;
    }
    return this.fetch(ref);
  }

  /** The bytes of a blob, if this device has them. */
  async read(hash: string): Promise<Uint8Array | undefined> {
    if (!isBlobRef({ hash, size: 0, type: '' })) return undefined;
    const { bytes, place } = await this.journal.connector
      .use(async (connection) => ({
        bytes: await connection.readBlob(hash),
        place: connection.describe('blobs'),
      }))
      .catch((error: unknown) => {
        throw storageFailure(error, 'storage-unavailable');
      });
    if (!bytes || (await hashOf(bytes)) === hash) return bytes;
    const message = `The bytes of blob ${hash} in ${place} are damaged. Put them again to mend it.`;
    throw new KeelsonError('storage-damaged', message);
  }

  /** Saves bytes whose hash is known to be right. */
  async write(hash: string, bytes: Uint8Array): Promise<void> {
    const { journal } = this;
    this.unclaimed.set(hash, this.host.platform.now());
    this.watchers.add(this.claim);
    try {
      // The mark goes first: a tab that is about to collect the blob then loses its commit.
      await journal.update((manifest, part) => {
        const unused = decodeUnused(part);
        if (!unused.delete(hash)) return undefined;
        return { manifest, parts: { unused: encodeUnused(unused) } };
      }, 'unused');
      await journal.connector.use((connection) => connection.writeBlob(hash, bytes));
    } catch (error) {
      throw storageFailure(error, 'save-failed');
    }
  }

  /** The blobs that were put lately, and that a write may be about to refer to. */
  awaitingUse(): Iterable<string> {
    const now = this.host.platform.now();
    for (const [hash, at] of this.unclaimed) {
      if (now - at > CLAIM_WITHIN) this.unclaimed.delete(hash);
    }
    return this.unclaimed.keys();
  }

  /** Looks into writes only while a blob waits for one. */
  private readonly claim = (changeSet: ChangeSet): void => {
    for (const { hash } of blobRefsIn(changeSet)) this.unclaimed.delete(hash);
    if (this.unclaimed.size === 0) this.watchers.delete(this.claim);
  };

  private async fetch(ref: BlobRef): Promise<Uint8Array | undefined> {
    if (!this.source) return undefined;
    let fetching = this.fetches.get(ref.hash);
    if (!fetching) {
      fetching = this.fetchAndKeep(this.source, ref).finally(() => this.fetches.delete(ref.hash));
      this.fetches.set(ref.hash, fetching);
    }
    return fetching;
  }

  private async fetchAndKeep(source: BlobSource, ref: BlobRef): Promise<Uint8Array | undefined> {
    // A copy, so that what is checked is what is kept.
    const bytes = await bytesOf(await source(ref));
    if (!bytes) return undefined;
    if ((await hashOf(bytes)) !== ref.hash) {
      const message = `The bytes that arrived for blob ${ref.hash} are not those that were stored.`;
      throw new KeelsonError('blob-mismatch', message);
    }
    // With no room to keep them, the bytes can still be shown.
    await this.write(ref.hash, bytes).catch(this.host.onError);
    this.unclaimed.delete(ref.hash);
    return bytes;
  }
}
