import type { StoreControls } from '@keelson/store';
import { replicaOf } from '@keelson/store/replica';
import { startEngine } from './engine/engine.ts';
import { CURSOR_NOTE } from './rounds/cursor.ts';
import type { Sync, SyncOptions } from './sync.ts';

/**
 * Keeps a store in step with the other devices of an account, starting with the data that it
 * already holds. Call it in every tab: they agree on the one that holds the connection.
 *
 * @example
 * const sync = startSync(store, { url: 'https://sync.example', token, onError: errors.report });
 *
 * @throws `sync-options-invalid`
 */
export function startSync(store: StoreControls, options: SyncOptions): Sync {
  return startEngine(replicaOf(store), options);
}

/**
 * Makes a store forget its account and how far it had synced. Its data stays, and is sent whole to
 * the account that it syncs with next. Stop sync in every tab first.
 */
export async function resetSync(store: StoreControls): Promise<void> {
  const replica = replicaOf(store);
  await replica.updateNote(CURSOR_NOTE, () => null);
  await replica.retain(undefined);
}
