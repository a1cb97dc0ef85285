import type { BlobRef, ChangeSet, Json } from '../changes/change-set.ts';

/** A run of the journal's local change sets. */
export interface OutboxPage {
  /** Oldest first. What came in through `Replica.merge`, in any tab, is left out. */
  readonly changeSets: readonly ChangeSet[];
  /** The position that this page reaches, to pass as `after` for the next. */
  readonly position: number;
  /** How many local change sets lie beyond this page. */
  readonly remaining: number;
  /** Present if compaction has left only what later writes did not replace. */
  readonly folded?: true;
}

/**
 * A store as sync sees it: change sets in and out, with no schema. Positions count the entries of
 * the journal, which all tabs of a device share. They start anywhere, and anew after a wipe.
 */
export interface Replica {
  /** Merges change sets from another device as one transaction, and resolves once they are saved. */
  merge(changeSets: readonly ChangeSet[]): Promise<void>;
  /**
   * The whole state, in small pages. It holds at least the journal up to `position`, and the journal
   * is kept from there on, as after `retain(position)`.
   */
  emit(): Promise<{ position: number; pages: Iterable<ChangeSet> }>;
  /**
   * Saves this tab's writes, and reads the local change sets of all tabs after a position: about
   * `maxBytes` of them, and at least one. With `maxBytes: 0` it only counts. `undefined` means that
   * the journal no longer reaches back so far, and the whole state must be sent. Position 0 stands
   * for the journal's very beginning. Once compaction has dropped what later writes replaced, the rest
   * comes as one page, whatever its size.
   */
  outbox(options: { after: number; maxBytes: number }): Promise<OutboxPage | undefined>;
  /** Keeps the journal after a position, and its blobs, through compaction. `undefined` lets go. */
  retain(position: number | undefined): Promise<void>;
  /** Reads a note: a small value that is saved with the data, shared by tabs and lost in a wipe. */
  readNote(name: string): Promise<Json | undefined>;
  /**
   * Changes a note atomically across tabs, and gives its new value. `undefined` removes it. `update`
   * is called again when another tab commits first.
   */
  updateNote(
    name: string,
    update: (note: Json | undefined) => Json | undefined,
  ): Promise<Json | undefined>;
  /** Reports what any tab has saved, and the closing of this store. Returns how to stop. */
  watch(listener: (event: ReplicaEvent) => void): () => void;
  /** The bytes of a blob, if this device has them. */
  readBlob(hash: string): Promise<Uint8Array | undefined>;
  /** Sets who is asked for bytes that this device lacks. They are checked, and then kept. */
  setBlobSource(source: ((ref: BlobRef) => Promise<Uint8Array | undefined>) | undefined): void;
}

/** What `Replica.watch` reports. */
export type ReplicaEvent =
  | { readonly kind: 'journal' }
  | { readonly kind: 'note'; readonly name: string }
  | { readonly kind: 'closed' };
