import type { OnError } from '@keelson/live';
import type { RowEdit } from '../state/tracked-database.ts';
import type { Engine } from './entity-handle.ts';

/** Starts the behaviours that the schema's fields bring. */
export function openBehaviours(
  { state, queries, transactions }: Omit<Engine, 'nextId'>,
  onError: OnError,
  isLoaded: () => boolean,
): void {
  const { records, tracked, clocks } = state;
  for (const entity of state.model.entities) {
    for (const field of entity.fields) {
      const driver = field.field.type.behaviour?.open({
        key: field.key,
        fallback: field.fallback as string | null,
        clocks,
        onError: (error) => queries.notifier.enqueue(() => onError(error)),
        read(id) {
          const held = records.read(entity.key, id);
          if (!held.row?.visible) return undefined;
          return { state: held, value: held.row.values[field.column] as string | null };
        },
        transaction: (work, options) => transactions.run(work, options),
        write: (id, fields, { reversal, clock } = {}) =>
          transactions.run(
            (writer) => {
              const { mark } = tracked;
              if (clock) writer.note(entity.key, id, fields, clock);
              else writer.update(entity.key, id, records.read(entity.key, id), fields);
              if (reversal) (tracked.except([])[mark] as RowEdit).reversal = reversal;
            },
            { undoable: !!reversal },
          ),
        later: (work) => void (isLoaded() && queries.notifier.enqueue(work)),
      });
      if (driver) entity.drivers.set(field, driver);
    }
  }
}

/** Lets each behaviour tidy what it has stored. */
export function compactBehaviours({ state, transactions }: Engine): void {
  for (const entity of state.model.entities) {
    for (const driver of entity.drivers.values()) {
      for (const row of transactions.isClosing ? [] : state.database.allRows(entity.table))
        if (!state.records.codec.decode(entity, row).isPlain) driver.compact(row.id);
    }
  }
}
