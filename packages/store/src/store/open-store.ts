import { createBinding, reportUnhandled } from '@keelson/live';
import { memoryController } from '../controllers/memory/memory-controller.ts';
import { buildModel } from '../model/build-model.ts';
import { openPersistence } from '../persistence/persistence.ts';
import { systemPlatform } from '../platform.ts';
import type { Schema } from '../schema/schema.ts';
import { compactBehaviours } from './behaviours.ts';
import { createContents, type StoreContents } from './contents.ts';
import { CONTENTS } from './contents-of.ts';
import { editing } from './editing.ts';
import { createHandle } from './entity-handle.ts';
import { checkOptions, type StoreOptions } from './options.ts';
import { REPLICA } from './replica-of.ts';
import type { Store, StoreControls } from './store.ts';

/**
 * Opens a store, with all that its storage holds.
 *
 * @example
 * const store = await openStore({ schema, storage: browserStorage('notes'), onError: errors.report });
 */
export async function openStore<S extends Schema>(options: StoreOptions<S>): Promise<Store<S>> {
  checkOptions(options);
  const { schema, storage, controller = memoryController(), undoLimit = 100 } = options;
  const onError = options.onError ?? reportUnhandled;
  const model = buildModel(schema);
  const platform = { ...systemPlatform(), ...options.platform };
  controller.prepare?.();

  let loaded: StoreContents | undefined;
  const persistence = await openPersistence({
    storage,
    schemaVersion: schema.version,
    imageKey: controller.imageFormat && `${controller.imageFormat} ${model.fingerprint}`,
    platform,
    onError,
    async load(image) {
      const database = await controller.open({ layout: model.layout, image });
      try {
        return (loaded = createContents(model, database, { platform, onError, undoLimit }));
      } catch (error) {
        database.close();
        throw error;
      }
    },
  });
  const contents = loaded as StoreContents;
  const { transactions, queries } = contents;
  const writes = createBinding(0, { notifier: queries.notifier, onError });
  transactions.start((changeSet) => {
    persistence.append(changeSet);
    writes.set(writes.value + 1);
  });
  // The writes of an open transaction are earlier writes too, and are not queued until it ends.
  const flush = (): Promise<void> =>
    transactions.isOpen ? Promise.resolve().then(flush) : persistence.flush();

  let isClosed = false;
  const stopWriting = (): void => void (transactions.isClosing = isClosed = true);
  persistence.replica.watch(({ kind }) => kind === 'closed' && stopWriting());

  const controls: StoreControls = {
    ...editing(contents),
    saveStatus: persistence.saveStatus,
    blobs: persistence.blobs,
    flush,
    async compact() {
      compactBehaviours(contents);
      await persistence.compact();
    },
    backup: () => persistence.backup(),
    restore: (backup) => persistence.restore(backup),
    close() {
      stopWriting();
      return persistence.close();
    },
    async erase() {
      transactions.isClosing = true;
      await persistence.erase().finally(() => (transactions.isClosing = isClosed));
    },
  };
  const handles = model.entities.map((entity) => [entity.name, createHandle(entity, contents)]);
  const entities = Object.freeze(Object.fromEntries(handles)) as Store<S>['entities'];
  const replica = Object.assign(persistence.replica, { writes });
  // Frozen, so that Vue does not wrap it in a proxy.
  return Object.freeze({ ...controls, schema, entities, [REPLICA]: replica, [CONTENTS]: contents });
}
