import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { controllers, watch } from '../fixtures/library.ts';
import { mapController } from '../fixtures/map-controller.ts';
import { stateOf } from '../fixtures/plain-library.ts';
import { applyWrite, shopArbitraries } from '../fixtures/shop-arbitraries.ts';
import { graphOf, naiveAggregate, naiveCount, naiveIds } from '../fixtures/shop-oracle.ts';
import { schema } from '../fixtures/shop.ts';
import { memoryStorage, openStore } from '../index.ts';
import { replicaOf } from '../replica.ts';

const SEED = Number(process.env.SEED ?? 20_262);
const SCALE = Number(process.env.PROPERTY_SCALE ?? 1);
const NAIVE = { ids: naiveIds, count: naiveCount, aggregate: naiveAggregate };
/** Counts for each link, which take a way of their own. */
const COUNTS = [
  ['order', 'tags'],
  ['tag', 'orders'],
  ['customer', 'followers'],
].map(([name, a]) => [
  name,
  'aggregate',
  { groupBy: { a }, select: { n: { count: true } }, orderBy: { n: 'desc' } },
]);
const spell = (value) => JSON.stringify(value);

async function check(controller, start, queries, steps) {
  const errors = [];
  const store = await openStore({
    schema,
    controller,
    storage: memoryStorage(),
    onError: (error) => errors.push(error),
  });
  store.transaction(() => start.forEach((write) => applyWrite(store, write)), { undoable: false });
  await store.compact();
  const lives = queries.map(([name, method, query]) => store.entities[name][method](query));
  // Every fifth has no subscriber.
  const seen = lives.map((live, index) => index % 5 < 4 && watch(live));
  let previous = lives.map((live) => live.value);

  function expectRight(isPicked = (_) => true) {
    const graph = graphOf(store);
    queries.forEach(([name, method, query], index) => {
      if (isPicked(index))
        expect(spell(lives[index].value), spell(queries[index])).toBe(
          spell(NAIVE[method](graph, name, query)),
        );
    });
  }

  function expectSettled() {
    expectRight();
    lives.forEach(({ value }, index) => {
      const [before, what] = [previous[index], spell(queries[index])];
      const isSame = spell(value) === spell(before);
      if (isSame) expect(value, what).toBe(before);
      if (seen[index]) expect(seen[index].splice(1), what).toEqual(isSame ? [] : [value]);
      if (queries[index][1] !== 'aggregate') return;
      const rows = new Map(before.map((row) => [spell(row), row]));
      expect(
        value.filter((row) => row !== (rows.get(spell(row)) ?? row)),
        what,
      ).toEqual([]);
    });
    previous = lives.map((live) => live.value);
  }

  expectSettled();
  for (const { how, writes } of steps) {
    const writeAll = (target) =>
      target.transaction(() => {
        for (const write of writes) applyWrite(target, write);
        if (how === 'peek' || how === 'fail') expectRight((index) => index % 3 === 0);
        if (how === 'fail') throw new Error('rolled back');
      });
    if (how === 'fail') expect(() => writeAll(store)).toThrow('rolled back');
    else if (how === 'remote') {
      const other = await openStore({ schema });
      await replicaOf(other).merge(await stateOf(store));
      writeAll(other);
      const changes = await stateOf(other);
      await other.close();
      await replicaOf(store).merge(changes);
    } else writeAll(store);
    expectSettled();
    for (const verb of { undo: ['undo'], redo: ['undo', 'redo'] }[how] ?? []) {
      store[verb]();
      expectSettled();
    }
  }
  await store.close();
  expect(errors).toEqual([]);
}

describe.each([...controllers, ['a controller that reads no columns', mapController()]])(
  'on %s',
  (name, controller) => {
    // A small shop has its records tested one by one, and a larger one is joined from the far end.
    test.each([
      [{ customer: 4, order: 6, line: 10, tag: 3 }, 5],
      [{ customer: 110, order: 130, line: 600, tag: 4 }, 1],
    ])(
      'joins and aggregates over %o equal a naive recomputation after every kind of write',
      async (sizes, runs) => {
        const { write, query, start } = shopArbitraries(sizes);
        const step = fc.record({
          how: fc.constantFrom('plain', 'plain', 'plain', 'peek', 'fail', 'undo', 'redo', 'remote'),
          writes: fc.array(write, { minLength: 1, maxLength: 4 }),
        });
        await fc.assert(
          fc.asyncProperty(
            fc.nat(),
            fc.array(query, { minLength: 40, maxLength: 40 }),
            fc.array(step, { minLength: 8, maxLength: 8 }),
            (seed, queries, steps) =>
              check(controller, start(seed), [...COUNTS, ...queries], steps),
          ),
          {
            seed: SEED + name.length,
            numRuns: runs * SCALE * (name === 'memoryController' ? 2 : 1),
            endOnFailure: true,
            unbiased: true,
          },
        );
      },
      60_000 * SCALE,
    );
  },
);
