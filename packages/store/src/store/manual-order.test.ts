import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { schema } from '../fixtures/board.ts';
import { household, sync } from '../fixtures/devices.ts';
import { controllers, counting, open, watch } from '../fixtures/library.ts';
import { stateLines } from '../fixtures/plain-library.ts';
import { defineSchema, entity } from '../index.ts';

const byPlace = { orderBy: { place: 'asc' } };
const order = ({ card }) => card.ids(byPlace).value.join('');
const places = ({ card }) => card.list(byPlace).map(({ place }) => place);
const longest = (device) => Math.max(...places(device).map(({ length }) => length));
const create = ({ card }, ids) => [...ids].forEach((id) => card.create({ id }));

describe.each(controllers)('on %s', (_, controller) => {
  const board = (options = {}) => open({ schema, controller, ...options });

  test('create appends, move rearranges, and undo takes a move back', async () => {
    const one = await board();
    const { card, store } = one;
    create(one, 'dcba');
    const values = watch(card.ids(byPlace));
    card.move('a', 'place', { before: 'd' });
    card.move(['b', 'a'], 'place', { after: 'd' });
    card.move('d', 'place', { after: 'c' });
    create(one, 'e');
    while (order(one) !== 'adcb') store.undo();
    expect(values.map((ids) => ids.join('')).join(' ')).toBe(
      'dcba adcb dbac bacd bacde bacd dbac adcb',
    );
  });

  test('a move to where a record is, or with one that is gone, writes nothing', async () => {
    const one = await board();
    create(one, 'abc');
    const before = await stateLines(one.store);
    for (const to of [{ after: 'a' }, { before: 'b' }, { before: 'c' }, { after: 'gone' }])
      one.card.move(['b', 'gone'], 'place', to);
    expect(await stateLines(one.store)).toEqual(before);
  });

  test('any moves give the order that an array would, whatever the places were', async () => {
    const { card } = await board({ undoLimit: 0 });
    const odd = ['', '0', '00', 'a', 'a0', 'a9', 'a10', 'B', 'é', '~', 'zzzzzzzzzz', '\uffff', '-'];
    const ids = [...'abcdef'];
    const id = fc.constantFrom(...ids);
    const given = fc.array(fc.constantFrom(undefined, ...odd), { minLength: 6, maxLength: 6 });
    const moves = fc.array(fc.tuple(fc.uniqueArray(id, { maxLength: 3 }), id, fc.boolean()));
    const property = fc.property(given, moves, (starts, all) => {
      card.delete([...ids, 'g']);
      for (const [at, place] of starts.entries()) card.create({ id: ids[at], place });
      let expected = ids.toSorted((a, b) => (card.get(a).place < card.get(b).place ? -1 : 0));
      for (const [moved, anchor, isAfter] of all) {
        const at = expected.indexOf(anchor) + Number(isAfter);
        const others = (some) => some.filter((one) => !moved.includes(one));
        expected = [...others(expected.slice(0, at)), ...moved, ...others(expected.slice(at))];
        card.move(moved, 'place', isAfter ? { after: anchor } : { before: anchor });
      }
      card.create({ id: 'g' });
      expect(card.ids(byPlace).value).toEqual([...expected, 'g']);
    });
    fc.assert(property, { seed: 13, numRuns: 150 });
  });

  test('two devices that move cards into one gap get distinct places, each run in one piece', async () => {
    const { device } = household();
    const [a, b] = [await device({ schema, controller }), await device({ schema })];
    create(a, 'abcdef');
    await sync(a, b);
    a.card.move(['c', 'd'], 'place', { after: 'a' });
    b.card.move(['e', 'f'], 'place', { before: 'b' });
    create(b, 'g');
    create(a, 'h');
    await sync(a, b);
    expect(['acdefbgh', 'aefcdbgh']).toContain(order(a));
    expect(places(b)).toEqual(places(a));
    expect(new Set(places(a)).size).toBe(8);
  });

  test('create appends after the cards of a device whose clock is ahead', async () => {
    const { device } = household();
    const [a, b] = [await device({ schema, controller }), await device({ schema, skew: 1e10 })];
    create(a, 'c');
    create(b, 'b');
    await sync(a, b);
    create(a, 'a');
    const again = await a.restart();
    create(again, '0');
    expect(order(again)).toBe('cba0');
  });

  test('records from before the field are in the order of creation, and move one by one', async () => {
    const { device } = household();
    const bare = defineSchema({ version: 1, entities: { card: entity({}) } });
    const old = await device({ schema: bare, controller });
    create(old, 'z');
    old.store.transaction(() => create(old, 'abcd'));
    const [a, b] = [await old.restart({ schema }), await device({ schema })];
    await sync(a, b);
    const changes = [];
    a.card.watch(({ updated }) => changes.push(updated));
    a.card.move('d', 'place', { before: 'b' });
    expect(changes).toEqual([['d']]);
    b.card.move('c', 'place', { before: 'z' });
    create(b, '0');
    await sync(a, b);
    expect([order(a), order(b)]).toEqual(['czadb0', 'czadb0']);
    a.store.undo();
    expect(order(a)).toBe('czabd0');
  });

  test('appending asks the table once, and places stay short', async () => {
    const counted = counting(controller);
    const one = await board({ controller: counted.controller });
    const { ids } = counted.during(() => {
      for (const length of [2000, 1, 1, 1, 1]) {
        const add = () => one.card.update(one.card.create({}), { name: 'New' });
        one.store.transaction(() => Array.from({ length }, add), { undoable: false });
      }
    });
    expect([ids, longest(one)]).toEqual([1, 15]);
    expect(one.card.ids(byPlace).value).toEqual(one.card.ids({ orderBy: { id: 'asc' } }).value);
  });
});

test.each([
  ['after one card', () => ({ after: 'a' })],
  ['before one card', () => ({ before: 'b' })],
  ['to the front', (ids) => ({ before: ids[0] })],
  ['to the end', (ids) => ({ after: ids.at(-1) })],
])('a thousand moves %s keep the places short', async (_, where) => {
  const one = await open({ schema, controller: controllers[1][1] });
  create(one, 'abxy');
  for (let at = 0; at < 1000; at++)
    one.card.move('xy'[at % 2], 'place', where(one.card.ids(byPlace).value));
  expect(longest(one)).toBeLessThan(32);
});

test('sample data is in the order of its seeding, on every device and at every start', async () => {
  const { device } = household();
  const [a, b] = [await device({ schema }), await device({ schema })];
  for (const one of [a, b]) one.store.seed(() => create(one, 'cab'));
  expect(await stateLines(a.store)).toEqual(await stateLines(b.store));
  a.card.move('b', 'place', { after: 'c' });
  a.store.seed(() => create(a, 'cab'));
  expect(order(a)).toBe('cba');
});

test.each([
  ['name', { after: 'a' }, /card.name: it is no field.position\(\). Those are: place/],
  ['place', {}, /either \{ before: id \} or \{ after: id \}/],
  ['place', { before: 'a', after: 'a' }, /either/],
  ['place', 'a', /either/],
])('a move of %s to %j says what is wrong', async (name, to, message) => {
  const { card } = await open({ schema });
  expect(() => card.move('a', name, to)).toThrow(
    expect.objectContaining({ code: 'write-invalid', message: expect.stringMatching(message) }),
  );
});
