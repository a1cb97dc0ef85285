import { requireArguments } from '@keelson/live';
import type { EntityHandle, EntityTypes } from '@keelson/store';
import { useBinding, type Bound } from '../live/use-binding.ts';
import { useLive } from '../live/use-live.ts';

/** The ids that match a query. The query may be written inline: equal queries share their work. */
export function useIds<T extends EntityTypes>(
  entity: EntityHandle<T>,
  query?: NoInfer<T['query']>,
): readonly T['id'][] {
  requireArguments('useIds(entity)', entity);
  return useLive(entity.ids(query));
}

/** How many records match a filter. */
export function useCount<T extends EntityTypes>(
  entity: EntityHandle<T>,
  filter?: NoInfer<T['filter']>,
): number {
  requireArguments('useCount(entity)', entity);
  return useLive(entity.count(filter));
}

/** One record, or `undefined` while there is none: it can be deleted at any time. */
export function useEntity<T extends EntityTypes>(
  entity: EntityHandle<T>,
  id: NoInfer<T['id']> | undefined,
): T['record'] | undefined {
  requireArguments('useEntity(entity)', entity);
  return useLive(entity.one(id));
}

/** One field of a record and its setter. Changes to other fields cause no render. */
export function useField<T extends EntityTypes, Name extends keyof T['writable'] & string>(
  entity: EntityHandle<T>,
  id: NoInfer<T['id']> | undefined,
  name: Name,
): readonly [value: T['writable'][Name] | undefined, set: (value: T['writable'][Name]) => void];
/**
 * The same, showing `fallback` while the value or the record is missing.
 *
 * @example
 * const [title, setTitle] = useField(note, id, 'title', { fallback: '' });
 */
export function useField<T extends EntityTypes, Name extends keyof T['writable'] & string>(
  entity: EntityHandle<T>,
  id: NoInfer<T['id']> | undefined,
  name: Name,
  options: { readonly fallback: NoInfer<Exclude<T['writable'][Name], undefined>> },
): readonly [
  value: Exclude<T['writable'][Name], undefined>,
  set: (value: T['writable'][Name]) => void,
];
export function useField<T extends EntityTypes, Name extends keyof T['writable'] & string>(
  entity: EntityHandle<T>,
  id: T['id'] | undefined,
  name: Name,
  options?: { readonly fallback: T['writable'][Name] },
): Bound<T['writable'][Name] | undefined> {
  requireArguments('useField(entity, id, name)', entity, id ?? '', name);
  const [value, set] = useBinding(entity.field(id, name));
  return [value === undefined ? options?.fallback : value, set];
}
