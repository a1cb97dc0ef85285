import { KeelsonError } from '@keelson/errors';
import { openDB, type DBSchema, type IDBPDatabase, type IDBPTransaction } from 'idb';
import { FORMAT } from '../../encoding/lines.ts';
import { formatTooNew, nameOf, reasonOf } from '../failures.ts';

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

/** A connection that never waits for this tab while it holds a lock. */
export interface Database {
  /**
   * Makes all of a transaction's requests at once and commits it, without waiting for any result.
   * The browser then finishes it alone, so a tab that freezes cannot hold up the others.
   */
  transact<Mode extends 'readonly' | 'readwrite', const Requests extends readonly unknown[]>(
    stores: StoreName[],
    mode: Mode,
    request: (transaction: IDBPTransaction<Layout, StoreName[], Mode>) => Requests,
  ): Promise<{ -readonly [K in keyof Requests]: Awaited<Requests[K]> }>;
  close(): void;
}

/** How browsers say that a connection is gone, as after a wipe or a crash of their storage process. */
const CONNECTION_LOST: readonly unknown[] = ['InvalidStateError', 'UnknownError'];

function unavailable(name: string, cause: unknown): KeelsonError {
  const message = `The IndexedDB database "${name}" cannot be used: ${reasonOf(cause)}.`;
  return new KeelsonError('storage-unavailable', message, { cause });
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
  if (typeof indexedDB === 'undefined') {
    throw unavailable(name, 'there is no IndexedDB here. In Node, use fileStorage');
  }
  let isLost = false;
  function lose(): void {
    isLost = true;
    database.close();
    lost();
  }
  const database: IDBPDatabase<Layout> = await openDB<Layout>(name, FORMAT, {
    upgrade: createStores,
    blocking: lose,
    terminated: lose,
  }).catch((error: unknown) => {
    if (nameOf(error) === 'VersionError') throw formatTooNew(`the IndexedDB database "${name}"`);
    throw nameOf(error) === 'QuotaExceededError' ? error : unavailable(name, error);
  });

  return {
    async transact(stores, mode, request) {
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
        transaction.commit();
        const [results] = await Promise.all([Promise.all(requests), done]).catch(
          (error: unknown) => {
            // The requests of a transaction that ran out of room only say that it was aborted.
            throw transaction.error ?? error;
          },
        );
        return results;
      } catch (error) {
        throw isLost || CONNECTION_LOST.includes(nameOf(error)) ? unavailable(name, error) : error;
      }
    },
    close: () => database.close(),
  };
}
