import { requireArguments } from '@keelson/live';
import type { Schema } from '../schema/schema.ts';
import { openStore } from '../store/open-store.ts';
import type { StoreOptions } from '../store/options.ts';
import type { Store } from '../store/store.ts';

/** Options of a store that is saved nowhere. */
export type UnsavedStoreOptions<S extends Schema> = Omit<StoreOptions<S>, 'storage'>;

async function openFilled<S extends Schema>(
  options: UnsavedStoreOptions<S>,
  fill: (store: Store<S>) => void | Promise<void>,
): Promise<Store<S>> {
  const store = await openStore(options);
  try {
    await fill(store);
    return store;
  } catch (error) {
    await store.close();
    throw error;
  }
}

/** Opens a store in memory for a test or a preview. What `fill` writes is not in the undo history. */
export async function openSampleStore<S extends Schema>(
  options: UnsavedStoreOptions<S> & { readonly fill?: (store: Store<S>) => unknown },
): Promise<Store<S>> {
  requireArguments('openSampleStore(options)', options);
  return openFilled(options, (store) => {
    store.transaction(() => options.fill?.(store), { undoable: false });
  });
}

/** Opens a store in memory from the bytes of a `store.backup()`. */
export async function openSnapshotStore<S extends Schema>(
  options: UnsavedStoreOptions<S> & { readonly snapshot: Blob | Uint8Array },
): Promise<Store<S>> {
  requireArguments('openSnapshotStore(options)', options);
  return openFilled(options, (store) => store.restore(options.snapshot));
}
