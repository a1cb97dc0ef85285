import type { Change, ChangeSet } from '../changes/change-set.ts';
import { closedError } from '../closed-error.ts';
import type { Platform } from '../platform.ts';

/** A change set in a journal. One with `voids` first removes those writes, so its place in the order matters. */
export interface Journalled extends ChangeSet {
  readonly voids?: readonly Change[];
}

/** The data in memory, as saving sees it. */
export interface Contents {
  /** Merges change sets as one transaction, and says whether anything changed. Saves nothing. */
  merge(changeSets: readonly Journalled[]): boolean;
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
  /** Names the storage, which stands for the device. Called before anything is merged or written, and after a wipe. */
  identify(storageId: string): void;
  /** The controller's own image of the whole state at the call, if it has one. */
  image(): Promise<Uint8Array | undefined>;
  /** The hashes of the blobs that undo or redo would bring back. */
  undoBlobs(): Iterable<string>;
  /** Called once all that is stored has been merged. It throws to stop a failed migration. */
  loaded(stored: { schemaVersion: number | undefined }): void;
  close(): void;
}

/** The contents, for jobs that read all of them while writing goes on. */
export interface WatchedContents extends Contents {
  /** Each is given every change set that reaches the contents, from anywhere. */
  readonly watchers: Set<(changeSet: Journalled) => void>;
  /** Visits the pages of the whole state, and lets other work run between slices of them. */
  visit(visitor: (page: ChangeSet) => void): Promise<void>;
  /** Visits the whole state and all that is written meanwhile, so that no transaction is halved. */
  visitWhole(visitor: (changeSet: ChangeSet) => void): Promise<void>;
  /** @throws `store-closed` */
  assertOpen(): void;
}

/** How many records and links are read between two pauses of a long job. */
const SLICE = 400;

/** How many records and links a change set names. */
export function sizeOf({ changes }: ChangeSet): number {
  let size = 0;
  for (const change of changes) {
    if ('records' in change) size += change.records.length;
    else size += 'ids' in change ? change.ids.length : change.pairs.length;
  }
  return size;
}

/** Adds to the contents what long jobs need. */
export function watchContents(contents: Contents, platform: Platform): WatchedContents {
  const watchers: WatchedContents['watchers'] = new Set();
  let isClosed = false;
  const watched: WatchedContents = {
    ...contents,
    watchers,
    merge(changeSets) {
      const changed = contents.merge(changeSets);
      for (const watcher of watchers) changeSets.forEach((changeSet) => watcher(changeSet));
      return changed;
    },
    async visit(visitor) {
      let sincePause = 0;
      for (const page of contents.emit()) {
        visitor(page);
        sincePause += sizeOf(page);
        if (sincePause < SLICE) continue;
        sincePause = 0;
        await platform.pause();
        watched.assertOpen();
      }
    },
    async visitWhole(visitor) {
      watchers.add(visitor);
      await watched.visit(visitor).finally(() => watchers.delete(visitor));
    },
    assertOpen() {
      if (isClosed) throw closedError();
    },
    close() {
      isClosed = true;
      contents.close();
    },
  };
  return watched;
}

/** Joins change sets into one, which applies whole wherever it goes. */
export function joinChangeSets(changeSets: Iterable<ChangeSet>): ChangeSet {
  return { changes: Array.from(changeSets).flatMap(({ changes }) => changes) };
}
