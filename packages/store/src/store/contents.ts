import { createNotifier, type OnError } from '@keelson/live';
import { blobRefsIn } from '../changes/change-set.ts';
import { ClockSource } from '../changes/clock.ts';
import type { Database } from '../controllers/controller.ts';
import type { Contents } from '../journal/contents.ts';
import type { Model } from '../model/model.ts';
import type { Platform } from '../platform.ts';
import { Queries } from '../queries/queries.ts';
import { ReplicaState } from '../state/replica-state.ts';
import { Warming } from '../state/warming.ts';
import { History } from '../transactions/history.ts';
import { Transactions } from '../transactions/transactions.ts';
import { openBehaviours } from './behaviours.ts';
import type { Engine } from './entity-handle.ts';
import { createIdSource, createReplicaId } from './id-source.ts';
import { takeProblems } from './problems.ts';

/** The synchronous half of a store: all but saving. */
export interface StoreContents extends Engine, Contents {
  readonly history: History;
}

export function createContents(
  model: Model,
  database: Database,
  { platform, onError, undoLimit }: { platform: Platform; onError: OnError; undoLimit: number },
): StoreContents {
  const replicaId = createReplicaId(platform);
  const clocks = new ClockSource(replicaId, () => platform.now());
  const notifier = createNotifier();
  const state = new ReplicaState(model, database, clocks);
  const queries = new Queries(state.tracked, notifier, onError);
  const history = new History(state, undoLimit, { notifier, onError });
  const transactions = new Transactions(state, queries, history);
  const warming = new Warming(state.tracked, platform, queries);
  const { failures } = state.records;
  let isLoaded = false;
  openBehaviours({ state, queries, transactions }, onError, () => isLoaded);

  function report(includeHidden: boolean): void {
    // As a delivery, an `onError` that throws cannot keep the merge from being saved.
    for (const error of takeProblems(state.records, includeHidden))
      notifier.enqueue(() => onError(error));
  }

  return {
    state,
    queries,
    history,
    transactions,
    nextId: createIdSource(replicaId),
    merge(changeSets) {
      const changed = transactions.merge(changeSets);
      // The first version has had no migration that could hide what arrives.
      if (isLoaded) report(model.version > 1);
      return changed;
    },
    loaded({ schemaVersion }) {
      // Once data is upgraded, a record that arrives later must not lock the user out.
      for (const { version, error } of failures.values()) {
        if (schemaVersion !== undefined && version > schemaVersion) throw error;
      }
      isLoaded = true;
      if (schemaVersion !== undefined) warming.start();
      // An outdated store is told so, and a reload shows the rest.
      report((schemaVersion ?? 0) <= model.version);
    },
    emit: () => state.emit(),
    setAside: () => state.setAside.pages(),
    identify(storageId) {
      clocks.joinDevice(storageId);
      if (!isLoaded) transactions.merge(state.setAsideInImage());
    },
    image: () => state.image(() => platform.pause()),
    *undoBlobs() {
      yield* history.blobs();
      for (const page of state.setAside.pages())
        for (const { hash } of blobRefsIn(page)) yield hash;
    },
    close() {
      warming.stop();
      if (!queries.isClosed) database.close();
      queries.isClosed = transactions.isClosing = true;
    },
  };
}
