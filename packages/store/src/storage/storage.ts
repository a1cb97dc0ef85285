/**
 * Where a store is saved: `browserStorage`, `fileStorage`, `memoryStorage`, or one of your own
 * that passes `storageContract`. It holds bytes, and knows nothing of what they mean.
 */
export interface StoreStorage {
  connect(): Promise<StorageConnection>;
}

/** The values that are replaced whole: the snapshot, the controller's image, the unused blobs. */
export type PartName = 'snapshot' | 'image' | 'unused';

/** One line of text in the journal, with the line feed that ends it. */
export interface JournalEntry {
  readonly position: number;
  readonly bytes: Uint8Array;
}

/** What to read besides the manifest. */
export interface StorageQuery {
  /** Asks for the journal's entries after this position. */
  readonly after?: number;
  /** Leaves out the entries after this position. */
  readonly until?: number;
  readonly part?: PartName;
}

/** A view of a storage at one moment. The reader may keep and change the bytes. */
export interface StorageView {
  readonly manifest: string | undefined;
  readonly entries: readonly JournalEntry[];
  readonly part: Uint8Array | undefined;
  /** The position of the journal's newest entry, or 0 when it holds none. */
  readonly last: number;
  readonly hasSnapshot: boolean;
  /** Damage that the storage itself has noticed, each as a sentence that names the place. */
  readonly damage?: readonly string[];
}

/**
 * A change that other connections see whole. A crash may cut it short only in this order: parts,
 * each whole, then the manifest, then the removals.
 */
export interface StorageCommit {
  /** The commit happens only if the manifest is still this one. */
  readonly expected: string | undefined;
  readonly manifest: string;
  /** `null` removes a part. */
  readonly parts?: Partial<Record<PartName, Uint8Array | null>>;
  /** Removes the journal's entries up to and including this position. */
  readonly trim?: number;
  readonly removeBlobs?: readonly string[];
}

/**
 * One store's access to a storage. The store makes one call at a time. A write resolves only once
 * it is saved. After a rejection with the code `storage-unavailable`, the store connects again.
 */
export interface StorageConnection {
  /** No other store can be connected at the same time. */
  readonly exclusive: boolean;
  /** Names a piece of the storage for an error message, such as the path of its file. */
  describe(piece: PartName | 'manifest' | 'journal' | 'blobs'): string;
  read(query: StorageQuery): Promise<StorageView>;
  /** Adds an entry at the next position, which is never used twice, and reads the manifest. */
  append(entry: Uint8Array): Promise<{ position: number; manifest: string | undefined }>;
  /**
   * Set this to the very function that `append` is, if that may be called while other calls are under
   * way, and takes entries in the order of its calls. A write then need not wait, so a page that is
   * left keeps it. A wrapper that replaces `append` thereby gets one call at a time.
   */
  readonly overlappingAppend?: StorageConnection['append'] | undefined;
  /** Resolves to `false`, with nothing changed, when the manifest is not the expected one. */
  commit(commit: StorageCommit): Promise<boolean>;
  readBlob(hash: string): Promise<Uint8Array | undefined>;
  writeBlob(hash: string, bytes: Uint8Array): Promise<void>;
  listBlobs(): Promise<string[]>;
  /** Sets who is told that another connection may have written, or that the storage is gone. */
  watch(listener: () => void): void;
  close(): Promise<void>;
}
