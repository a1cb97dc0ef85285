import { describe, expect, test } from 'vitest';
import { controllers, watch } from '../fixtures/library.ts';
import { openShop } from '../fixtures/shop.ts';
import { defineSchema, entity, field } from '../index.ts';

const PLAIN = ['and', 'or', 'not', 'present', 'in', 'gt', 'gte', 'lt', 'lte', 'linked'];
const times = (length, make) => Array.from({ length }, (_, n) => make(n));

/** A wrapper that counts the rows and links that are read, and takes released kinds of plan only. */
function metered(inner) {
  let rows = 0;
  const count = (amount, result) => ((rows += amount), result);
  const check = ({ op, of = [] }) => (expect(PLAIN).toContain(op), [of].flat().forEach(check));
  const controller = {
    async open(options) {
      const database = await inner.open(options);
      const listing = (all) => count(all.length, all);
      return {
        ...database,
        getRow: (...key) => count(1, database.getRow(...key)),
        linksOf: (...key) => listing(database.linksOf(...key)),
        ids(plan) {
          check(plan.where);
          for (const { column } of plan.order) expect(column).not.toBeTypeOf('object');
          return listing(database.ids(plan));
        },
        count(filter) {
          check(filter.where);
          const total = database.count(filter);
          return count(total, total);
        },
      };
    },
  };
  const readBy = (work) => ((rows = 0), work(), rows);
  return { controller, readBy };
}

/** Each customer has 4 orders of 5 lines, and every order has the one tag. */
async function filledShop(controller, customers) {
  const shop = await openShop({ controller });
  const { store, customer, order, line, tag } = shop;
  store.transaction(() => {
    tag.create({ id: 't', name: 'all' });
    times(customers, (n) =>
      customer.create({ id: `c${n}`, name: `C ${n}`, country: n % 2 ? 'NO' : 'SE' }),
    );
    const orders = times(4 * customers, (n) =>
      order.create({ id: `o${n}`, customer: `c${n >> 2}` }),
    );
    times(20 * customers, (n) =>
      line.create({ id: `l${n}`, order: orders[Math.floor(n / 5)], amount: 1 }),
    );
    order.link(orders, 'tags', 't');
  });
  return shop;
}

const IN_NORWAY = { order: { is: { customer: { is: { country: 'NO' } } } } };
const TOTAL = { total: { sum: 'amount' } };

describe.each(controllers)('on %s', (_, inner) => {
  test('a write reads the rows that it reaches, however many others there are', async () => {
    async function costs(customers) {
      const { controller, readBy } = metered(inner);
      const { customer, order, line, tag } = await filledShop(controller, customers);
      [
        line.count({ where: IN_NORWAY }),
        line.aggregate({
          groupBy: { id: 'order.customer' },
          select: TOTAL,
          orderBy: { total: 'desc' },
          limit: 10,
        }),
        line.aggregate({ groupBy: { country: 'order.customer.country' }, select: TOTAL }),
        order.aggregate({ groupBy: { tag: 'tags' }, select: { n: { count: true } } }),
        tag.ids({ where: { orders: { some: { lines: { every: { amount: { lt: 2 } } } } } } }),
        tag.ids({ orderBy: { orders: { count: 'desc' } } }),
      ].forEach(watch);
      return [
        () => line.update('l0', { amount: 5 }),
        () => line.update('l0', { order: 'o9' }),
        () => customer.update('c1', { country: 'DK' }),
        () => customer.update('c1', { name: 'unread' }),
        () => order.unlink('o1', 'tags', 't'),
      ].map(readBy);
    }
    const [few, many] = [await costs(30), await costs(120)];
    expect(many).toEqual(few);
    expect(Math.max(...many)).toBeLessThan(150);
    expect(many[3]).toBeLessThanOrEqual(1);
  });

  test("a list takes in a customer's lines without running again", async () => {
    const { controller, readBy } = metered(inner);
    const { customer, line } = await filledShop(controller, 120);
    const joined = watch(line.ids({ where: IN_NORWAY }));
    const top = watch(line.ids({ orderBy: { order: { customer: { name: 'desc' } } }, limit: 10 }));
    // The write itself reads the line and its order.
    expect(readBy(() => line.update('l0', { amount: 2 }))).toBeLessThanOrEqual(2);
    expect(readBy(() => customer.update('c0', { country: 'NO' }))).toBeLessThan(500);
    expect(readBy(() => customer.update('c0', { name: 'Z' }))).toBeLessThan(500);
    expect(top.at(-1)).toContain('l0');
    expect(readBy(() => customer.update('c0', { name: 'A' }))).toBeLessThan(500);
    expect(top.at(-1)).toEqual(top[0]);
    expect(joined.map(({ length }) => length)).toEqual([1200, 1220]);
  });

  test('a first run starts from the narrow end of a join', async () => {
    const { controller, readBy } = metered(inner);
    const { line } = await filledShop(controller, 30);
    expect(
      readBy(() => line.list({ where: { ...IN_NORWAY, order: { ...IN_NORWAY.order, eq: 'o4' } } })),
    ).toBeLessThan(30);
  });

  test('conditions go 64 levels deep, also round a cycle, and no deeper', async () => {
    const { customer } = await openShop({ controller: inner });
    times(3, (n) => customer.create({ id: `c${n}`, name: `${n}`, sponsor: `c${(n + 1) % 3}` }));
    const nest = (depth, wrap) => times(depth, () => 0).reduce(wrap, { name: '0' });
    const up = (where) => ({ sponsor: { is: where } });
    const seen = [up, (where) => ({ sponsored: { some: where } })].map((wrap) =>
      watch(customer.ids({ where: nest(64, wrap) })),
    );
    customer.update('c1', { name: '0' });
    expect(seen).toEqual([
      [['c2'], ['c0', 'c2']],
      [['c1'], ['c1', 'c2']],
    ]);
    expect(() => customer.ids({ where: nest(65, up) })).toThrow('nested over 64 levels');
  });
});

