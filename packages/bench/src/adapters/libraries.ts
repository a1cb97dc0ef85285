/** What the driver and the report know of a library. */
export interface Library {
  readonly label: string;
  /** The npm package whose version is reported. */
  readonly from: string;
  /** A variant is Keelson set up in another way. It is not a peer, so no target refers to it. */
  readonly role: 'subject' | 'variant' | 'peer';
  readonly saves: boolean;
  readonly holdsAllInMemory: boolean;
}

const inMemory = { saves: true, holdsAllInMemory: true };
const onDisk = { saves: true, holdsAllInMemory: false };

/** The libraries, in the order of the columns. Each has an adapter of the same name. */
export const LIBRARIES = {
  keelson: { label: 'Keelson', from: '@keelson/store', role: 'subject', ...inMemory },
  'keelson-sqlite': { label: 'Keelson on SQLite', from: 'sql.js', role: 'variant', ...inMemory },
  dexie: { label: 'Dexie', from: 'dexie', role: 'peer', ...onDisk },
  rxdb: { label: 'RxDB', from: 'rxdb', role: 'peer', ...onDisk },
  tinybase: { label: 'TinyBase', from: 'tinybase', role: 'peer', ...inMemory },
  tanstack: {
    label: 'TanStack DB, memory',
    from: '@tanstack/db',
    role: 'peer',
    ...inMemory,
    saves: false,
  },
  'tanstack-idb': {
    label: 'TanStack DB, IndexedDB',
    from: '@tanstack/db',
    role: 'peer',
    ...inMemory,
  },
  livestore: { label: 'LiveStore', from: '@livestore/livestore', role: 'peer', ...inMemory },
} as const satisfies Record<string, Library>;

/** The name of a library, as the command line takes it. */
export type LibraryName = keyof typeof LIBRARIES;

/** Every library's name. */
export const LIBRARY_NAMES = Object.keys(LIBRARIES) as LibraryName[];
