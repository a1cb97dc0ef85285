import { KeelsonError } from '@keelson/errors';
import { requireArguments } from '@keelson/live';
import type { Schema, Store } from '@keelson/store';
import { hasInjectionContext, inject, toRaw, type InjectionKey } from 'vue';

/** The stores of the roots around a component, the nearest first. */
export const STORES: InjectionKey<readonly { schema: unknown }[]> =
  /* @__PURE__ */ Symbol('keelson stores');

/**
 * The store that the nearest `StoreRoot` opened with this schema, which also gives it its type.
 *
 * @example
 * const { note } = useStore(schema).entities;
 */
export function useStore<S extends Schema>(schema: S): Store<S> {
  requireArguments('useStore(schema)', schema);
  const stores = hasInjectionContext() ? inject(STORES, []) : [];
  const store = stores.find((candidate) => candidate.schema === toRaw(schema));
  if (store) return store as Store<S>;
  throw new KeelsonError(
    'no-store-root',
    'useStore(schema) found no store with that schema. Call it in the setup of a component inside a <StoreRoot> whose store was opened with the same schema object.',
  );
}
