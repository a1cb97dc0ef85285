import fc from 'fast-check';
import { expect, test } from 'vitest';
import { watch } from '../fixtures/library.ts';
import { exactSum } from '../fixtures/shop-oracle.ts';
import { openShop } from '../fixtures/shop.ts';
import { defineSchema, entity, field } from '../index.ts';
import { measures } from './measures.ts';

test('without groups there is one row, also of nothing', async () => {
  const { line } = await openShop();
  const select = Object.fromEntries(
    ['sum', 'avg', 'min', 'max', 'countDistinct'].map((kind) => [kind, { [kind]: 'amount' }]),
  );
  expect(line.aggregate({ select: { ...select, count: { count: true } } }).value).toStrictEqual([
    { sum: 0, avg: undefined, min: undefined, max: undefined, countDistinct: 0, count: 0 },
  ]);
  expect(line.aggregate({ groupBy: { item: 'item' }, select }).value).toEqual([]);
});

test('a sum is the exact sum of what is there, rounded once', () => {
  const number = fc
    .tuple(
      fc.oneof(fc.constantFrom(1, -1, 3), fc.maxSafeInteger()),
      fc.integer({ min: -110, max: 60 }),
    )
    .map(([digits, power]) => digits * 2 ** power);
  fc.assert(
    fc.property(fc.array(number), fc.array(number), (staying, passing) => {
      const sum = measures('sum', Number)();
      for (const value of [...passing, ...staying]) sum.add(value, 1);
      for (const value of passing) sum.add(value, -1);
      expect(sum.result()).toBe(exactSum(staying));
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test('a sum breaks a tie by its smallest part, and recovers from an overflow', async () => {
  const { line } = await openShop();
  const seen = watch(
    line.aggregate({ select: { sum: { sum: 'amount' }, avg: { avg: 'amount' } } }),
  );
  const add = (amount) => line.create({ order: 'o', amount });
  const huge = [add(1.5e308), add(1.5e308)];
  expect(seen.at(-1)).toEqual([{ sum: Infinity, avg: 1.5e308 }]);
  [1, 2 ** -53, 2 ** -110].forEach(add);
  line.delete(huge);
  expect(seen.at(-1)[0].sum).toBe(1 + 2 ** -52);
});

test.each([
  ['2024-03-31T21:59:59.999Z', 'day', 'Europe/Oslo', '2024-03-30T23:00Z'],
  ['2024-03-31T22:00Z', 'day', 'Europe/Oslo', '2024-03-31T22:00Z'],
  ['2024-10-27T22:30Z', 'day', 'Europe/Oslo', '2024-10-26T22:00Z'],
  ['2024-11-04T04:30Z', 'week', 'America/New_York', '2024-10-28T04:00Z'],
  ['2021-01-03T12:00Z', 'week', 'UTC', '2020-12-28T00:00Z'],
  ['2024-02-29T18:15Z', 'month', 'Asia/Kathmandu', '2024-02-29T18:15Z'],
  ['2024-07-01T00:00Z', 'year', 'Australia/Lord_Howe', '2023-12-31T13:00Z'],
  // Midnight is skipped, comes twice, or is put off by an hour.
  ['2018-11-04T12:00Z', 'day', 'America/Sao_Paulo', '2018-11-04T03:00Z'],
  ['2023-11-05T05:30Z', 'day', 'America/Havana', '2023-11-05T04:00Z'],
  ['2018-02-18T12:00Z', 'day', 'America/Sao_Paulo', '2018-02-18T03:00Z'],
  // The day before did not happen there.
  ['2011-12-30T12:00Z', 'day', 'Pacific/Apia', '2011-12-30T10:00Z'],
  ['1850-06-15T12:00Z', 'month', 'America/New_York', '1850-06-01T04:56:02Z'],
  ['0050-06-15T12:00Z', 'year', 'UTC', '0050-01-01T00:00Z'],
  [-8.64e15, 'year', 'America/New_York', -8.64e15],
  [8.64e15, 'day', 'UTC', 8.64e15],
])('%s lies in the %s that starts in %s at %s', async (time, by, timeZone, start) => {
  const { order } = await openShop();
  order.create({ placed: new Date(time) });
  const { value } = order.aggregate({ groupBy: { start: { date: 'placed', by, timeZone } } });
  expect(value).toEqual([{ start: new Date(start) }]);
});

test("a date is grouped in the device's zone by default, and a caller cannot change its row", async () => {
  const { order } = await openShop();
  order.create({ placed: new Date(2024, 4, 17, 23, 30) });
  const [row] = order.aggregate({ groupBy: { day: { date: 'placed', by: 'day' } } }).value;
  row.day.setTime(0);
  expect(row).toEqual({ day: new Date(2024, 4, 17) });
  expect(Object.isFrozen(row)).toBe(true);
});

test('a name with a dot wins over a path, and a row can have any names', async () => {
  const fields = {
    n: field.number(),
    'up.n': field.number(),
    up: field.ref('it'),
    'a.b': field.ref('it'),
  };
  const { it } = await openShop({
    schema: defineSchema({ version: 1, entities: { it: entity(fields) } }),
  });
  it.create({ id: 'x', n: 1, 'up.n': 2, up: 'x', 'a.b': 'x' });
  const groupBy = { ['__proto__']: 'up.n', field: 'up.up.n', constructor: 'a.b.n' };
  expect(JSON.stringify(it.aggregate({ groupBy }).value)).toBe(
    '[{"__proto__":2,"field":2,"constructor":1}]',
  );
});

test('equal aggregates are one live value, and others are not', async () => {
  const { line } = await openShop();
  const of = (name, gt) =>
    line.aggregate({ where: { amount: { gt } }, select: { [name]: { count: true } } });
  expect(of('n', 1)).toBe(of('n', 1));
  expect(new Set([of('n', 1), of('m', 1), of('n', Infinity), of('n', -Infinity)]).size).toBe(4);
});

test.each([
  [undefined, 'line: expected an object'],
  [{ having: {} }, 'line: "having" is not one of where'],
  [{ groupBy: { a: 'order.custmer.name' } }, 'line.order.custmer.name in groupBy.a: no such field'],
  [{ groupBy: { a: 'order.tags.name' } }, 'line.order.tags.name in groupBy.a: no such field'],
  [{ groupBy: { a: `order.customer.${'sponsor.'.repeat(63)}name` } }, 'over 64 levels'],
  [{ groupBy: { a: { date: 'amount', by: 'day' } } }, 'line.amount in groupBy.a: it is not a date'],
  [{ groupBy: { a: { date: 'createdAt', by: 'hour' } } }, 'groupBy.a: "hour" is not one of day'],
  [
    { groupBy: { a: { date: 'createdAt', by: 'day', timeZone: 'Mars' } } },
    '"Mars" is not a time zone',
  ],
  [{ select: { a: { sum: 'item' } } }, 'line.item in select.a: it is not a number field'],
  [{ select: { a: { avg: 'order.customer.level' } } }, 'it is not a number field'],
  [{ select: { a: { min: 'order.tags' } } }, 'line.order.tags in select.a'],
  [{ select: { a: { sum: 1 } } }, 'line in select.a: expected a path'],
  [{ select: { a: { count: 'item' } } }, 'count is true'],
  [{ select: { a: { count: true, sum: 'amount' } } }, 'give exactly one'],
  [{ groupBy: { a: 'item' }, select: { a: { count: true } } }, '"a" is in both'],
  [{ groupBy: { a: 'item' }, orderBy: { item: 'asc' } }, 'line in order: "item" is not one of a'],
  [{ limit: -1 }, 'limit is a whole number'],
])('a wrong aggregate is refused with its place (%#)', async (query, message) => {
  const { line } = await openShop();
  expect(() => line.aggregate(query)).toThrow(
    expect.objectContaining({ code: 'query-invalid', message: expect.stringContaining(message) }),
  );
});
