import { FORMAT } from '../../encoding/lines.ts';
import { formatTooNew, nameOf } from '../failures.ts';
import { isChromium } from './engine.ts';
import { refusal } from './refusals.ts';

/** A part's bytes, or for a large snapshot, the id of the pieces that hold them. */
export type StoredPart = Uint8Array | Blob | { readonly pieces: string };
export type PieceKey = [part: 'snapshot', id: string, offset: number];

export type StoreName = 'manifest' | 'journal' | 'parts' | 'blobs';

/** The results of some requests. What is no request stands for none. */
type Results<Requests> = {
  -readonly [K in keyof Requests]: ResultOf<Requests[K]>;
};
type ResultOf<Request> = Request extends IDBRequest<infer Result> ? Result : undefined;

/** An object store, whose requests say what its keys and values are. */
export interface Table<Key, Value>
  extends Omit<IDBObjectStore, keyof Typed<Key, Value>>, Typed<Key, Value> {}

interface Typed<Key, Value> {
  add(value: Value): IDBRequest<Key>;
  get(key: Key): IDBRequest<Value | undefined>;
  getAll(range: IDBKeyRange): IDBRequest<Value[]>;
  getAllKeys(range?: IDBKeyRange): IDBRequest<Key[]>;
}

/** The object stores of a store's database. */
export interface Tables {
  /** One row. Its text is its key, and the unique `slot` keeps a second row out. */
  manifest: Table<string, { text: string; slot: 0 }>;
  journal: Table<number, Uint8Array>;
  parts: Table<string | PieceKey, StoredPart>;
  blobs: Table<string, Uint8Array>;
}

/** A connection whose transactions never wait for a callback of the store. */
export interface Database {
  /**
   * Makes all of a transaction's requests at once and commits it, without waiting for any result.
   * The browser then finishes it alone, so a tab that freezes cannot hold up the others.
   *
   * Once told to commit, Firefox keeps the other writes of a transaction in which one has failed.
   * So outside Chromium, one that is `allOrNothing` is left to commit by itself.
   */
  transact<Name extends StoreName, const Requests extends readonly unknown[]>(
    stores: Name[],
    mode: 'readonly' | 'readwrite',
    request: (tables: Pick<Tables, Name>) => Requests,
    options?: { allOrNothing: boolean },
  ): Promise<Results<Requests>>;
  close(): void;
}

function createStores(database: IDBDatabase): void {
  database
    .createObjectStore('manifest', { keyPath: 'text' })
    .createIndex('slot', 'slot', { unique: true });
  database.createObjectStore('journal', { autoIncrement: true });
  database.createObjectStore('parts');
  database.createObjectStore('blobs');
}

function resultOf<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error as DOMException);
  });
}

async function open(name: string): Promise<IDBDatabase> {
  if (typeof indexedDB === 'undefined')
    throw new Error('there is no IndexedDB here. In Node, use fileStorage');
  const request = indexedDB.open(name, FORMAT);
  request.onupgradeneeded = () => createStores(request.result);
  return resultOf(request);
}

/** Waits for a transaction and for its requests, which in Chromium may answer after it has ended. */
async function outcomeOf(
  transaction: IDBTransaction,
  requests: readonly unknown[],
): Promise<unknown> {
  const ended = new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(new DOMException('It was aborted.', 'AbortError'));
  });
  const results = requests.map((made) => (made ? resultOf(made as IDBRequest) : undefined));
  try {
    return (await Promise.all([Promise.all(results), ended]))[0];
  } catch (error) {
    // The requests of a transaction that ran out of room only say that it was aborted.
    throw nameOf(error) === 'AbortError' ? (transaction.error ?? error) : error;
  }
}

/** Opens a store's database. `lost` is called when it is deleted, cleared or upgraded. */
export async function openDatabase(
  name: string,
  durability: IDBTransactionDurability,
  lost: () => void,
): Promise<Database> {
  const database = await open(name).catch((error: unknown) => {
    if (nameOf(error) === 'VersionError') throw formatTooNew(`the IndexedDB database "${name}"`);
    throw refusal(name, error, false);
  });
  database.onversionchange = database.onclose = () => {
    database.close();
    lost();
  };

  /** A connection that is dropped aborts its transactions before it says so, but starts no more. */
  function isConnected(): boolean {
    try {
      database.transaction('manifest');
      return true;
    } catch {
      return false;
    }
  }

  return {
    async transact(stores, mode, request, options) {
      try {
        const transaction = database.transaction(stores, mode, { durability });
        const tables = stores.map((store) => [store, transaction.objectStore(store)]);
        let requests;
        try {
          requests = request(Object.fromEntries(tables) as Tables);
        } catch (error) {
          transaction.abort();
          throw error;
        }
        if (!options?.allOrNothing || isChromium()) transaction.commit();
        return (await outcomeOf(transaction, requests)) as Results<typeof requests>;
      } catch (error) {
        throw refusal(name, error, isConnected());
      }
    },
    close: () => database.close(),
  };
}
