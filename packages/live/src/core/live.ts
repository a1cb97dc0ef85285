import type { Observable, Observer, Subscriber, Subscription } from 'rxjs';
import { callable } from './callable-subscription.ts';
import { GuardedObservable } from './guarded-observable.ts';
import { createNotifier, type Notifier } from './notifier.ts';
import { guard, reportUnhandled, type OnError } from './on-error.ts';
import { requireArguments } from './require-arguments.ts';

/**
 * An observable with a `value` that is always current. A subscriber gets that value at once, and
 * then each changed value. An unchanged value keeps its identity, with or without subscribers.
 */
export interface Live<T> extends Observable<T> {
  readonly value: T;
  subscribe(observerOrNext?: Partial<Observer<T>> | ((value: T) => void)): Subscription;
  // The compiler erases type parameters when it compares overloads. So this one satisfies Svelte,
  // while any observable with a `value`, such as a `BehaviorSubject`, is still a `Live`.
  /** Svelte's store contract: the subscription is also the function that ends it. */
  subscribe<Stop extends () => void>(run: (value: T) => void): Subscription & Stop;
  /** @deprecated As in RxJS, pass an observer in place of separate callbacks. */
  subscribe(
    next?: ((value: T) => void) | null,
    error?: Observer<T>['error'] | null,
    complete?: (() => void) | null,
  ): Subscription;
}

/** What every way of making a live value accepts. */
export interface LiveOptions<T> {
  /** Says that two values are the same, so that the earlier is kept. Defaults to `Object.is`. */
  readonly equals?: (a: T, b: T) => boolean;
  /** Receives what a subscriber throws. */
  readonly onError?: OnError;
  /** Orders this value's deliveries among those of other live values. */
  readonly notifier?: Notifier;
}

/** Where a live value comes from. */
export interface LiveSource<T> extends LiveOptions<T> {
  /** Gives the current value. It is called on every read, so it should be cheap. */
  readonly read: () => T;
  /** Starts with the first subscriber. Call `changed` on a change, and return how to stop. */
  readonly watch?: (changed: () => void) => (() => void) | void;
}

interface Listener<T> {
  readonly subscriber: Subscriber<T>;
  /** The latest value that was given or queued to this subscriber. */
  latest: T;
}

export class SourcedLive<T> extends GuardedObservable<T> implements Live<T> {
  // Functions close over the state, so that the value still works behind a framework's proxy.
  private readonly current: () => T;

  constructor(source: LiveSource<T>) {
    const { read, watch, equals, onError = reportUnhandled } = source;
    const notifier = source.notifier ?? createNotifier();
    const listeners = new Set<Listener<T>>();
    let kept: { value: T } | undefined;
    let stop: (() => void) | void;

    const readKept = (): T => {
      const value = read();
      if (!kept || (kept.value !== value && !equals?.(kept.value, value))) kept = { value };
      return kept.value;
    };
    const current = equals ? readKept : read;

    const changed = guard(() => {
      if (listeners.size === 0) return;
      const value = current();
      // Who is owed this value is settled now: a later subscriber starts from a later value.
      const owed = [...listeners].filter((listener) => !Object.is(listener.latest, value));
      if (owed.length === 0) return;
      for (const listener of owed) listener.latest = value;
      notifier.enqueue(() => {
        for (const { subscriber } of owed) subscriber.next(value);
      });
    }, onError);

    let subscribers = 0;
    super(onError, (subscriber) => {
      if (subscribers === 0) stop = watch?.(changed);
      subscribers++;
      subscriber.add(() => {
        if (--subscribers === 0) stop?.();
      });
      const listener = { subscriber, latest: current() };
      listeners.add(listener);
      // A write made by the first delivery must wait for that delivery to end.
      notifier.batch(() => subscriber.next(listener.latest));
      return () => listeners.delete(listener);
    });
    this.current = current;
    // Svelte's stores are taken apart, as in `const { subscribe } = store`.
    this.subscribe = this.subscribe.bind(this);
  }

  override subscribe(...args: Parameters<GuardedObservable<T>['subscribe']>): Subscription {
    const subscription = super.subscribe(...args);
    return typeof args[0] === 'function' ? callable(subscription) : subscription;
  }

  get value(): T {
    const { current } = this;
    return current();
  }
}

/**
 * Makes a live value from anything that can be read and watched.
 *
 * @example
 * const online = createLive({
 *   read: () => navigator.onLine,
 *   watch(changed) {
 *     addEventListener('online', changed);
 *     return () => removeEventListener('online', changed);
 *   },
 * });
 */
export function createLive<T>(source: LiveSource<T>): Live<T> {
  requireArguments('createLive({ read })', source?.read);
  return new SourcedLive(source);
}

/** A live value that never changes. */
export function constant<T>(value: T): Live<T> {
  return new SourcedLive({ read: () => value });
}

/** Tells a live value from anything else. */
export function isLive(candidate: unknown): candidate is Live<unknown> {
  return (
    typeof candidate === 'object' &&
    candidate !== null &&
    'value' in candidate &&
    typeof (candidate as Partial<Live<unknown>>).subscribe === 'function'
  );
}

/** The `onError` that a value made from `sources` takes over when it is given none. */
export function inheritedOnError(sources: readonly Live<unknown>[]): OnError | undefined {
  for (const source of sources) {
    if (source instanceof GuardedObservable && source.onError !== reportUnhandled) {
      return source.onError;
    }
  }
  return undefined;
}
