import { requireArguments } from '@keelson/live';
import type { EntityHandle, EntityTypes } from '@keelson/store';
import { customRef, toValue, type MaybeRefOrGetter, type Ref } from 'vue';
import { handleOf } from '../live/handle.ts';
import { useBinding, type Bound } from '../live/use-binding.ts';
import { useLive } from '../live/use-live.ts';
import type { QuerySource } from './query-source.ts';

/**
 * The ids that match a query. Equal queries share their work.
 *
 * @example
 * const ids = useIds(note, () => ({ search: search.value }));
 */
export function useIds<T extends EntityTypes, const Got extends T['query'] | undefined>(
  entity: MaybeRefOrGetter<EntityHandle<T>>,
  query?: QuerySource<T['query'], Got>,
): Readonly<Ref<readonly T['id'][]>> {
  requireArguments('useIds(entity)', entity);
  return useLive(() => handleOf(entity).ids(toValue<T['query'] | undefined>(query)));
}

/** How many records match a filter. */
export function useCount<T extends EntityTypes, const Got extends T['filter'] | undefined>(
  entity: MaybeRefOrGetter<EntityHandle<T>>,
  filter?: QuerySource<T['filter'], Got>,
): Readonly<Ref<number>> {
  requireArguments('useCount(entity)', entity);
  return useLive(() => handleOf(entity).count(toValue<T['filter'] | undefined>(filter)));
}

/** One record, or `undefined` while there is none: it can be deleted at any time. */
export function useEntity<T extends EntityTypes>(
  entity: MaybeRefOrGetter<EntityHandle<T>>,
  id: MaybeRefOrGetter<NoInfer<T['id']> | undefined>,
): Readonly<Ref<T['record'] | undefined>> {
  requireArguments('useEntity(entity)', entity);
  return useLive(() => handleOf(entity).one(toValue(id)));
}

/** One field of a record, for `v-model`. Changes to other fields cause no render. */
export function useField<T extends EntityTypes, Name extends keyof T['writable'] & string>(
  entity: MaybeRefOrGetter<EntityHandle<T>>,
  id: MaybeRefOrGetter<NoInfer<T['id']> | undefined>,
  name: MaybeRefOrGetter<Name>,
): Ref<T['writable'][Name] | undefined, T['writable'][Name]>;
/**
 * The same, showing `fallback` while the value or the record is missing.
 *
 * @example
 * const title = useField(note, () => props.id, 'title', { fallback: '' });
 */
export function useField<T extends EntityTypes, Name extends keyof T['writable'] & string>(
  entity: MaybeRefOrGetter<EntityHandle<T>>,
  id: MaybeRefOrGetter<NoInfer<T['id']> | undefined>,
  name: MaybeRefOrGetter<Name>,
  options: { readonly fallback: NoInfer<Exclude<T['writable'][Name], undefined>> },
): Ref<Exclude<T['writable'][Name], undefined>, T['writable'][Name]>;
export function useField<T extends EntityTypes, Name extends keyof T['writable'] & string>(
  entity: MaybeRefOrGetter<EntityHandle<T>>,
  id: MaybeRefOrGetter<T['id'] | undefined>,
  name: MaybeRefOrGetter<Name>,
  options?: { readonly fallback: T['writable'][Name] },
): Bound<T['writable'][Name] | undefined> {
  requireArguments('useField(entity, id, name)', entity, id ?? '', name);
  const field = useBinding(() => handleOf(entity).field(toValue(id), toValue(name)));
  return customRef(() => ({
    get: () => (field.value === undefined ? options?.fallback : field.value),
    set: (value) => void (field.value = value),
  }));
}
