import type { Subscription } from 'rxjs';
import { createLive, inheritedOnError, type Live, type LiveOptions } from '../core/live.ts';
import { derive, type ValuesOf } from './derive.ts';
import { requireArguments } from '../core/require-arguments.ts';

/**
 * Follows whichever live value `choose` picks for the current values of `sources`.
 *
 * @example
 * const found = follow([search], (text) => website.ids({ search: text }));
 */
export function follow<const S extends readonly Live<unknown>[], T>(
  sources: S,
  choose: (...values: ValuesOf<S>) => Live<T>,
  options: LiveOptions<T> = {},
): Live<T> {
  requireArguments('follow(sources, choose)', sources, choose);
  const chosen = derive(sources, choose, { onError: options.onError });
  return createLive({
    ...options,
    onError: options.onError ?? inheritedOnError(sources),
    read: () => chosen.value.value,
    watch(changed) {
      let inner: Subscription | undefined;
      let stopped = false;
      const outer = chosen.subscribe((live) => {
        // Subscribing before letting go keeps alive the work that both values share.
        const previous = inner;
        inner = live.subscribe(changed);
        previous?.unsubscribe();
        // The last subscriber may have left during the first delivery of the new value.
        if (stopped) inner.unsubscribe();
      });
      return () => {
        stopped = true;
        outer.unsubscribe();
        inner?.unsubscribe();
      };
    },
  });
}
