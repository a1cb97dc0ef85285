import type { ChangeSet } from '../changes/change-set.ts';
import { damaged } from '../storage/failures.ts';
import type { JournalEntry } from '../storage/storage.ts';
import { sealJson, unseal } from './lines.ts';

function list(items: readonly (readonly string[])[]): string[] {
  return ['[', ...items.flatMap((item, at) => (at > 0 ? [',', ...item] : item)), ']'];
}

/** The JSON of a change set in pieces, so that one title in Greek slows only its own change. */
export function piecesOf({ changes, ...others }: ChangeSet): string[] {
  const rest = JSON.stringify(others).slice(1);
  const texts = changes.map((change) => [JSON.stringify(change)]);
  return ['{"changes":', ...list(texts), rest === '}' ? rest : `,${rest}`];
}

/** Makes a journal entry of change sets that are already JSON, each in pieces. */
export function encodeEntry(
  local: boolean,
  changeSets: readonly (readonly string[])[],
): Uint8Array {
  const count = local ? changeSets.length : 0;
  return sealJson([`{"local":${count},"changeSets":`, ...list(changeSets), '}']);
}

/** The change sets of an entry, or `undefined` when it is damaged. */
export function readEntry(bytes: Uint8Array): ChangeSet[] | undefined {
  const changeSets = unseal(bytes)?.changeSets;
  return Array.isArray(changeSets) ? (changeSets as ChangeSet[]) : undefined;
}

/** Says that an entry is damaged. */
export function entryProblem(position: number, place: string): string {
  return `The checksum of entry ${position} in ${place} does not match.`;
}

/** Says that the entries from one position to another are gone. */
export function gapProblem(first: number, last: number, place: string): string {
  const which = first === last ? `Entry ${first} is` : `Entries ${first} to ${last} are`;
  return `${which} missing from ${place}.`;
}

/** @throws `storage-damaged`, naming the entry. */
export function decodeEntry({ position, bytes }: JournalEntry, place: string): ChangeSet[] {
  const changeSets = readEntry(bytes);
  if (!changeSets) throw damaged(entryProblem(position, place));
  return changeSets;
}

/** How many change sets of an entry were written on this device, without parsing them. */
export function localCount(entry: JournalEntry, place: string): number {
  const count = /^.{9}\{"local":(\d+),/.exec(String.fromCharCode(...entry.bytes.subarray(0, 32)));
  if (!count) throw damaged(entryProblem(entry.position, place));
  return Number(count[1]);
}

/** @throws `storage-damaged` unless the entries follow on from a position without a gap. */
export function checkRun(entries: readonly JournalEntry[], after: number, place: string): void {
  for (const [index, { position }] of entries.entries()) {
    const expected = after + index + 1;
    if (position !== expected) throw damaged(gapProblem(expected, position - 1, place));
  }
}
