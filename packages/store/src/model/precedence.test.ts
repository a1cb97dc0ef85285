import { describe, expect, test } from 'vitest';
import { household, send, sync } from '../fixtures/devices.ts';
import { stateOf } from '../fixtures/plain-library.ts';
import { defineSchema, entity, field } from '../index.ts';
import { replicaOf } from '../replica.ts';

const theme = (fallback) => field.enum(['dark', 'light', 'sepia']).default(fallback);
const v1 = defineSchema({
  version: 1,
  entities: { book: entity({ stars: field.text().optional(), theme: theme('light') }) },
});
const second = (fields, transform = {}) =>
  defineSchema({
    version: 2,
    entities: { book: entity(fields) },
    migrations: [{ version: 2, transform: { book: transform } }],
  });
const v2 = second(
  { stars: field.text().optional(), rating: field.number().default(0), theme: theme('light') },
  { rating: ({ stars }) => stars?.length },
);

async function devices(...schemas) {
  const { device } = household();
  const opened = [];
  for (const schema of schemas) opened.push(await device({ schema }));
  return opened;
}

describe('a default', () => {
  test.each([
    ['a create', ({ book }) => book.create({ id: 'x', theme: 'dark' })],
    ['an edit', ({ book }) => book.update(book.create({ id: 'x' }), { theme: 'dark' })],
    ['sample data', ({ store, book }) => store.seed(() => book.create({ id: 'x', theme: 'dark' }))],
  ])('loses to %s that came before it', async (_, choose) => {
    const [laptop, phone] = await devices(v1, v1);
    choose(laptop);
    phone.book.create({ id: 'x', stars: '*' });
    await sync(laptop, phone);
    for (const { book } of [laptop, phone])
      expect(book.get('x')).toMatchObject({ theme: 'dark', stars: '*' });
  });

  test('wins when a user chose it', async () => {
    const [laptop, phone] = await devices(v1, v1);
    laptop.book.create({ id: 'x', theme: 'sepia' });
    phone.book.create({ id: 'x', theme: 'light' });
    await sync(laptop, phone);
    expect(laptop.book.get('x').theme).toBe('light');
  });

  test('loses also when the id was deleted before, or when undo has put it back', async () => {
    const [laptop, phone] = await devices(v1, v1);
    laptop.book.delete(laptop.book.create({ id: 'x' }));
    await sync(laptop, phone);
    laptop.book.create({ id: 'x', theme: 'dark' });
    laptop.book.create({ id: 'y', theme: 'dark' });
    phone.book.create({ id: 'x' });
    phone.book.delete(phone.book.create({ id: 'y' }));
    phone.store.undo();
    await sync(laptop, phone);
    expect(phone.book.list().map((book) => book.theme)).toEqual(['dark', 'dark']);
  });

  test('hides a late edit of a deleted namesake, and still loses to a choice', async () => {
    const [laptop, phone] = await devices(v1, v1);
    laptop.book.create({ id: 'x' });
    await sync(laptop, phone);
    laptop.book.delete('x');
    const deletion = await stateOf(laptop.store);
    laptop.book.create({ id: 'x', theme: 'dark' });
    phone.book.update('x', { theme: 'sepia', stars: '*' });
    await replicaOf(phone.store).merge(deletion);
    phone.book.create({ id: 'x' });
    expect(phone.book.get('x').theme).toBe('light');
    await sync(laptop, phone);
    for (const { book } of [laptop, phone])
      expect([book.get('x').theme, book.get('x').stars]).toEqual(['dark', undefined]);
  });

  test('stays as it was stored when a later version has another', async () => {
    const [before] = await devices(v1);
    for (const id of ['x', undefined]) before.book.create({ id });
    const { book } = await before.restart({ schema: second({ theme: theme('dark') }) });
    expect(book.list().map((one) => one.theme)).toEqual(['light', 'light']);
  });
});

describe('a transform', () => {
  const seed = ({ store, book }, fields) => store.seed(() => book.create({ id: 'x', ...fields }));

  test('of a user’s write beats sample data, and one of sample data does not', async () => {
    const [old, next] = await devices(v1, v2);
    seed(old, { stars: '*' });
    seed(next, { rating: 2 });
    await sync(old, next);
    expect(next.book.get('x').rating).toBe(2);
    old.book.update('x', { stars: '*****' });
    await sync(old, next);
    seed(next, { rating: 2 });
    expect(next.book.get('x').rating).toBe(5);
    next.book.delete('x');
    next.store.undo();
    expect(next.book.get('x').rating).toBe(5);
    await sync(old, next);
    old.store.undo();
    await sync(old, next);
    expect(next.book.get('x').rating).toBe(2);
  });

  test('of a user’s write beats the default of a record that the new version made', async () => {
    const [old, next] = await devices(v1, v2);
    old.book.create({ id: 'x', stars: '**' });
    next.book.create({ id: 'x' });
    const id = next.book.create({ stars: '*' });
    await sync(old, next);
    expect([next.book.get('x').rating, next.book.get(id).rating]).toEqual([2, 0]);
    old.book.update(id, { theme: 'dark' });
    await sync(old, next);
    expect(next.book.get(id).rating).toBe(0);
    old.book.update(id, { stars: '***' });
    await sync(old, next);
    expect(next.book.get(id).rating).toBe(3);
  });

  test.each([
    [({ stars }) => stars?.length ?? -1, -1],
    [({ stars }) => stars?.length, undefined],
  ])('of a field that a user cleared beats sample data', async (rating, expected) => {
    const [old, next] = await devices(
      v1,
      second({ rating: field.number().optional() }, { rating }),
    );
    seed(old, { stars: '*' });
    old.book.update('x', { stars: undefined });
    await sync(old, next);
    seed(next, { rating: 2 });
    expect(next.book.get('x').rating).toBe(expected);
  });

  test('of sample data beats a default, unless the new version seeded both', async () => {
    const [old, next, alone] = await devices(v1, v2, v2);
    seed(old, { stars: '**' });
    next.book.create({ id: 'x' });
    seed(alone, { stars: '**' });
    await sync(old, next);
    expect([next, alone].map(({ book }) => book.get('x').rating)).toEqual([2, 0]);
  });

  test('loses to a user’s write, of the default too', async () => {
    const [old, next] = await devices(v1, v2);
    const id = next.book.create({ rating: 0 });
    await send(next, old);
    old.book.update(id, { stars: '***' });
    await send(old, next);
    expect(next.book.get(id).rating).toBe(0);
  });

  test('converts a field in place, and leaves the new values alone', async () => {
    const [before] = await devices(v1);
    before.book.create({ stars: '***' });
    const schema = second({ stars: field.number() }, { stars: ({ stars }) => stars.length });
    const { book } = await before.restart({ schema });
    book.create({ stars: 5 });
    expect(book.list().map(({ stars }) => stars)).toEqual([3, 5]);
  });
});

test.each([
  ['a new required field', second({ pages: field.number() })],
  ['a new type', second({ stars: field.number() })],
  ['a transform with no result', second({ pages: field.number() }, { pages: () => undefined })],
])('records that %s hides are reported, on opening and on arrival', async (_, schema) => {
  const [before, old] = await devices(v1, v1);
  for (const { book } of [before, before, old]) book.create({ stars: '*' });
  const after = await before.restart({ schema });
  await send(old, after);
  expect(after.errors.splice(0).map(({ code, message }) => [code, message.split(':')[0]])).toEqual([
    ['records-hidden', '2 records are hidden'],
    ['records-hidden', 'A record is hidden'],
  ]);
  expect((await after.restart({ schema: v1, onError() {} })).book.count().value).toBe(3);
});
