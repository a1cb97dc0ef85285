import type { StoreControls } from '@keelson/store';
import { replicaOf } from '@keelson/store/replica';
import { readRefusedWrites, REFUSED_NOTE, type RefusedWrite } from './rounds/refused-writes.ts';

/**
 * The refused transactions that a store has saved aside, oldest first. Those of the latest 32 refused
 * pushes are kept, and all that were refused in an upload of the whole state.
 */
export async function refusedWrites(store: StoreControls): Promise<RefusedWrite[]> {
  return readRefusedWrites(replicaOf(store));
}

/** Forgets all that `refusedWrites` gives. */
export async function discardRefusedWrites(store: StoreControls): Promise<void> {
  await replicaOf(store).updateNote(REFUSED_NOTE, () => undefined);
}
