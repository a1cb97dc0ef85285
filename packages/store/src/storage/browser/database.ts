import { openDB, type DBSchema, type IDBPDatabase, type IDBPTransaction } from 'idb';
import { FORMAT } from '../../encoding/lines.ts';
import { formatTooNew, nameOf } from '../failures.ts';
import { isChromium } from './engine.ts';
import { refusal } from './refusals.ts';

/** A part's bytes, or for a large snapshot, the id of the pieces that hold them. */
export type StoredPart = Uint8Array | Blob | { readonly pieces: string };
export type PieceKey = [part: 'snapshot', id: string, offset: number];

/** The object stores of a store's database. */
export interface Layout extends DBSchema {
  /** One row. Its text is its key, and the unique `slot` keeps a second row out. */
  manifest: { key: string; value: { text: string; slot: 0 }; indexes: { slot: number } };
  journal: { key: number; value: Uint8Array };
  parts: { key: string | PieceKey; value: StoredPart };
  blobs: { key: string; value: Uint8Array };
}

export type StoreName = 'manifest' | 'journal' | 'parts' | 'blobs';

/** A connection whose transactions never wait for a callback of the store. */
export interface Database {
  /**
   * Makes all of a transaction's requests at once and commits it, without waiting for any result.
   * The browser then finishes it alone, so a tab that freezes cannot hold up the others.
   *
   * Once told to commit, Firefox keeps the other writes of a transaction in which one has failed.
   * So outside Chromium, one that is `allOrNothing` is left to commit by itself.
   */
  transact<Mode extends 'readonly' | 'readwrite', const Requests extends readonly unknown[]>(
    stores: StoreName[],
    mode: Mode,
    request: (transaction: IDBPTransaction<Layout, StoreName[], Mode>) => Requests,
    options?: { allOrNothing: boolean },
  ): Promise<{ -readonly [K in keyof Requests]: Awaited<Requests[K]> }>;
  close(): void;
}

function createStores(database: IDBPDatabase<Layout>): void {
  database
    .createObjectStore('manifest', { keyPath: 'text' })
    .createIndex('slot', 'slot', { unique: true });
  database.createObjectStore('journal', { autoIncrement: true });
  database.createObjectStore('parts');
  database.createObjectStore('blobs');
}

/** Opens a store's database. `lost` is called when it is deleted, cleared or upgraded. */
export async function openDatabase(
  name: string,
  durability: IDBTransactionDurability,
  lost: () => void,
): Promise<Database> {
  let database: IDBPDatabase<Layout>;
  function lose(): void {
    database.close();
    lost();
  }
  try {
    if (typeof indexedDB === 'undefined') {
      throw new Error('there is no IndexedDB here. In Node, use fileStorage');
    }
    const events = { upgrade: createStores, blocking: lose, terminated: lose };
    database = await openDB<Layout>(name, FORMAT, events);
  } catch (error) {
    if (nameOf(error) === 'VersionError') throw formatTooNew(`the IndexedDB database "${name}"`);
    throw refusal(name, error, false);
  }

  /** A connection that is dropped aborts its transactions before it says so, but starts no more. */
  function isConnected(): boolean {
    try {
      database.transaction('manifest').done.catch(() => {});
      return true;
    } catch {
      return false;
    }
  }

  return {
    async transact(stores, mode, request, options) {
      try {
        const transaction = database.transaction(stores, mode, { durability });
        const { done } = transaction;
        done.catch(() => {});
        let requests;
        try {
          requests = request(transaction);
        } catch (error) {
          transaction.abort();
          throw error;
        }
        if (!options?.allOrNothing || isChromium()) transaction.commit();
        const [results] = await Promise.all([Promise.all(requests), done]).catch(
          (error: unknown) => {
            // The requests of a transaction that ran out of room only say that it was aborted.
            throw nameOf(error) === 'AbortError' ? (transaction.error ?? error) : error;
          },
        );
        return results;
      } catch (error) {
        throw refusal(name, error, isConnected());
      }
    },
    close: () => database.close(),
  };
}
