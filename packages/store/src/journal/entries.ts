import type { ChangeSet } from '../changes/change-set.ts';
import { seal, sealJson, unseal } from '../encoding/lines.ts';
import { damaged, entryProblem, gapProblem } from '../storage/failures.ts';
import type { JournalEntry } from '../storage/storage.ts';
import type { Journalled } from './contents.ts';
import type { Manifest } from './manifest.ts';

/** What a journal entry holds. */
export interface Entry {
  /** How many transactions of this device it adds. It is 0 for what came through sync. */
  readonly local: number;
  /** The id of the storage that it was written for. */
  readonly storage?: string;
  readonly changeSets: readonly Journalled[];
}

/** An entry on its way to the journal. */
export interface Draft {
  readonly local: number;
  /** The JSON of each change set, in pieces. */
  readonly texts: readonly (readonly string[])[];
  /** How many characters those have. */
  readonly size: number;
  /** How many records it deletes. */
  readonly deleted: number;
}

function list(items: readonly (readonly string[])[]): string[] {
  return ['[', ...items.flatMap((item, at) => (at > 0 ? [',', ...item] : item)), ']'];
}

/** The JSON of a change set in pieces, so that one title in Greek slows only its own change. */
function piecesOf({ changes, ...others }: ChangeSet): string[] {
  const texts = changes.map((change) => [JSON.stringify(change)]);
  const members = Object.entries(others)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `,${JSON.stringify(name)}:${JSON.stringify(value)}`);
  return ['{"changes":', ...list(texts), ...members, '}'];
}

/** How many records some change sets delete. */
export function deletedIn(changeSets: readonly ChangeSet[]): number {
  let deleted = 0;
  for (const { changes } of changeSets) {
    for (const change of changes) if ('ids' in change) deleted += change.ids.length;
  }
  return deleted;
}

/** Serialises the change sets of one transaction. */
export function draftOf(changeSets: readonly ChangeSet[], local: boolean): Draft {
  const texts = changeSets.map(piecesOf);
  let size = 0;
  for (const pieces of texts) for (const piece of pieces) size += piece.length;
  return { local: local ? texts.length : 0, texts, size, deleted: deletedIn(changeSets) };
}

/** Makes one draft of several. */
export function joinDrafts(drafts: readonly Draft[]): Draft {
  const sum = (name: 'local' | 'size' | 'deleted'): number =>
    drafts.reduce((total, draft) => total + draft[name], 0);
  const texts = drafts.flatMap((draft) => draft.texts);
  return { local: sum('local'), texts, size: sum('size'), deleted: sum('deleted') };
}

/** Makes a journal entry for the storage with an id. */
export function encodeEntry({ local, texts }: Draft, storage: string): Uint8Array {
  const start = `{"local":${local},"storage":${JSON.stringify(storage)},"changeSets":`;
  return sealJson([start, ...list(texts), '}']);
}

/** An entry that only takes a position. */
export function emptyEntry(): Uint8Array {
  return seal({ local: 0, changeSets: [] });
}

/**
 * What an entry holds, or `undefined` when it is damaged. A tab learns of a wipe or an erasure only
 * after it has appended, so an entry that was meant for the storage before that holds nothing.
 */
export function readEntry(bytes: Uint8Array, manifest?: Manifest): Entry | undefined {
  const entry = unseal(bytes) as Entry | undefined;
  if (!entry || !Array.isArray(entry.changeSets)) return undefined;
  const isStray =
    entry.storage === undefined ? manifest?.erasure : manifest && entry.storage !== manifest.id;
  return isStray ? { ...entry, local: 0, changeSets: [] } : entry;
}

/** @throws `storage-damaged`, naming the entry. */
export function decodeEntry(
  { position, bytes }: JournalEntry,
  manifest: Manifest | undefined,
  place: string,
): Entry {
  const entry = readEntry(bytes, manifest);
  if (!entry) throw damaged(entryProblem(position, place));
  return entry;
}

/** @throws `storage-damaged` unless the entries follow on from a position without a gap. */
export function checkRun(entries: readonly JournalEntry[], after: number, place: string): void {
  for (const [index, { position }] of entries.entries()) {
    const expected = after + index + 1;
    if (position !== expected) throw damaged(gapProblem(expected, position - 1, place));
  }
}
