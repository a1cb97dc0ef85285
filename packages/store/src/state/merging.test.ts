import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseChangeSet } from '../changes.ts';
import { applyWrite, arbitraries, SHELVES } from '../fixtures/arbitraries.ts';
import { controllers, open, schema } from '../fixtures/library.ts';
import { stateLines, stateOf } from '../fixtures/plain-library.ts';
import { defineSchema, entity, field, memoryStorage, openStore } from '../index.ts';
import { replicaOf } from '../replica.ts';

const send = async (from, to) => replicaOf(to).merge(await stateOf(from));
const narrow = defineSchema({
  version: 1,
  entities: { book: entity({ title: field.number().optional() }) },
});
const clock = (n) => String(n).padStart(23, '0');

test('replicas that saw the same changes hold the same data, in any order and through any schema', async () => {
  const books = ['a', 'b', 'c'];
  const step = fc.tuple(
    fc.nat(2),
    fc.oneof(
      { weight: 3, arbitrary: fc.array(arbitraries(books).write, { maxLength: 4 }) },
      fc.constantFrom('undo', 'redo'),
      fc.nat(2),
    ),
  );
  const view = ({ entities: { book, shelf } }) => [
    book.list(),
    shelf.list(),
    SHELVES.map((has) => book.ids({ where: { lists: { has } } }).value),
    books.map((has) => book.ids({ where: { cites: { has } } }).value),
  ];
  await fc.assert(
    fc.asyncProperty(
      fc.array(step, { minLength: 15, maxLength: 40 }),
      fc.integer(),
      async (steps, seed) => {
        const start = (n, options = {}) =>
          openStore({
            schema,
            controller: controllers[n % 2][1],
            platform: { now: () => 10 ** (n + 3), random: () => n / 8 },
            ...options,
          });
        const devices = await Promise.all(
          [0, 1, 2].map((n) => start(n, { storage: memoryStorage() })),
        );
        const positions = await Promise.all(
          devices.map(async (device) => (await replicaOf(device).emit()).position),
        );
        for (const [n, action] of steps) {
          const device = devices[n];
          if (typeof action === 'number') await send(devices[action], device);
          else if (typeof action === 'string') device[action]();
          else device.transaction(() => action.forEach((write) => applyWrite(device, write)));
        }
        // A device may write in answer to an undo, and that has to go round too.
        for (let n = 0; n < 9; n++) await send(devices[n % 3], devices[(n + 1) % 3]);
        const outboxes = devices.map((device, n) =>
          replicaOf(device).outbox({ after: positions[n], maxBytes: 1e9 }),
        );
        const changes = (await Promise.all(outboxes)).flatMap((page) =>
          page.changeSets.flatMap((set) => parseChangeSet(set).changes),
        );
        const twice = [...changes, ...changes];
        const [shuffled] = fc.sample(fc.shuffledSubarray(twice, { minLength: twice.length }), {
          seed,
          numRuns: 1,
        });

        const [late, stranger, relayed] = [
          await start(4),
          await start(6, { schema: narrow }),
          await start(5),
        ];
        await replicaOf(late).merge([{ changes: shuffled }]);
        await replicaOf(stranger).merge([{ changes: shuffled.toReversed() }]);
        await send(stranger, relayed);

        const expected = await stateLines(late);
        for (const store of [...devices, stranger, relayed])
          expect(await stateLines(store)).toEqual(expected);
        for (const store of [...devices, relayed]) expect(view(store)).toEqual(view(late));
        await Promise.all([...devices, late, stranger, relayed].map((store) => store.close()));
      },
    ),
    { seed: Number(process.env.SEED ?? 7), numRuns: 40 * Number(process.env.PROPERTY_SCALE ?? 1) },
  );
});

describe.each(controllers)('on %s', (_, controller) => {
  test('an invalid value reads as the default or as missing, and a required one hides the record', async () => {
    const { store, book, shelf } = await open({ controller });
    const write = (op, n, name, fields) => ({
      op,
      clock: clock(n),
      entity: name,
      records: [['x', fields]],
    });
    const bad = {
      read: 'yes',
      rating: '5',
      format: 'film',
      meta: [{ pages: 1 }],
      due: 1e300,
      createdAt: 'x',
    };
    await replicaOf(store).merge([
      { changes: [write('create', 1, 'book', bad), write('create', 1, 'shelf', { name: 4 })] },
    ]);
    expect(book.get('x')).toStrictEqual({
      id: 'x',
      createdAt: new Date(0),
      updatedAt: new Date(0),
      code: '',
      read: false,
    });
    expect([shelf.get('x'), shelf.count().value]).toEqual([undefined, 0]);
    await replicaOf(store).merge([{ changes: [write('update', 2, 'shelf', { name: 'Hall' })] }]);
    expect(shelf.get('x').name).toBe('Hall');
    expect((await stateOf(store))[0].changes).toContainEqual(write('create', 1, 'book', bad));
  });

  test('undoing a delete brings back fields and links that this schema does not know', async () => {
    const [full, old] = [await open({ controller }), await open({ controller, schema: narrow })];
    const id = full.book.create({ title: 'Emma' });
    const has = full.shelf.create({ name: 'Hall' });
    full.book.link(id, 'lists', has);
    await send(full.store, old.store);
    old.book.delete(id);
    old.store.undo();
    await send(old.store, full.store);
    expect(full.book.list({ where: { lists: { has } } })).toMatchObject([{ title: 'Emma' }]);
  });

  test('an edit wins over a write from the future that it has seen, after a reopen too', async () => {
    const storage = memoryStorage();
    const ahead = await open({ controller, storage, platform: { now: () => 9e12 } });
    const id = ahead.book.create({ title: 'Future' });
    await ahead.store.compact();
    await ahead.store.close();
    const { book } = await open({ controller, storage });
    book.update(id, { title: 'Now' });
    expect(book.get(id).title).toBe('Now');
  });
});

test('the last possible clock does not stop later writes', async () => {
  const { store, book } = await open();
  await replicaOf(store).merge([
    { changes: [{ op: 'delete', clock: 'z'.repeat(28), entity: 'book', ids: ['x'] }] },
  ]);
  const id = book.create({});
  book.update(id, { title: 'Still' });
  expect(book.get(id).title).toBe('Still');
  expect((await stateOf(store)).map(parseChangeSet)).toHaveLength(1);
});

test.each([
  [null, 'needs a list'],
  [{ changes: [{ op: 'create', clock: 'x' }] }, 'no valid clock'],
  [{ changes: [{ op: 'move', clock: clock(1) }] }, 'unknown "op"'],
  [{ changes: [{ op: 'delete', clock: clock(1), entity: 'a', ids: ['\0'] }] }, 'ids[0]'],
  [
    {
      changes: [
        {
          op: 'update',
          clock: clock(1),
          entity: 'a',
          records: [['x', JSON.parse('{"__proto__":1}')]],
        },
      ],
    },
    'records[0]',
  ],
  [{ changes: [{ op: 'link', clock: clock(1), relation: 'r', from: 'a', pairs: [] }] }, '"to"'],
])('a malformed change set is refused by name: %#', (value, message) => {
  expect(() => parseChangeSet(value)).toThrow(message);
});
