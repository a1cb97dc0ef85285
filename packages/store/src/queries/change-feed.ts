import type { Listener } from './live-query.ts';
import type { RecordChange } from './record-change.ts';

/** What one transaction did to the records of an entity. */
export interface EntityChange<EntityId extends string = string> {
  /** Also the records that undo, or another replica, brought back. */
  readonly created: readonly EntityId[];
  /** The records whose fields or links changed. */
  readonly updated: readonly EntityId[];
  readonly deleted: readonly EntityId[];
  /** Whether this tab wrote it. Otherwise it came from another tab, another device or a backup. */
  readonly local: boolean;
}

/** Passes on every change to a table. */
export function changeFeed(deliver: (change: EntityChange) => void): Listener {
  let due: EntityChange | undefined;
  return {
    patch(changes, _, local) {
      const ids = (test: (change: RecordChange) => unknown): string[] =>
        changes.filter(test).map(({ id }) => id);
      due = {
        created: ids(({ before }) => !before),
        updated: ids(({ before, after }) => before && after),
        deleted: ids(({ after }) => !after),
        local,
      };
    },
    notify() {
      if (due) deliver(due);
      due = undefined;
    },
  };
}
