import { KeelsonError } from '@keelson/errors';
import type { OnError } from '@keelson/live';
import type { Controller } from '../controllers/controller.ts';
import type { Platform } from '../platform.ts';
import { describe } from '../schema/describe.ts';
import type { Schema } from '../schema/schema.ts';
import type { StoreStorage } from '../storage/storage.ts';

/** Options of `openStore`. */
export interface StoreOptions<S extends Schema> {
  readonly schema: S;
  /** Where the data is saved. Without one, it lives in memory only. */
  readonly storage?: StoreStorage | undefined;
  /** Defaults to `memoryController()`. */
  readonly controller?: Controller | undefined;
  /** Receives failures in the background, and what subscribers throw. */
  readonly onError?: OnError | undefined;
  /** How many undo steps are kept. Defaults to 100. */
  readonly undoLimit?: number | undefined;
  /** Replaces the clock, randomness or timers, for tests. */
  readonly platform?: Partial<Platform> | undefined;
}

function refuse(what: string, expected: string, value: unknown): never {
  throw new KeelsonError(
    'store-options-invalid',
    `${what} of openStore must be ${expected}, not ${describe(value)}.`,
  );
}

/** Throws `store-options-invalid` at the first mistake, before anything is opened. */
export function checkOptions(options: StoreOptions<Schema>): void {
  if (typeof options !== 'object' || options === null) {
    refuse('The options', 'an object such as { schema }', options);
  }
  const { storage, controller, onError, undoLimit } = options;
  if (storage !== undefined && typeof storage?.connect !== 'function') {
    refuse('"storage"', "what browserStorage('name') or fileStorage('directory') gives", storage);
  }
  if (controller !== undefined && typeof controller?.open !== 'function') {
    refuse('"controller"', 'what sqliteController() or memoryController() gives', controller);
  }
  if (onError !== undefined && typeof onError !== 'function') {
    refuse('"onError"', 'a function, such as errors.report', onError);
  }
  if (undoLimit !== undefined && !(undoLimit >= 0)) {
    refuse('"undoLimit"', 'a number from 0', undoLimit);
  }
}
