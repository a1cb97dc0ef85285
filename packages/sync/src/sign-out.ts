import { KeelsonError } from '@keelson/errors';
import type { StoreControls } from '@keelson/store';
import { replicaOf, type StoreReplica } from '@keelson/store/replica';
import { hasCode } from './failures.ts';
import { systemPlatform } from './platform.ts';
import { createCursors } from './rounds/cursor.ts';

/** What `signOut` takes. */
export interface SignOutOptions {
  /** Signs out even if that loses writes which the server does not have. */
  readonly discardUnsent?: boolean | undefined;
}

function unsentWrites(count: number, cause?: unknown): KeelsonError {
  const message =
    `The server does not have ${count} of this device's changes, so nothing was erased. Sync ` +
    'first, or pass { discardUnsent: true } to sign out and lose them.';
  return Object.assign(new KeelsonError('sync-unsent-writes', message, { cause }), { count });
}

async function countUnsent(replica: StoreReplica): Promise<number> {
  const cursors = createCursors(replica, systemPlatform());
  const cursor = await cursors.read();
  return (await cursors.pending(cursor)) + (cursor.passedOver ?? 0);
}

async function countOrExplain(store: StoreControls): Promise<number> {
  return countUnsent(replicaOf(store)).catch((error: unknown) => {
    // Another tab may have signed out first, which `erase` tells from a store that was closed.
    if (hasCode(error, 'storage-erased', 'store-closed')) return 0;
    // What cannot be saved has not been sent.
    throw store.saveStatus.value.state === 'failed' ? unsentWrites(1, error) : error;
  });
}

/**
 * Ends an account's time on this device. It erases the storage, and closes the store in every tab,
 * which stops sync there. The other tabs' `onError` gets `storage-erased`. Given the stores of
 * a connection, it erases all of them or none.
 *
 * @example
 * await sync.syncNow();
 * await signOut(store);
 *
 * @throws `sync-unsent-writes`, with their `count`. The store and its sync then go on as before.
 */
export async function signOut(
  store: StoreControls | readonly StoreControls[],
  options?: SignOutOptions,
): Promise<void> {
  const stores = [...new Set([store].flat())];
  const replicas = stores.map(replicaOf);
  const written = (): number => replicas.reduce((sum, { writes }) => sum + writes.value, 0);
  // This tab may write while the count is made. Once `erase` is called, it cannot.
  for (let writes; options?.discardUnsent !== true && writes !== written();) {
    writes = written();
    const counts = await Promise.all(stores.map(countOrExplain));
    const count = counts.reduce((sum, one) => sum + one, 0);
    if (count > 0) throw unsentWrites(count);
  }
  await Promise.all(stores.map((one) => one.erase()));
}
