import { expect, test } from 'vitest';
import { memoryController } from '../index.ts';
import { counting, open, watch } from '../fixtures/library.ts';

test('a very large transaction runs each query once, and tells only of values that changed', async () => {
  const { controller, during } = counting(memoryController());
  const { store, book, shelf } = await open({ controller });
  const has = shelf.create({ name: 'Hall' });
  const [spared, ...ids] = store.transaction(() =>
    Array.from({ length: 4200 }, (_, rating) => book.create({ rating })),
  );
  const unread = watch(book.ids({ where: { read: false }, orderBy: { rating: 'asc' }, limit: 2 }));
  const listed = watch(book.count({ where: { read: true, lists: { has } } }));
  const [total, record, other] = [book.count(), book.one(ids[0]), book.one(spared)].map(watch);
  const changes = [];
  book.watch(({ updated }) => changes.push(updated));

  const calls = during(() =>
    store.transaction(() => [book.update(ids, { read: true }), book.link(ids, 'lists', has)]),
  );
  store.undo();
  expect(calls).toMatchObject({ ids: 1, count: 2, linksOf: 0 });
  expect(unread).toEqual([[spared, ids[0]], [spared], [spared, ids[0]]]);
  expect([listed, total, other.length]).toEqual([[0, 4199, 0], [4200], 1]);
  expect(record.map(({ read }) => read)).toEqual([false, true, false]);
  expect(changes).toEqual([ids, ids]);
});
