// @vitest-environment jsdom
import { Subscription } from 'rxjs';
import { derived, fromStore, get, readonly } from 'svelte/store';
import { expect, test, vi } from 'vitest';
import { createBinding, createLive } from './index.ts';

test("Svelte's functions read, follow and write a binding", () => {
  const count = createBinding(1);
  const seen: number[] = [];
  const stop = derived(readonly(count), (value) => value * 2).subscribe((twice) =>
    seen.push(twice),
  );
  fromStore(count).current = 2;
  count.set(count.value + 1);
  stop();
  count.set(4);
  expect([seen, get(count)]).toEqual([[2, 4, 6], 4]);
});

test('a store that is taken apart works, and calling a subscription ends it', () => {
  const stopWatching = vi.fn();
  const { subscribe } = createLive({ read: () => 1, watch: () => stopWatching });
  const stop = subscribe(() => {});
  expect(stopWatching).not.toHaveBeenCalled();
  stop();
  expect([stop.closed, stopWatching.mock.calls.length]).toEqual([true, 1]);
});

test('a subscription is still one for RxJS', () => {
  const [parent, teardown] = [new Subscription(), vi.fn()];
  const [kept, ended] = [1, 2].map((value) => createBinding(value).subscribe(() => {}));
  expect(ended).toBeInstanceOf(Subscription);
  ended.add(teardown);
  parent.add(ended);
  parent.add(kept);
  parent.remove(kept);
  parent.unsubscribe();
  expect([kept.closed, ended.closed, teardown.mock.calls.length]).toEqual([false, true, 1]);
});
