import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

/** The sections, in the order in which they run. */
export const SECTION_NAMES = [
  'compare',
  'joins',
  'text',
  'bulk',
  'sync',
  'dogear',
  'bundles',
  'edits',
  'cycles',
  'thumbnails',
] as const;

/** The name of a section, as the command line takes it. */
export type SectionName = (typeof SECTION_NAMES)[number];

/** What one section measured of one library or app at one size. */
export interface Entry {
  readonly section: SectionName;
  readonly subject: string;
  readonly size: number;
  readonly machine: string;
  /** When its run began, in ISO 8601. The entries of one run share it. */
  readonly started: string;
  /** The version of a library. */
  readonly version?: string;
  samples: Record<string, number[]>;
  /** Why the measuring stopped early. */
  failure?: string;
}

/** Every figure that is known, from any number of runs. */
export class Results {
  constructor(public entries: Entry[] = []) {}

  /** Reads a file of results. A missing file holds none. */
  static read(file: string): Results {
    if (!existsSync(file)) return new Results();
    try {
      const entries: unknown = JSON.parse(readFileSync(file, 'utf8'));
      if (
        !Array.isArray(entries) ||
        !entries.every((entry) => entry?.section && entry.samples && entry.started)
      ) {
        throw new Error('it is not a list of entries');
      }
      return new Results(entries as Entry[]);
    } catch (cause) {
      const message = `${file} holds no benchmark results: ${(cause as Error).message}.`;
      throw new Error(`${message} Delete it, or name another file with --results.`, { cause });
    }
  }

  write(file: string): void {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(`${file}.new`, JSON.stringify(this.entries));
    renameSync(`${file}.new`, file);
  }

  find(section: SectionName, subject: string, size: number): Entry | undefined {
    return this.entries.find(
      (entry) => entry.section === section && entry.subject === subject && entry.size === size,
    );
  }

  /** Adds an entry, in place of an older one for the same section, subject and size. */
  put(entry: Entry): void {
    const old = this.find(entry.section, entry.subject, entry.size);
    this.entries = [...this.entries.filter((other) => other !== old), entry];
  }

  /** The sizes at which a section has run, rising. */
  sizes(section: SectionName): number[] {
    const own = this.entries.filter((entry) => entry.section === section);
    return [...new Set(own.map(({ size }) => size))].sort((a, b) => a - b);
  }

  /** The size that a section is reported at: 100,000, which the targets are set for, or the nearest. */
  mainSize(section: SectionName): number {
    const sizes = this.sizes(section);
    return sizes.findLast((size) => size <= 100_000) ?? sizes[0] ?? 0;
  }
}
