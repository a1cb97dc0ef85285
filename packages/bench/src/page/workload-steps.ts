import type { Adapter } from '../adapters/adapter.ts';
import type { LibraryName } from '../adapters/libraries.ts';
import { digestOf, toRow } from '../workload/answers.ts';
import { generateReadingList, WINDOW, type Row } from '../workload/reading-list.ts';
import { Screen } from './screen.ts';
import { pause, span, type Span } from './timing.ts';

/** Each is a chunk of its own, so that a page loads one library and no other. */
const ADAPTERS: Record<LibraryName, () => Promise<{ open(): Promise<Adapter> }>> = {
  keelson: () => import('../adapters/keelson.ts'),
  'keelson-sqlite': () => import('../adapters/keelson-sqlite.ts'),
  dexie: () => import('../adapters/dexie.ts'),
  rxdb: () => import('../adapters/rxdb.ts'),
  tinybase: () => import('../adapters/tinybase.ts'),
  tanstack: () => import('../adapters/tanstack.ts'),
  'tanstack-idb': () => import('../adapters/tanstack-idb.ts'),
  livestore: () => import('../adapters/livestore.ts'),
};

/** One edit: its times, and what the list showed. */
export interface Edit {
  readonly id: string;
  readonly shown: number;
  readonly saved: number;
  /** The first list without the link. A library may fill the last place a moment later. */
  readonly first: Row[];
  readonly rows: Row[];
}

/** How long a step may go on repeating itself. It always takes at least one sample. */
export interface Repeat {
  readonly times: number;
  readonly milliseconds: number;
}

/** The workload that every library runs. The driver checks what the steps return. */
export interface WorkloadSteps {
  open(library: LibraryName): Promise<void>;
  /** Opens an empty database, and times the import. */
  importAll(library: LibraryName, size: number): Promise<Span>;
  /** Times everything from loading the library's code to its first rows. */
  coldOpen(library: LibraryName): Promise<{ time: number; rows: Row[] }>;
  showList(): Promise<Row[]>;
  /** Gives nothing for a library that has no compaction. */
  compact(): Promise<Span | undefined>;
  search(
    words: readonly string[],
    milliseconds: number,
  ): Promise<{ word: string; time: number; ids: readonly string[] }[]>;
  edit(repeat: Repeat): Promise<Edit[]>;
  digest(): Promise<string>;
}

/** Creates the steps, and a way to reach the adapter that they opened. */
export function createWorkloadSteps(): { steps: WorkloadSteps; opened(): Adapter } {
  const screen = new Screen();
  const isFull = (rows: readonly Row[]): boolean => rows.length >= WINDOW;
  let adapter: Adapter;

  async function open(library: LibraryName): Promise<void> {
    adapter = await (await ADAPTERS[library]()).open();
  }

  async function editOne(place: number): Promise<Edit> {
    const { id } = screen.latest?.rows[place] as Row;
    const isGone = (rows: readonly Row[]): boolean => rows.every((row) => row.id !== id);
    const showing = screen.until(isGone);
    const start = performance.now();
    await adapter.archive(id);
    const saved = performance.now() - start;
    const first = await showing;
    const { rows } = await screen.until((rows) => isGone(rows) && isFull(rows));
    return {
      id,
      shown: first.at - start,
      saved,
      first: first.rows.map(toRow),
      rows: rows.map(toRow),
    };
  }

  const steps: WorkloadSteps = {
    open,
    async importAll(library, size) {
      await open(library);
      const list = generateReadingList(size);
      return span(() => adapter.importAll(list));
    },
    async coldOpen(library) {
      const start = performance.now();
      await open(library);
      const rows = await steps.showList();
      return { time: (screen.latest?.at ?? NaN) - start, rows };
    },
    async showList() {
      const showing = screen.until((rows) => rows.length > 0);
      adapter.watchList(screen.show);
      return (await showing).rows.map(toRow);
    },
    compact: async () => adapter.compact && span(adapter.compact),
    async search(words, milliseconds) {
      const end = performance.now() + milliseconds;
      const searches = [];
      for (const word of words) {
        const start = performance.now();
        const ids = await adapter.search(word);
        searches.push({ word, time: performance.now() - start, ids });
        if (performance.now() > end) break;
        await pause(5);
      }
      return searches;
    },
    async edit({ times, milliseconds }) {
      await adapter.started?.();
      const end = performance.now() + milliseconds;
      const edits: Edit[] = [];
      do {
        // What the last edit left to do must not be charged to this one.
        await pause(10);
        edits.push(await editOne((edits.length * 7) % WINDOW));
      } while (edits.length < times && performance.now() < end);
      return edits;
    },
    digest: async () => digestOf(await adapter.readAll()),
  };
  return { steps, opened: () => adapter };
}
