import { requireArguments, shallowEqual, type Live } from '@keelson/live';
import { useDebugValue, useEffect, useMemo, useRef, useSyncExternalStore } from 'react';

/** How a live value is read. */
export interface ReadOptions<T> {
  /**
   * What to show on a server and while hydrating, for a value that only the browser knows.
   * Settings, size classes and messages bring their own.
   */
  readonly serverValue?: T;
}

/** How a part of a live value is read. */
export interface SelectOptions<T, Part> extends ReadOptions<T> {
  /** Says that the part has not changed. Defaults to `shallowEqual`. */
  readonly equals?: (a: Part, b: Part) => boolean;
}

function serverValueOf<T>(live: Live<T>, options: ReadOptions<T> | undefined): T {
  if (options && 'serverValue' in options) return options.serverValue as T;
  return 'serverValue' in live ? (live.serverValue as T) : live.value;
}

function subscriberOf(live: Live<unknown>): (changed: () => void) => () => void {
  let isFirst = true;
  return (changed) => {
    const subscription = live.subscribe(() => {
      // React looks for itself after it first subscribes. Told sooner, it would compare the value
      // of the `Live` that it has just left, and render once more for nothing.
      if (!isFirst) changed();
      isFirst = false;
    });
    return () => subscription.unsubscribe();
  };
}

/** `useLive` without its overloads, for the hooks that are built on it. */
export function useSelected<T, Part>(
  live: Live<T>,
  select: ((value: T) => Part) | undefined,
  options: SelectOptions<T, Part> | undefined,
): Part {
  const subscribe = useMemo(() => subscriberOf(live), [live]);
  const equals = options?.equals ?? shallowEqual;
  const committed = useRef<{ part: Part } | undefined>(undefined);
  const partOf = useMemo(() => {
    if (!select) return (value: T): Part => value as unknown as Part;
    // Kept per selector and not in the ref, so a render that React abandons leaves no trace.
    let last: { value: T; part: Part } | undefined;
    return (value: T): Part => {
      if (last && Object.is(last.value, value)) return last.part;
      const before = last ?? committed.current;
      const part = select(value);
      last = { value, part: before && equals(before.part, part) ? before.part : part };
      return last.part;
    };
  }, [select, equals]);

  // While this keeps its identity, a render that finds the same value leaves React no effect to run.
  const read = useMemo(() => () => partOf(live.value), [live, partOf]);

  const part = useSyncExternalStore(subscribe, read, () => partOf(serverValueOf(live, options)));
  const selected = select && part;
  useEffect(() => {
    if (select) committed.current = { part: selected as Part };
  }, [select, selected]);
  useDebugValue(part);
  return part;
}

/** The current value of any `Live`. The component renders again when it changes. */
export function useLive<T>(live: Live<T>, options?: ReadOptions<NoInfer<T>>): T;
/**
 * A part of a `Live`. The component renders again only when that part changes.
 *
 * @example
 * const canUndo = useLive(store.history, (history) => history.canUndo);
 */
export function useLive<T, Part>(
  live: Live<T>,
  select: (value: T) => Part,
  options?: SelectOptions<NoInfer<T>, Part>,
): Part;
export function useLive<T, Part>(
  live: Live<T>,
  second?: ((value: T) => Part) | ReadOptions<T>,
  third?: SelectOptions<T, Part>,
): Part {
  requireArguments('useLive(live)', live);
  const selects = typeof second === 'function';
  return useSelected(live, selects ? second : undefined, selects ? third : second);
}
