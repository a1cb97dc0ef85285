import type { Live } from '@keelson/live';
import type { Blobs } from '../blobs/blob-store.ts';
import type { SaveStatus } from '../persistence/types.ts';
import type { EntityName, TypesOf } from '../schema/inferred.ts';
import type { Schema } from '../schema/schema.ts';
import type { UndoStatus } from '../transactions/history.ts';
import type { EntityHandle } from './entity-handle.ts';

/** Makes many transactions one undo step, as long work needs. */
export interface UndoGroup {
  /** Takes back what the group has written so far, leaving no step to undo or redo. */
  revert(): void;
}

/** Options of `store.transaction`. Inside another transaction, only `undoable` counts. */
export interface TransactionOptions {
  /** Names the undo step, as in "Undo Archive". */
  readonly label?: string | undefined;
  /** `false` keeps a background write out of the undo history. */
  readonly undoable?: boolean | undefined;
  /** Joins the undo step of a group. */
  readonly group?: UndoGroup | undefined;
}

/** An open store. Reads and writes are synchronous, and saving happens behind them. */
export interface Store<S extends Schema = Schema> extends StoreControls {
  readonly schema: S;
  /** A handle for each entity of the schema. */
  readonly entities: { readonly [N in EntityName<S>]: EntityHandle<TypesOf<S, N>> };
}

/** What every store offers, whatever its schema. */
export interface StoreControls {
  /**
   * Runs writes as one: all or nothing, one notification, one undo step. Reads inside see the
   * writes. The callback cannot be async.
   */
  transaction<T>(
    callback: () => T & (T extends PromiseLike<unknown> ? never : unknown),
    options?: TransactionOptions,
  ): T;
  /**
   * Writes sample data: creates with fixed ids, and links. It never overwrites an edit or revives a
   * deletion, so it can run at every start, on every device.
   */
  seed(callback: () => void): void;
  /** Makes a group, to pass to each transaction of a long piece of work. */
  createUndoGroup(options?: { readonly label?: string | undefined }): UndoGroup;
  /** Takes back this tab's latest step, and says whether there was one. */
  undo(): boolean;
  /** Takes back the latest undo, and says whether there was one. */
  redo(): boolean;
  /** What `undo` and `redo` would do. */
  readonly history: Live<UndoStatus>;
  /** Whether the writes so far are saved. */
  readonly saveStatus: Live<SaveStatus>;
  /** The bytes behind blob fields. */
  readonly blobs: Blobs;
  /** Resolves when every earlier write is saved, and rejects when that failed. */
  flush(): Promise<void>;
  /** Folds the journal into a snapshot now, which removes what was deleted or overwritten. */
  compact(): Promise<void>;
  /** The whole store, blobs included, as one file. It works even while saving fails. */
  backup(): Promise<Blob>;
  /** Merges a backup into the store, all or nothing. */
  restore(backup: Blob | Uint8Array): Promise<void>;
  /** Saves what is left, and closes. Live values keep their last value. */
  close(): Promise<void>;
  /**
   * Erases all that the storage holds, and closes the store in every tab. The other tabs get
   * `storage-erased`. With sync, call `signOut`, which first looks for writes that are unsent.
   */
  erase(): Promise<void>;
}
