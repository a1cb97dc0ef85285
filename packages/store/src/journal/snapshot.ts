import type { ChangeSet } from '../changes/change-set.ts';
import { damaged } from '../storage/failures.ts';
import { FORMAT, isIntact, lineAt, linesOf, seal, unseal } from '../encoding/lines.ts';
import type { Manifest } from './manifest.ts';
import { joinInSlices, SLICE_BYTES, type Pause } from '../encoding/slices.ts';

/** Joins the sealed pages of a state that holds the journal up to a position. `more` goes into the header. */
export function encodeSnapshot(
  id: string,
  position: number,
  pages: Uint8Array[],
  pause: Pause,
  more: object = {},
): Promise<Uint8Array> {
  const header = seal({
    keelson: 'snapshot',
    format: FORMAT,
    id,
    position,
    pages: pages.length,
    ...more,
  });
  return joinInSlices([header, ...pages], pause);
}

/** What can be read of a snapshot, and what is wrong with it. */
export interface SnapshotReading {
  readonly position: number;
  readonly pages: ChangeSet[];
  readonly problems: string[];
}

/** Reads a snapshot, and gives the size of each page that it passes. */
function* walkSnapshot(
  bytes: Uint8Array | undefined,
  manifest: Manifest | undefined,
  place: string,
  checkOnly: boolean,
): Generator<number, SnapshotReading> {
  if (!bytes) return { position: 0, pages: [], problems: [`Nothing is left of ${place}.`] };
  const first = lineAt(bytes, 0);
  const header = unseal(first);
  const position = Number(header?.position ?? 0);
  const pages: ChangeSet[] = [];
  const problems: string[] = [];
  if (header?.keelson !== 'snapshot') problems.push(`The header of ${place} cannot be read.`);
  else if (manifest && (header.id !== manifest.id || position < manifest.trimmed)) {
    problems.push(`The journal does not follow on from ${place}.`);
  }
  // A page that stands in for another would pass its own checksum.
  const seen = new Set<number>();
  let count = 0;
  for (const line of linesOf(bytes.subarray(first.length))) {
    count++;
    const page = checkOnly ? undefined : unseal(line);
    if (Array.isArray(page?.changes)) {
      const { page: number, ...changeSet } = page;
      pages.push({ ...changeSet, changes: page.changes });
      seen.add(number as number);
    } else if (checkOnly && isIntact(line)) seen.add(count);
    else problems.push(`The checksum of page ${count} in ${place} does not match.`);
    yield line.length;
  }
  if (problems.length === 0 && seen.size !== header?.pages) {
    problems.push(`Only ${seen.size} of ${String(header?.pages)} pages are left in ${place}.`);
  }
  return { position, pages, problems };
}

/** Reads a snapshot past any damage. */
export function readSnapshot(
  bytes: Uint8Array | undefined,
  manifest: Manifest | undefined,
  place: string,
): SnapshotReading {
  const walk = walkSnapshot(bytes, manifest, place, false);
  for (;;) {
    const step = walk.next();
    if (step.done) return step.value;
  }
}

/** What is wrong with a snapshot. Its pages are checked in slices, and are not parsed. */
export async function checkSnapshot(
  bytes: Uint8Array | undefined,
  manifest: Manifest,
  place: string,
  pause: Pause,
): Promise<string[]> {
  const walk = walkSnapshot(bytes, manifest, place, true);
  for (let unpaused = 0; ;) {
    const step = walk.next();
    if (step.done) return step.value.problems;
    if ((unpaused += step.value) < SLICE_BYTES) continue;
    unpaused = 0;
    await pause();
  }
}

/** Makes the line for a page of a snapshot or a backup. Pages count from 1. */
export function encodePage(page: number, changeSet: ChangeSet): Uint8Array {
  return seal({ page, ...changeSet });
}

/** @throws `storage-damaged`, naming the page. */
export function decodeSnapshot(
  bytes: Uint8Array | undefined,
  manifest: Manifest,
  place: string,
): SnapshotReading {
  const reading = readSnapshot(bytes, manifest, place);
  if (reading.problems.length > 0) throw damaged(...reading.problems);
  return reading;
}
