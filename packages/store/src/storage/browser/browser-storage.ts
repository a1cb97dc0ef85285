import { KeelsonError } from '@keelson/errors';
import type { StorageConnection, StoreStorage } from '../storage.ts';
import { createCommit } from './commit.ts';
import { openDatabase } from './database.ts';
import { bytesIn, read, readValue } from './read.ts';
import { joinTabs } from './tabs.ts';

/** What `browserStorage` accepts. */
export interface BrowserStorageOptions {
  /**
   * With `'strict'`, a save is acknowledged once it is on the disk, so it outlasts a power cut.
   * With `'relaxed'`, the default, once the operating system has it: that outlasts a browser crash.
   */
  readonly durability?: 'strict' | 'relaxed';
  /** Whether to ask the browser, at the first save, never to evict the data. Defaults to `true`. */
  readonly persist?: boolean;
}

async function connect(name: string, options: BrowserStorageOptions): Promise<StorageConnection> {
  let listener: (() => void) | undefined;
  const changed = (): void => listener?.();
  const database = await openDatabase(name, options.durability ?? 'relaxed', changed);
  const tabs = joinTabs(name, changed);
  const commitTo = createCommit(database);
  let mayAsk = options.persist ?? true;

  const connection: StorageConnection = {
    exclusive: false,
    describe: (piece) => `the ${piece} in the IndexedDB database "${name}"`,
    read: (query) => read(database, query),
    async append(entry) {
      const [position, [manifest]] = await database.transact(
        ['manifest', 'journal'],
        'readwrite',
        (tx) => [tx.journal.add(entry), tx.manifest.getAllKeys()],
      );
      tabs.nudge();
      // Firefox asks the user, so the question waits until there is something to keep.
      if (mayAsk && manifest !== undefined) {
        mayAsk = false;
        navigator.storage?.persist?.().catch(() => {});
      }
      return { position, manifest };
    },
    async commit(commit) {
      const committed = await commitTo(commit);
      if (committed) tabs.nudge();
      return committed;
    },
    async readBlob(hash) {
      const stored = await readValue(database, 'blobs', hash);
      return stored && bytesIn(stored);
    },
    async writeBlob(hash, bytes) {
      await database.transact(['blobs'], 'readwrite', (tx) => [tx.blobs.put(bytes, hash)]);
    },
    async listBlobs() {
      const [hashes] = await database.transact(['blobs'], 'readonly', (tx) => [
        tx.blobs.getAllKeys(),
      ]);
      return hashes;
    },
    watch: (next) => void (listener = next),
    async close() {
      listener = undefined;
      tabs.close();
      database.close();
    },
  };
  // IndexedDB runs the transactions that write to the journal in the order in which they were made.
  return { ...connection, overlappingAppend: connection.append };
}

/**
 * Saves a store in IndexedDB, in the database `keelson:<name>`. Any number of tabs and workers can
 * open the same name at once, and each sees the writes of the others.
 */
export function browserStorage(name: string, options: BrowserStorageOptions = {}): StoreStorage {
  if (typeof name !== 'string' || name === '') {
    throw new KeelsonError('storage-invalid', "browserStorage needs a name, such as 'my-app'.");
  }
  if (typeof options !== 'object' || options === null) {
    const message =
      "The options of browserStorage are an object, such as { durability: 'strict' }.";
    throw new KeelsonError('storage-invalid', message);
  }
  if (typeof (options.persist ?? true) !== 'boolean') {
    throw new KeelsonError('storage-invalid', "A storage's persist option is true or false.");
  }
  if (![undefined, 'strict', 'relaxed'].includes(options.durability)) {
    throw new KeelsonError('storage-invalid', "A storage's durability is 'strict' or 'relaxed'.");
  }
  return { connect: () => connect(`keelson:${name}`, options) };
}
