import { requireArguments, type Binding } from '@keelson/live';
import { customRef, toValue, type MaybeRefOrGetter, type Ref } from 'vue';
import { useLive, type ReadOptions } from './use-live.ts';

/** A ref that can be assigned to, and so works with `v-model`. */
export type Bound<T> = Ref<T>;

/**
 * Reads and sets any `Binding`.
 *
 * @example
 * const search = useBinding(scene.bind('search')); // <input v-model="search">
 */
export function useBinding<T>(
  binding: MaybeRefOrGetter<Binding<T>>,
  options?: ReadOptions<NoInfer<T>>,
): Bound<T> {
  requireArguments('useBinding(binding)', binding);
  const current = useLive<T>(binding, options);
  return customRef(() => ({
    get: () => current.value,
    set: (value) => toValue(binding).set(value),
  }));
}
