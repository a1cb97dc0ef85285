import { expect, test } from 'vitest';
import { controllers, counting, open } from '../fixtures/library.ts';

/** A counting controller that has some slices of work to do for later queries. */
function withWork(slices) {
  return counting({
    open: async (options) => ({
      ...(await controllers[1][1].open(options)),
      warm: () => slices-- > 0,
    }),
  });
}

test('a controller prepares for queries in slices once writing rests, and that comes to an end', async () => {
  const timers = new Set();
  const setTimer = (callback) => (timers.add(callback), () => timers.delete(callback));
  const fire = () => [...timers].forEach((callback) => (timers.delete(callback), callback()));
  const { controller, during } = withWork(7);
  const { store, book } = await open({ controller, platform: { setTimer } });
  const [first] = store.transaction(() =>
    Array.from({ length: 1100 }, () => book.create({ title: 'Café' })),
  );
  book.update(first, { title: 'Tea' });
  expect(during(fire).warm).toBeUndefined();
  let slices = 0;
  while (timers.size > 0) slices += during(fire).warm;
  // The seven slices, and the call that finds nothing left.
  expect(slices).toBe(8);
  book.update(first, { title: 'Cafeteria' });
  expect([book.count({ search: 'cafe' }).value, timers.size]).toEqual([1100, 0]);
});

test('it does as many slices as an idle period has time for, and none while records are asked for', async () => {
  let due;
  const wait = (callback) => ((due = callback), () => (due = undefined));
  const { controller, during } = withWork(7);
  const { store, book } = await open({ controller, platform: { setTimer: wait, whenIdle: wait } });
  store.transaction(() => Array.from({ length: 1500 }, () => book.create({ title: 'Café' })));
  const slicesWith = (spare) => during(() => due(() => spare-- > 0)).warm;
  expect([0, 0, 2].map(slicesWith)).toEqual([1, 1, 3]);
  book.one('scrolled into view');
  expect([100, 100].map(slicesWith)).toEqual([undefined, 3]);
});
