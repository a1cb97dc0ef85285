import type { OnError } from '@keelson/live';
import type { ChangeSet } from '../changes/change-set.ts';
import type { Platform } from '../platform.ts';
import type { Contents } from './contract.ts';
import type { Journal } from './journal.ts';
import type { SaveQueue } from './save-queue.ts';

/** How many records and links are read between two pauses of a long job. */
const SLICE = 400;

/** What the parts of an open store's persistence share. */
export interface Session {
  readonly contents: Contents;
  readonly journal: Journal;
  readonly queue: SaveQueue;
  readonly platform: Platform;
  readonly onError: OnError;
  readonly schemaVersion: number;
  readonly imageKey: string | undefined;
  /** The store has no storage, and its journal is only an outbox for sync. */
  readonly volatile: boolean;
  /** Each is given every change set that reaches the contents, from anywhere. */
  readonly taps: Set<(changeSet: ChangeSet) => void>;
  /** Merges change sets as one transaction, and resolves once they are saved. */
  mergeAndSave(changeSets: readonly ChangeSet[], local: boolean): Promise<void>;
  /** @throws `store-closed` */
  assertOpen(): void;
}

function sizeOf({ changes }: ChangeSet): number {
  let size = 0;
  for (const change of changes) {
    if ('records' in change) size += change.records.length;
    else size += 'ids' in change ? change.ids.length : change.pairs.length;
  }
  return size;
}

/** Visits the pages of the whole state, and lets other work run between slices of them. */
export async function visitPages(
  session: Session,
  visit: (page: ChangeSet) => void,
): Promise<void> {
  let sincePause = 0;
  for (const page of session.contents.emit()) {
    visit(page);
    sincePause += sizeOf(page);
    if (sincePause < SLICE) continue;
    sincePause = 0;
    await session.platform.pause();
    session.assertOpen();
  }
}

/** Visits the whole state and all that is written meanwhile, so that no transaction is halved. */
export async function visitWholeState(
  session: Session,
  visit: (changeSet: ChangeSet) => void,
): Promise<void> {
  const meanwhile: ChangeSet[] = [];
  const tap = (changeSet: ChangeSet): void => void meanwhile.push(changeSet);
  session.taps.add(tap);
  try {
    await visitPages(session, visit);
  } finally {
    session.taps.delete(tap);
  }
  for (const changeSet of meanwhile) visit(changeSet);
}

/** Joins change sets into one, which applies whole wherever it goes. */
export function joinChangeSets(changeSets: Iterable<ChangeSet>): ChangeSet {
  return { changes: Array.from(changeSets).flatMap(({ changes }) => changes) };
}
