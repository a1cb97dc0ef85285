import { requireArguments, shallowEqual, type Live } from '@keelson/live';
import {
  computed,
  getCurrentInstance,
  hasInjectionContext,
  inject,
  onMounted,
  shallowRef,
  ssrContextKey,
  toRef,
  triggerRef,
  watch,
  type MaybeRefOrGetter,
  type Ref,
} from 'vue';
import { handleOf } from './handle.ts';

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

function useWhole<T>(
  source: MaybeRefOrGetter<Live<T>>,
  options: ReadOptions<T> | undefined,
): Readonly<Ref<T>> {
  const live = computed(() => handleOf(source));
  // A server never unmounts a component, so a subscription made there would never end.
  if (hasInjectionContext() && inject(ssrContextKey, null)) {
    return toRef(() => serverValueOf(live.value, options));
  }

  // Only while hydrating does a component have an element before its first render.
  const hydrating = shallowRef(Boolean(getCurrentInstance()?.vnode.el));
  if (hydrating.value) onMounted(() => (hydrating.value = false));

  const changes = shallowRef();
  watch(
    live,
    (current, _previous, onCleanup) => {
      const subscription = current.subscribe(() => triggerRef(changes));
      onCleanup(() => subscription.unsubscribe());
    },
    { immediate: true },
  );

  // Not a `computed`: uncached, it is current even inside a transaction, and never a proxy.
  return toRef(() => {
    void changes.value;
    return hydrating.value ? serverValueOf(live.value, options) : live.value.value;
  });
}

/** `useLive` without its overloads, for the composables that are built on it. */
export function useSelected<T, Part>(
  live: MaybeRefOrGetter<Live<T>>,
  second: ((value: T) => Part) | ReadOptions<T> | undefined,
  third: SelectOptions<T, Part> | undefined,
): Readonly<Ref<T | Part>> {
  if (typeof second !== 'function') return useWhole(live, second);
  const whole = useWhole(live, third);
  const equals = third?.equals ?? shallowEqual;
  let last: { part: Part } | undefined;
  return computed(() => {
    const part = second(whole.value);
    if (!last || !equals(last.part, part)) last = { part };
    return last.part;
  });
}

/** The current value of any `Live`, as a read-only ref. The subscription ends with the scope. */
export function useLive<T>(
  live: MaybeRefOrGetter<Live<T>>,
  options?: ReadOptions<NoInfer<T>>,
): Readonly<Ref<T>>;
/**
 * A part of a `Live`. What reads the ref runs again only when that part changes.
 *
 * @example
 * const canUndo = useLive(store.history, (history) => history.canUndo);
 */
export function useLive<T, Part>(
  live: MaybeRefOrGetter<Live<T>>,
  select: (value: T) => Part,
  options?: SelectOptions<NoInfer<T>, Part>,
): Readonly<Ref<Part>>;
export function useLive<T, Part>(
  live: MaybeRefOrGetter<Live<T>>,
  second?: ((value: T) => Part) | ReadOptions<T>,
  third?: SelectOptions<T, Part>,
): Readonly<Ref<T | Part>> {
  requireArguments('useLive(live)', live);
  return useSelected(live, second, third);
}
