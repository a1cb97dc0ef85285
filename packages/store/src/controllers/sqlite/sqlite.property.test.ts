import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { fold, searchWords } from '../../text/fold.ts';
import { memoryController } from '../memory/memory-controller.ts';
import { Connection } from './connection.ts';
import { sqliteController } from './sqlite-controller.ts';

const SEED = Number(process.env.SEED ?? 20_262);
const SCALE = Number(process.env.PROPERTY_SCALE ?? 1);

const [TITLE, NOTE, DONE, DAY] = [0, 1, 2, 3];
const columns = [
  { kind: 'text', nullable: true },
  { kind: 'text', nullable: true },
  { kind: 'boolean', nullable: false },
  { kind: 'number', nullable: true },
];
const layout = {
  tables: [{ columns, search: [TITLE, NOTE], indexes: [[DONE, DAY]] }],
  relations: [{ from: 0, to: 0 }],
};
const ALL = { op: 'and', of: [] };
const EVERYTHING = { table: 0, where: ALL, search: [], order: [], offset: 0, limit: Infinity };
const NEWEST = { ...EVERYTHING, order: [{ column: DAY, descending: true }] };

const sqlite = sqliteController();
async function open(rows, options = {}, controller = sqlite) {
  const database = await controller.open({ layout, ...options });
  onTestFinished(() => database.close());
  for (const row of rows) database.putRow(0, row);
  return database;
}

const rowOf = (n, title, day = n) => ({
  id: `r${n}`,
  visible: true,
  values: [title, null, n % 2, day],
  state: `state ${n >> 3}`,
});
const numbered = (count, title) => Array.from({ length: count }, (_, n) => rowOf(n, title(n)));

test('long lists and searches of them equal a plain scan, through every kind of write', async () => {
  const size = 1100;
  const of = fc.constantFrom;
  const unit = of('a', 'a', 'a', 'B', 'c', 'É', 'ж', '東', '😀', '1', '/', '.', ' ', '\0');
  const text = fc.string({ unit, maxLength: 12, size: 'max' });
  const id = fc.nat(size + 20).map((n) => `r${n}`);
  const row = fc.record({
    id,
    visible: of(true, true, true, true, true, false),
    values: fc.tuple(text, fc.option(text), of(0, 1), of(null, 0, 1, 2.5, 2 ** 40, -(2 ** 60))),
    state: of('one', 'one', 'one', 'one', '', '\x02', '7'),
  });
  const rows = fc.sample(row, { seed: SEED, numRuns: size }).map((r, n) => ({ ...r, id: `r${n}` }));
  const databases = [await open(rows), await open(rows, {}, memoryController())];

  const linked = { op: 'linked', relation: 0 };
  const listing = fc.record({
    where: of(
      ALL,
      { op: 'in', column: DONE, values: new Set([1]) },
      { op: 'in', column: DONE, values: new Set([0, 1]) },
      { op: 'gte', column: DAY, value: 0 },
      { op: 'not', of: { ...linked, side: 'from' } },
      { op: 'not', of: { ...linked, side: 'to' } },
    ),
    order: of(DAY, DAY, TITLE, 'id').chain((column) =>
      fc.boolean().map((descending) => [{ column, descending }]),
    ),
  });
  const question = fc.record({
    search: fc.string({ unit, maxLength: 4 }).map(searchWords),
    offset: of(0, 0, 3),
    limit: of(Infinity, Infinity, 10),
  });
  const write = fc.oneof(
    row.map((each) => (database) => database.putRow(0, each)),
    fc.tuple(id, id, fc.boolean()).map(([from, to, visible]) => (database) => {
      if (!database.getRow(0, from) || !database.getRow(0, to)) return;
      database.putLink(0, { from, to, visible, state: 'one' });
    }),
    id.map((each) => (database) => {
      for (const side of ['from', 'to'])
        for (const { from, to } of database.linksOf(0, side, each))
          database.removeLink(0, from, to);
      database.removeRow(0, each);
    }),
  );
  const step = fc.tuple(fc.array(write, { maxLength: 4 }), question);

  fc.assert(
    fc.property(listing, fc.array(step, { minLength: 8, maxLength: 8 }), (asked, steps) => {
      for (const [writes, window] of [[[], {}], ...steps]) {
        const plan = { ...EVERYTHING, ...asked, ...window };
        const [actual, expected] = databases.map((database) => {
          for (const each of writes) each(database);
          return [database.ids(plan).join(), database.count(plan)];
        });
        expect(actual).toEqual(expected);
      }
    }),
    { seed: SEED, numRuns: 25 * SCALE, endOnFailure: true },
  );
  const [actual, expected] = databases.map((database) =>
    [...database.allRows(0), ...database.allLinks(0)]
      .map(({ id, from, to, visible, values, state }) =>
        JSON.stringify([id, from, to, visible, values, state]),
      )
      .sort(),
  );
  expect(actual).toEqual(expected);
});

