import { KeelsonError } from '@keelson/errors';
import type { Live } from '@keelson/live';
import type { JournalReplica } from '../replica/journal-replica.ts';
import type { Replica } from '../replica/replica.ts';
import { takingBack, type TakingBack } from '../replica/taking-back.ts';
import { mendHistory } from '../transactions/mend-history.ts';
import { contentsOf } from './contents-of.ts';
import type { StoreControls } from './store.ts';

/** A registered symbol, so that two copies of this package still understand each other. */
export const REPLICA = Symbol.for('keelson.replica');

/** The replica of an open store, with what only its own tab knows. */
export interface StoreReplica extends Replica, TakingBack {
  /** How many transactions this tab has written since it opened, saved or not. */
  readonly writes: Live<number>;
}

/** Only sync needs this, so it is added here, where an app without sync does not download it. */
function equip(replica: StoreReplica & JournalReplica, store: StoreControls): StoreReplica {
  const { state, history } = contentsOf(store);
  replica.queue.contents.watchers.add((changeSet) => {
    if (changeSet.voids && 'label' in changeSet) mendHistory(state, history, changeSet.voids);
  });
  return Object.assign(replica, takingBack(replica.queue));
}

/** The side of a store that sync works through. */
export function replicaOf(store: StoreControls): StoreReplica {
  const replica = (store as { [REPLICA]?: StoreReplica & JournalReplica } | undefined)?.[REPLICA];
  if (replica) return Object.hasOwn(replica, 'takeBack') ? replica : equip(replica, store);
  throw new KeelsonError(
    'store-invalid',
    'This is not an open store. Pass the result of await openStore().',
  );
}