test('writes that reach thousands of records keep values right, and unchanged rows the same', async () => {
  const { store, customer, order, line } = await filledShop(undefined, 250);
  order.update(
    times(996, (n) => `o${n + 4}`),
    { customer: 'c1' },
  );
  const count = watch(line.count({ where: IN_NORWAY }));
  const sums = watch(
    line.aggregate({ groupBy: { country: 'order.customer.country' }, select: TOTAL }),
  );
  customer.update('c1', { country: 'DK' });
  store.transaction(() => {
    line.update(
      times(4980, (n) => `l${n + 20}`),
      { amount: 2 },
    );
    customer.update('c1', { country: 'NO' });
  });
  store.undo();
  expect(count).toEqual([4980, 0, 4980, 0]);
  expect(sums.map(([{ country, total }]) => `${country} ${total}`)).toEqual([
    'NO 4980',
    'DK 4980',
    'NO 9960',
    'DK 4980',
  ]);
  expect(new Set(sums.map((rows) => rows[1])).size).toBe(1);
});

test('eq is strict, and an empty join still asks for a record', async () => {
  const { customer, order } = await openShop();
  const ada = customer.create({ name: 'Ada', level: 'low' });
  order.create({ customer: ada });
  order.create({});
  const counts = [
    undefined,
    { eq: undefined },
    { eq: ada },
    { is: undefined },
    { is: { name: undefined } },
  ].map((test) => order.count({ where: { customer: test } }).value);
  expect(counts).toEqual([2, 0, 1, 2, 1]);
  expect(order.count({ where: { not: { customer: { eq: undefined } } } }).value).toBe(2);
  expect(order.count({ where: { lines: { every: {} }, not: { lines: { some: {} } } } }).value).toBe(
    2,
  );
  expect(customer.count({ where: { level: { ne: 'unheard of' } } }).value).toBe(1);
});

test('relevance puts a word before a prefix before a part, and then an earlier field first', async () => {
  const { tag } = await openShop();
  const ranked = [
    ['A glove, my LÖVE!'],
    ['glove', 'love'],
    ['lovely'],
    ['x', '(lovely)'],
    ['𝒜love'],
    ['x', 'gloves'],
  ];
  const ids = ranked.toReversed().map(([name, about]) => tag.create({ name, about }));
  expect(tag.ids({ search: 'love', orderBy: 'relevance' }).value).toEqual(ids.toReversed());
  expect(tag.ids({ search: ' ', orderBy: 'relevance' })).toBe(tag.ids());
});

test.each([
  [
    { where: { order: { is: { customer: { is: { nmae: 'a' } } } } } },
    'line.order.customer.nmae: no such field',
  ],
  [{ where: { order: { is: { tags: { any: {} } } } } }, 'line.order.tags: "any" is not one of'],
  [{ where: { order: { some: {} } } }, 'line.order: "some" is not one of'],
  [{ where: { order: { is: 'o' } } }, 'line.order: expected an object'],
  [{ where: { item: { is: {} } } }, 'line.item: "is" is not one of'],
  [
    { where: { order: { is: { customer: { is: { level: { gt: 'top' } } } } } } },
    'expected one of low, normal, high',
  ],
  [{ orderBy: { order: { nte: 'asc' } } }, 'line.order.nte: no such field'],
  [{ orderBy: { order: { lines: 'asc' } } }, 'line.order.lines: order by its count'],
  [
    { orderBy: { order: { tags: { name: 'asc' } } } },
    'line.order.tags: "name" is not one of count',
  ],
  [{ orderBy: 'best' }, 'line in order: expected an object'],
])('a wrong join is refused with its place (%#)', async (query, message) => {
  const { line } = await openShop();
  expect(() => line.ids(query)).toThrow(
    expect.objectContaining({ code: 'query-invalid', message: expect.stringContaining(message) }),
  );
});

test.each(['up.n', 'up.none', 'up', 'place'])('a schema cannot search %s', (path) => {
  const it = entity(
    { n: field.number(), place: field.position(), up: field.ref('it') },
    { search: [path] },
  );
  expect(() => defineSchema({ version: 1, entities: { it } })).toThrow(
    `it cannot search "${path}"`,
  );
});
