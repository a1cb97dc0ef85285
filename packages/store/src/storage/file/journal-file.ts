import type { Stats } from 'node:fs';
import { open, stat, type FileHandle } from 'node:fs/promises';
import { KeelsonError } from '@keelson/errors';
import { concat } from '../../encoding/lines.ts';
import { damaged } from '../failures.ts';
import type { JournalEntry } from '../storage.ts';
import { ifPresent, readBytes, replaceFile } from './disk.ts';
import { journalHeader, scanJournal, type Extent } from './journal-scan.ts';

/** The journal of a directory. Opening and reading it change nothing, not even a torn tail. */
export class JournalFile {
  damage: string[] = [];
  private base = 0;
  private extents: Extent[] = [];
  /** Where the last whole entry ends. */
  private length = 0;
  /** Bytes that are no entry may follow `length`. */
  private hasTail = false;
  private identity: Stats | undefined;
  private writer: FileHandle | undefined;

  constructor(private readonly path: string) {}

  get exists(): boolean {
    return this.identity !== undefined;
  }

  /** The position of the newest entry, or 0. */
  get last(): number {
    return this.extents.at(-1)?.position ?? 0;
  }

  /** Reads and checks the whole file. */
  async load(): Promise<void> {
    await this.close();
    const bytes = await readBytes(this.path);
    if (!bytes) return;
    this.identity = await stat(this.path);
    // A Buffer finds line feeds many times faster than a plain array does.
    const scan = scanJournal(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), this.path);
    ({ base: this.base, extents: this.extents, length: this.length, damage: this.damage } = scan);
    this.hasTail = bytes.length > scan.length;
  }

  /** Writes to a file that was removed would succeed, and be lost. */
  async assertInPlace(): Promise<void> {
    if (!this.identity) return;
    const found = await ifPresent(stat(this.path));
    if (found?.ino === this.identity.ino && (this.hasTail || found.size === this.length)) return;
    throw new KeelsonError(
      'storage-unavailable',
      `Something else changed or removed ${this.path}.`,
    );
  }

  async read(after: number, until: number): Promise<JournalEntry[]> {
    if (after >= until) return [];
    // Positions rise by one, unless the file is damaged.
    const indexAfter = (position: number): number => Math.max(position - this.base, 0);
    const wanted =
      this.damage.length === 0
        ? this.extents.slice(indexAfter(after), indexAfter(until))
        : this.extents.filter(({ position }) => position > after && position <= until);
    const from = wanted[0]?.start ?? 0;
    const bytes = await this.readRange(from, wanted.at(-1)?.end ?? 0);
    return wanted.map(({ position, start, end }) => ({
      position,
      bytes: bytes.subarray(start - from, end - from),
    }));
  }

  /** Adds an entry, and resolves once it is on the disk. */
  async append(entry: Uint8Array): Promise<number> {
    if (this.damage.length > 0) throw damaged(...this.damage);
    if (!this.exists) await this.rewrite(0, new Uint8Array());
    const writer = (this.writer ??= await open(this.path, 'a'));
    const position = (this.last || this.base) + 1;
    const prefix = Buffer.from(`${position} `);
    if (this.hasTail) await writer.truncate(this.length);
    this.hasTail = true;
    await writer.appendFile(Buffer.concat([prefix, entry]));
    await writer.datasync();
    this.hasTail = false;
    const line = this.length;
    this.length += prefix.length + entry.length;
    this.extents.push({ position, line, start: line + prefix.length, end: this.length });
    return position;
  }

  /** Removes the entries up to a position. */
  async trim(position: number): Promise<void> {
    if (position <= this.base || this.last === 0) return;
    const kept = this.extents.find((extent) => extent.position > position);
    const lines = await this.readRange(kept?.line ?? this.length, this.length);
    await this.rewrite(Math.min(position, this.last), lines);
  }

  async close(): Promise<void> {
    const { writer } = this;
    this.writer = undefined;
    await writer?.close();
  }

  private async rewrite(base: number, lines: Uint8Array): Promise<void> {
    await this.close();
    try {
      await replaceFile(this.path, concat([journalHeader(base), lines]));
    } finally {
      // A failure may have come before the rename or after it.
      await this.load();
    }
  }

  private async readRange(start: number, end: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(end - start);
    if (bytes.length === 0) return bytes;
    const file = await open(this.path, 'r');
    try {
      for (let filled = 0; filled < bytes.length;) {
        const { bytesRead } = await file.read(bytes, filled, bytes.length - filled, start + filled);
        if (bytesRead === 0) throw damaged(`The end of ${this.path} is missing.`);
        filled += bytesRead;
      }
    } finally {
      await file.close();
    }
    return bytes;
  }
}
