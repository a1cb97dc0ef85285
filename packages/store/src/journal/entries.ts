import type { ChangeSet } from '../changes/change-set.ts';
import { sealJson, unseal } from '../encoding/lines.ts';
import { damaged, entryProblem, gapProblem } from '../storage/failures.ts';
import type { JournalEntry } from '../storage/storage.ts';

/** What a journal entry holds. */
export interface Entry {
  /** How many transactions of this device it adds. It is 0 for what came through sync. */
  readonly local: number;
  readonly changeSets: readonly ChangeSet[];
}

function list(items: readonly (readonly string[])[]): string[] {
  return ['[', ...items.flatMap((item, at) => (at > 0 ? [',', ...item] : item)), ']'];
}

/** The JSON of a change set in pieces, so that one title in Greek slows only its own change. */
export function piecesOf({ changes, ...others }: ChangeSet): string[] {
  const texts = changes.map((change) => [JSON.stringify(change)]);
  const members = Object.entries(others)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `,${JSON.stringify(name)}:${JSON.stringify(value)}`);
  return ['{"changes":', ...list(texts), ...members, '}'];
}

/** Makes a journal entry of change sets that are already JSON, each in pieces. */
export function encodeEntry(
  local: boolean,
  changeSets: readonly (readonly string[])[],
): Uint8Array {
  const count = local ? changeSets.length : 0;
  return sealJson([`{"local":${count},"changeSets":`, ...list(changeSets), '}']);
}

/** What an entry holds, or `undefined` when it is damaged. */
export function readEntry(bytes: Uint8Array): Entry | undefined {
  const entry = unseal(bytes);
  return Array.isArray(entry?.changeSets) ? (entry as unknown as Entry) : undefined;
}

/** @throws `storage-damaged`, naming the entry. */
export function decodeEntry({ position, bytes }: JournalEntry, place: string): Entry {
  const entry = readEntry(bytes);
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
