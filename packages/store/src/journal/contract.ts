import type { Live, OnError } from '@keelson/live';
import type { BlobRef, ChangeSet } from '../changes/change-set.ts';
import type { Platform } from '../platform.ts';
import type { Replica } from '../replica/replica.ts';
import type { StoreStorage } from '../storage/storage.ts';

/** The data in memory, as saving sees it. */
export interface Contents {
  /** Merges change sets as one transaction, and says whether anything changed. Saves nothing. */
  merge(changeSets: readonly ChangeSet[]): boolean;
  /**
   * The whole state in small pages, with the original clocks. Writes may go on between pages: the
   * pages then hold at least what was there at the start, and perhaps parts of later transactions.
   */
  emit(): Iterable<ChangeSet>;
  /**
   * This device's writes that lost to others, for as long as an undo elsewhere may make room for
   * them. They go into a snapshot, whole, and come back through `merge`. They never leave the device.
   */
  setAside(): Iterable<ChangeSet>;
  /** Names the storage, which stands for the device. Called before anything is merged or written. */
  identify(storageId: string): void;
  /** The controller's own image of the whole state at the call, if it has one. */
  image(): Promise<Uint8Array | undefined>;
  /** The hashes of the blobs that undo or redo would bring back. */
  undoBlobs(): Iterable<string>;
  /** Called once all that is stored has been merged. It throws to stop a failed migration. */
  loaded(stored: { schemaVersion: number | undefined }): void;
  close(): void;
}

export interface PersistenceOptions {
  /** Without one, nothing is saved. */
  readonly storage: StoreStorage | undefined;
  readonly schemaVersion: number;
  /** An image is usable only under the key that it was saved with. No key: no images. */
  readonly imageKey: string | undefined;
  /** Opens the contents, empty or from an image. When an image is refused, call it again without. */
  readonly load: (image: Uint8Array | undefined) => Promise<Contents>;
  readonly platform: Platform;
  readonly onError: OnError;
}

/** Whether the writes so far are safe in storage. */
export interface SaveStatus {
  readonly state: 'saved' | 'saving' | 'failed';
  /** Why saving failed. */
  readonly error?: unknown;
  /** A newer version of the app has opened the same data. This one should be reloaded. */
  readonly outdated: boolean;
}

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

/** Everything about a store that waits: saving, other tabs, blobs and backups. */
export interface Persistence {
  /** Takes a local transaction that is already in the contents. Returns at once and never throws. */
  append(changeSet: ChangeSet): void;
  flush(): Promise<void>;
  /** Folds the journal into a snapshot now. */
  compact(): Promise<void>;
  /** Flushes, and then closes the contents and the storage. */
  close(): Promise<void>;
  readonly saveStatus: Live<SaveStatus>;
  readonly blobs: Blobs;
  /** The whole store, blobs included, as one file. */
  backup(): Promise<Blob>;
  /** Merges a backup, all or nothing. */
  restore(backup: Blob | Uint8Array): Promise<void>;
  readonly replica: Replica;
}
