import { createNotifier, type OnError } from '@keelson/live';
import { createHybridClock } from '../changes/clock.ts';
import type { Database } from '../controllers/controller.ts';
import type { Contents } from '../journal/contract.ts';
import type { Model } from '../model/model.ts';
import type { Platform } from '../platform.ts';
import { Queries } from '../queries/queries.ts';
import { ReplicaState } from '../state/replica-state.ts';
import { Warming } from '../state/warming.ts';
import { History } from '../transactions/history.ts';
import { Transactions } from '../transactions/transactions.ts';
import type { Engine } from './entity-handle.ts';
import { createIdSource, createReplicaId } from './id-source.ts';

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
  const now = (): number => platform.now();
  const notifier = createNotifier();
  const state = new ReplicaState(model, database, createHybridClock(replicaId, now));
  const queries = new Queries(state.tracked, notifier, onError);
  const history = new History(undoLimit, { notifier, onError });
  const transactions = new Transactions(state, queries, history, now);
  const warming = new Warming(state.tracked, platform, queries);
  const { failures } = state.records;
  let isLoaded = false;

  /** One report stands for all: a faulty transform tends to fail on many records alike. */
  function reportFailures(): void {
    const [first] = failures.values();
    failures.clear();
    // As a delivery, an `onError` that throws cannot keep the merge from being saved.
    if (first) notifier.enqueue(() => onError(first.error));
  }

  return {
    state,
    queries,
    history,
    transactions,
    nextId: createIdSource(replicaId),
    merge(changeSets) {
      const changed = transactions.merge(changeSets);
      if (isLoaded) reportFailures();
      return changed;
    },
    loaded({ schemaVersion }) {
      // Once data is upgraded, a record that arrives later must not lock the user out.
      for (const { version, error } of failures.values()) {
        if (schemaVersion !== undefined && version > schemaVersion) throw error;
      }
      isLoaded = true;
      if (schemaVersion !== undefined) warming.start();
      reportFailures();
    },
    emit: () => state.emit(),
    setAside: () => [],
    identify: () => undefined,
    image: () => state.image(() => platform.pause()),
    undoBlobs: () => history.blobs(),
    close() {
      warming.stop();
      if (!queries.isClosed) database.close();
      queries.isClosed = transactions.isClosing = true;
    },
  };
}
