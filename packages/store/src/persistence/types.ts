import type { Live, OnError } from '@keelson/live';
import type { Blobs } from '../blobs/blob-store.ts';
import type { ChangeSet } from '../changes/change-set.ts';
import type { Contents } from '../journal/contents.ts';
import type { Platform } from '../platform.ts';
import type { Replica } from '../replica/replica.ts';
import type { StoreStorage } from '../storage/storage.ts';

/** What `openPersistence` takes. */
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

/** Everything about a store that waits: saving, other tabs, blobs and backups. */
export interface Persistence {
  /** Takes a local transaction that is already in the contents. Returns at once and never throws. */
  append(changeSet: ChangeSet): void;
  flush(): Promise<void>;
  /** Folds the journal into a snapshot now. */
  compact(): Promise<void>;
  /** Flushes, and then closes the contents and the storage. */
  close(): Promise<void>;
  /** Erases the storage, and closes. If it rejects before that, the store stays open. */
  erase(): Promise<void>;
  readonly saveStatus: Live<SaveStatus>;
  readonly blobs: Blobs;
  /** The whole store, blobs included, as one file. */
  backup(): Promise<Blob>;
  /** Merges a backup, all or nothing. */
  restore(backup: Blob | Uint8Array): Promise<void>;
  readonly replica: Replica;
}
