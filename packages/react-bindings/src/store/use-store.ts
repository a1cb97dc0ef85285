import { KeelsonError } from '@keelson/errors';
import { requireArguments } from '@keelson/live';
import type { Schema, Store } from '@keelson/store';
import { createContext, useContext } from 'react';

/** The stores of the roots around a component, the nearest first. */
export const StoresContext = /* @__PURE__ */ createContext<readonly { schema: unknown }[]>([]);

/**
 * The store that the nearest `StoreRoot` opened with this schema, which also gives it its type.
 *
 * @example
 * const { note } = useStore(schema).entities;
 */
export function useStore<S extends Schema>(schema: S): Store<S> {
  requireArguments('useStore(schema)', schema);
  const store = useContext(StoresContext).find((candidate) => candidate.schema === schema);
  if (store) return store as Store<S>;
  throw new KeelsonError(
    'no-store-root',
    'useStore(schema) found no store with that schema. Render this component inside a <StoreRoot> whose store was opened with the same schema object.',
  );
}
