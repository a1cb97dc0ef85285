import type { Subscription } from 'rxjs';

type Stop = (() => void) & { subscription?: Subscription };

const FORWARD: ProxyHandler<Stop> = {
  get: (stop, key) => Reflect.get(key in stop.subscription! ? stop.subscription! : stop, key),
  set: (stop, key, value) => Reflect.set(stop.subscription!, key, value),
  has: (stop, key) => key in stop.subscription!,
  getPrototypeOf: (stop) => Reflect.getPrototypeOf(stop.subscription!),
};

/** The same subscription, which can also be called to end it, as Svelte expects. */
export function callable(subscription: Subscription): Subscription {
  const stop: Stop = () => subscription.unsubscribe();
  stop.subscription = subscription;
  return new Proxy(stop, FORWARD) as Stop & Subscription;
}
