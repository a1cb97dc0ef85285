import { createLive, inheritedOnError, type Live, type LiveOptions } from '../core/live.ts';
import { requireArguments } from '../core/require-arguments.ts';

/** The values of a list of live values. */
export type ValuesOf<S extends readonly Live<unknown>[]> = {
  -readonly [K in keyof S]: S[K] extends Live<infer T> ? T : never;
};

export function derivedSource<const S extends readonly Live<unknown>[], T>(
  sources: S,
  compute: (...values: ValuesOf<S>) => T,
): { read: () => T; watch: (changed: () => void) => () => void } {
  let last: { inputs: unknown[]; result: T } | undefined;
  return {
    // Reading every source afresh means that a result never mixes old and new inputs.
    read() {
      // Most reads find no change, and then allocate nothing.
      const known = last?.inputs;
      let inputs = known ? undefined : ([] as unknown[]);
      for (let index = 0; index < sources.length; index++) {
        const input = (sources[index] as Live<unknown>).value;
        if (!inputs && !Object.is(input, known?.[index])) inputs = known?.slice(0, index);
        inputs?.push(input);
      }
      if (inputs) last = { inputs, result: compute(...(inputs as ValuesOf<S>)) };
      return (last as { result: T }).result;
    },
    watch(changed) {
      const subscriptions = sources.map((source) => source.subscribe(changed));
      return () => subscriptions.forEach((subscription) => subscription.unsubscribe());
    },
  };
}

/**
 * A live value computed from others. It is computed again only when one of them has changed.
 *
 * @example
 * const label = derive([unread, total], (u, t) => `${u} of ${t}`);
 */
export function derive<const S extends readonly Live<unknown>[], T>(
  sources: S,
  compute: (...values: ValuesOf<S>) => T,
  options: LiveOptions<T> = {},
): Live<T> {
  requireArguments('derive(sources, compute)', sources, compute);
  return createLive({
    ...options,
    onError: options.onError ?? inheritedOnError(sources),
    ...derivedSource(sources, compute),
  });
}