test('a link is found exactly when it was put, in whatever order rows get their links', async () => {
  const rows = numbered(300, () => '');
  const id = fc.nat(5).map((n) => `r${n}`);
  const step = fc.oneof(
    { weight: 12, arbitrary: fc.tuple(id, id).map((pair) => [pair]) },
    id.map((from) => rows.map((to) => [from, to.id])),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 12, size: 'max' }), async (steps) => {
      const database = await open(rows);
      const put = new Set();
      for (const [from, to] of [...steps.flat(), ...steps.flat()]) {
        expect(database.getLink(0, from, to) !== undefined).toBe(put.has(`${from} ${to}`));
        database.putLink(0, { from, to, visible: true, state: 'one' });
        put.add(`${from} ${to}`);
      }
    }),
    { seed: SEED, numRuns: 20 * SCALE },
  );
});

test('search finds any part of long texts, with more distinct words than one dictionary holds', async () => {
  const word = (n) => [...n.toString(26)].map((d) => (parseInt(d, 26) + 10).toString(36)).join('');
  const words = (from, count) => Array.from({ length: count }, (_, n) => word(from + n)).join('-');
  const rows = numbered(1100, (n) =>
    (n === 700 ? words(63_000, 20_000) : `é${words(n * 90, 90)}`).toUpperCase(),
  );
  const database = await open(rows);
  const texts = rows.map(({ values }) => fold(values[TITLE]));
  for (const n of [0, 511, 512, 700, 780, 1023, 1099]) {
    for (const part of [texts[n].slice(-4), texts[n].slice(0, 9), texts[n].slice(101, 130)]) {
      const expected = rows.filter((_, at) => texts[at].includes(part)).map(({ id }) => id);
      expect(database.ids({ ...NEWEST, search: [part] })).toEqual(expected.reverse());
    }
  }
});

test('typing a search of a list that is shown runs no SQL, and after an edit reads few rows', async () => {
  const database = await open(numbered(3000, (n) => `Title ${n}`));
  database.ids(NEWEST);
  while (database.warm());
  const statements = vi.spyOn(Connection.prototype, 'all');
  onTestFinished(() => statements.mockRestore());
  const count = (word) => database.ids({ ...NEWEST, search: [word] }).length;
  expect(['1', '12', '123', '12', 't'].map(count)).toEqual([1542, 159, 13, 159, 3000]);
  expect(statements).not.toHaveBeenCalled();

  database.putRow(0, rowOf(5, 'Title 5', 9000));
  expect(database.ids({ ...NEWEST, search: ['t'] })[0]).toBe('r5');
  expect(JSON.stringify(statements.mock.results).length).toBeLessThan(3000);
});

test('an image is of the moment when it was asked for, whatever is written while it is copied', async () => {
  const rows = numbered(500, (n) => `${n}`.padEnd(10_000, '.'));
  // A storage may give a Buffer, whose `slice` does not copy.
  const database = await open([], {
    image: Buffer.from(await (await open(rows)).image(async () => {})),
  });
  let pauses = 0;
  const image = await database.image(async () => {
    pauses++;
    for (const { id } of rows) database.removeRow(0, id);
    // Taking another image is what makes SQLite write its pages out.
    await database.image(async () => {});
  });
  expect(pauses).toBeGreaterThan(1);
  expect(database.count(EVERYTHING)).toBe(0);
  const copy = await open([rowOf(500, 'Added later')], { image });
  expect([...copy.allRows(0)]).toEqual([...rows, rowOf(500, 'Added later')]);
});

test('lists that differ only in the sign of an infinite bound are told apart', async () => {
  const database = await open(numbered(500, () => ''));
  const below = (value) => database.ids({ ...NEWEST, where: { op: 'lt', column: DAY, value } });
  expect([below(Infinity).length, below(-Infinity).length]).toEqual([500, 0]);
});

test('an index that starts with a boolean orders a list that takes either value, or leaves it open', async () => {
  const database = await open([]);
  const statements = vi.spyOn(Connection.prototype, 'all');
  onTestFinished(() => statements.mockRestore());
  for (const where of [ALL, { op: 'in', column: DONE, values: new Set([0, 1]) }]) {
    database.ids({ ...NEWEST, where, limit: 10 });
    const [sql, values] = statements.mock.lastCall;
    const plan = String(statements.mock.contexts[0].all(`EXPLAIN QUERY PLAN ${sql}`, values));
    expect(plan).toContain('MERGE');
    expect(plan).not.toContain('TEMP B-TREE FOR ORDER BY');
  }
});

test('many long texts are scanned and searched without being joined into one string', async () => {
  const rows = numbered(40, (n) => `${n} end`.padStart(100_000, '.'));
  const database = await open(rows);
  const statements = vi.spyOn(Connection.prototype, 'all');
  onTestFinished(() => statements.mockRestore());
  expect([...database.allRows(0)]).toEqual(rows);
  expect(database.ids({ ...NEWEST, search: ['.39', 'end'] })).toEqual(['r39']);
  const longest = Math.max(...statements.mock.results.map(({ value }) => String(value).length));
  expect(longest).toBeLessThan(1_200_000);
});

test('rows that are created together store their state once', async () => {
  const state = 'x'.repeat(200);
  const database = await open(numbered(2000, () => '').map((row) => ({ ...row, state })));
  const image = await database.image(async () => {});
  expect(image.length).toBeLessThan((2000 * state.length) / 2);
  expect((await open([], { image })).getRow(0, 'r1999').state).toBe(state);
});
