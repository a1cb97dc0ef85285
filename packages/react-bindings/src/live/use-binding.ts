import { requireArguments, type Binding } from '@keelson/live';
import { useLive, type ReadOptions } from './use-live.ts';

/** A value and the function that sets it, as from `useState`. The function is stable. */
export type Bound<T> = readonly [value: T, set: (value: T) => void];

/**
 * Reads and sets any `Binding`.
 *
 * @example
 * const [search, setSearch] = useBinding(scene.bind('search'));
 */
export function useBinding<T>(binding: Binding<T>, options?: ReadOptions<NoInfer<T>>): Bound<T> {
  requireArguments('useBinding(binding)', binding);
  return [useLive(binding, options), binding.set];
}
