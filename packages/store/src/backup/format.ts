import { KeelsonError } from '@keelson/errors';
import { hashOf, toBlob } from '../encoding/bytes.ts';
import { blobRefsIn, type BlobRef, type ChangeSet } from '../changes/change-set.ts';
import { parseChangeSet } from '../changes/parse.ts';
import { FORMAT, LINE_FEED, lineAt, seal, unseal } from '../encoding/lines.ts';
import { encodePage } from '../journal/snapshot.ts';
import { formatTooNew, reasonOf } from '../storage/failures.ts';

/** Gathers the pages of a backup, and then the blobs that they refer to. */
export class BackupWriter {
  private readonly runs: (Uint8Array | Blob)[] = [];
  private readonly refs = new Map<string, BlobRef>();
  private pages = 0;

  add(changeSet: ChangeSet): void {
    this.runs.push(encodePage(++this.pages, changeSet));
    for (const ref of blobRefsIn(changeSet)) this.refs.set(ref.hash, ref);
  }

  /** Makes the file. `missing` are the hashes for which `read` had no bytes. */
  async finish(
    about: { schemaVersion: number | undefined; createdAt: number; owner?: string },
    read: (ref: BlobRef) => Promise<Uint8Array | undefined>,
  ): Promise<{ file: Blob; missing: string[] }> {
    const missing: string[] = [];
    for (const ref of this.refs.values()) {
      const bytes = await read(ref);
      if (!bytes) missing.push(ref.hash);
      else {
        // A browser can move a Blob out of memory, which it cannot do with an array.
        const line = seal({ blob: ref.hash, size: bytes.length });
        this.runs.push(toBlob([line, bytes, Uint8Array.of(LINE_FEED)]));
      }
    }
    const counts = { pages: this.pages, blobs: this.refs.size - missing.length };
    const header = seal({ keelson: 'backup', format: FORMAT, ...about, ...counts });
    return { file: toBlob([header, ...this.runs], 'application/octet-stream'), missing };
  }
}

/** All that a backup holds. */
export interface Backup {
  readonly pages: ChangeSet[];
  readonly blobs: Map<string, Uint8Array>;
  /** The account of the storage that it was rescued from. An ordinary backup has none. */
  readonly owner: string | undefined;
}

/** The error for a file that cannot be restored. */
export function invalidBackup(problem: string): KeelsonError {
  return new KeelsonError('backup-invalid', `${problem} Nothing was restored.`);
}

/**
 * Checks every byte of a backup, and gives what it holds.
 *
 * @throws `backup-invalid`, naming the place, or `format-too-new`.
 */
export async function decodeBackup(bytes: Uint8Array): Promise<Backup> {
  let offset = 0;
  function nextLine(): Record<string, unknown> | undefined {
    const line = lineAt(bytes, offset);
    offset += line.length;
    return unseal(line);
  }
  function fault(piece: string): KeelsonError {
    const how = offset >= bytes.length ? 'cut short or damaged' : 'damaged';
    return invalidBackup(`The backup is ${how} at ${piece}.`);
  }

  const header = nextLine();
  if (header?.keelson === 'backup' && Number(header.format) > FORMAT) {
    throw formatTooNew('this backup');
  }
  if (header?.keelson !== 'backup' || ![header.pages, header.blobs].every(Number.isSafeInteger)) {
    throw invalidBackup('The file is not a Keelson backup, or its first line is damaged.');
  }
  const owner = typeof header.owner === 'string' ? header.owner : undefined;
  const backup: Backup = { pages: [], blobs: new Map(), owner };
  for (let number = 1; number <= Number(header.pages); number++) {
    const page = nextLine();
    if (page?.page !== number) throw fault(`page ${number}`);
    try {
      backup.pages.push(parseChangeSet({ changes: page.changes }));
    } catch (error) {
      throw invalidBackup(`Page ${number} of the backup is invalid: ${reasonOf(error)}.`);
    }
  }
  for (let number = 1; number <= Number(header.blobs); number++) {
    const { blob: hash, size } = nextLine() ?? {};
    if (typeof hash !== 'string' || typeof size !== 'number') throw fault(`blob ${number}`);
    const blob = bytes.subarray(offset, (offset += size));
    const whole = bytes[offset++] === LINE_FEED && (await hashOf(blob)) === hash;
    if (!whole || backup.blobs.has(hash)) throw fault(`blob ${number}`);
    backup.blobs.set(hash, blob);
  }
  if (offset !== bytes.length) throw invalidBackup('The backup has other bytes after its end.');
  return backup;
}
