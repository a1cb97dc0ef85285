import {
  inheritedOnError,
  SourcedLive,
  type Live,
  type LiveOptions,
  type LiveSource,
} from '../core/live.ts';
import { derivedSource } from '../derived/derive.ts';
import { requireArguments } from '../core/require-arguments.ts';

/** A live value that can also be set. */
export interface Binding<T> extends Live<T> {
  /** Sets the value. The function is bound, so it can be passed on as it is. */
  readonly set: (value: T) => void;
  /**
   * The same state in another form: `read` converts on the way out and `write` on the way back.
   *
   * @example
   * const text = title.map((value) => value ?? '', (typed) => typed || undefined);
   */
  map<U>(read: (value: T) => U, write: (mapped: U, current: T) => T): Binding<U>;
}

class SourcedBinding<T> extends SourcedLive<T> implements Binding<T> {
  constructor(
    source: LiveSource<T>,
    readonly set: (value: T) => void,
  ) {
    super(source);
  }

  map<U>(read: (value: T) => U, write: (mapped: U, current: T) => T): Binding<U> {
    requireArguments('map(read, write)', read, write);
    return new SourcedBinding<U>(
      { onError: this.onError, ...derivedSource([this as Live<T>], read) },
      (mapped) => this.set(write(mapped, this.value)),
    );
  }
}

/** A binding that holds its own value. */
export function createBinding<T>(initial: T, options: LiveOptions<T> = {}): Binding<T> {
  let value = initial;
  let notify: (() => void) | undefined;
  const watch = (changed: () => void): (() => void) => {
    notify = changed;
    return () => (notify = undefined);
  };
  return new SourcedBinding({ ...options, read: () => value, watch }, (next) => {
    if (options.equals?.(value, next)) return;
    value = next;
    notify?.();
  });
}

/** A binding whose value lives elsewhere: it reads `live`, and hands each new value to `set`. */
export function toBinding<T>(live: Live<T>, set: (value: T) => void): Binding<T> {
  requireArguments('toBinding(live, set)', live, set);
  const source = derivedSource([live], (value) => value as T);
  return new SourcedBinding({ onError: inheritedOnError([live]), ...source }, set);
}
