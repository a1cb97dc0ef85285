import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { searchWords } from '../../text/fold.ts';
import { filterRows, orderRows } from '../evaluate.ts';
import { memoryController } from '../memory/memory-controller.ts';
import { loadSqlite } from './load-sqlite.ts';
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
  tables: [{ columns, search: [TITLE, NOTE], indexes: [[DONE, DAY], [TITLE]] }],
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
  const size = 600;
  const of = fc.constantFrom;
  const unit = of('a', 'a', 'a', 'B', 'c', 'É', 'ж', '東', '😀', '1', '’', "'", ' ', '\0');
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
    order: of(DAY, TITLE, NOTE, 'id').chain((column) =>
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

test('any text is kept, matched, searched and ordered by its code units', async () => {
  const unit = fc.constantFrom(
    ...'a\0\x01"\\ا\ud7ff\ud800-\ud83e-\udd26-\udfff\ue000\ufeff\uffff'.split(''),
  );
  const text = fc.string({ unit, maxLength: 3 });
  const texts = fc.array(text, { minLength: 1, maxLength: 12, size: 'max' });
  await fc.assert(
    fc.asyncProperty(texts, texts, async (held, asked) => {
      const rows = held.map((each, n) => ({
        id: `${n.toString(16)}${each.replace(/\p{Cc}/gu, '')}`,
        visible: true,
        values: [each, each, 0, null],
        state: each,
      }));
      const database = await open(rows);
      expect([...database.allRows(0)]).toEqual(rows);
      const plans = [TITLE, NOTE].flatMap((column) => [
        { where: { op: 'in', column, values: new Set(asked) } },
        { where: { op: 'gt', column, value: asked[0] }, order: [{ column, descending: false }] },
      ]);
      for (const part of [...plans, { search: searchWords(asked[0]) }]) {
        const plan = { ...EVERYTHING, ...part };
        const selected = filterRows(database, layout.tables[0], plan, rows);
        expect(database.ids(plan)).toEqual(orderRows(layout.tables[0], plan, selected));
      }
    }),
    { seed: SEED, numRuns: 150 * SCALE },
  );
});

test('a filter of any size is answered', async () => {
  const database = await open(numbered(5, (n) => `Title ${n}`));
  const from = (value) => ({ op: 'gte', column: DAY, value });
  for (const size of [130, 390, 3000]) {
    const wide = { op: 'or', of: Array.from({ length: size }, (_, n) => from(3 + n)) };
    const fractions = Array.from({ length: size }, (_, n) => 3 + n / 2);
    let deep = from(3);
    for (let n = 0; n < Math.min(size, 1200); n++) deep = { op: 'not', of: deep };
    for (const where of [wide, deep, { op: 'in', column: DAY, values: new Set(fractions) }]) {
      const plan = { ...NEWEST, where, search: ['title'] };
      expect([database.ids(plan), database.count(plan)]).toEqual([['r4', 'r3'], 2]);
    }
  }
});

test('an image holds nothing of deleted or overwritten text, and shrinks', async () => {
  const secret = (n) => `Marzipan${'x'.repeat(n % 50 === 0 ? 9000 : n % 90)}`;
  const database = await open(numbered(1500, (n) => (n % 3 === 0 ? `Kept ${n}` : secret(n))));
  for (let n = 0; n < 300; n++)
    database.putLink(0, { from: 'r0', to: `r${n * 3}`, visible: true, state: secret(n) });
  const before = database.image();
  expect(Buffer.from(before).includes('marzipan')).toBe(true);

  for (const { from, to } of database.allLinks(0)) database.removeLink(0, from, to);
  for (let n = 0; n < 1500; n += 3) {
    database.removeRow(0, `r${n + 1}`);
    database.putRow(0, rowOf(n + 2, 'Overwritten'));
  }
  const image = database.image();
  expect(/arzipan/.test(Buffer.from(image).toString('latin1'))).toBe(false);
  expect(image.length).toBeLessThan(before.length / 4);
  expect([...(await open([], { image })).allRows(0)]).toEqual([...database.allRows(0)]);
});

test('a query goes by its most selective index', async () => {
  const database = await open([]);
  const prepare = vi.spyOn((await loadSqlite(undefined)).Database.prototype, 'prepare');
  onTestFinished(() => prepare.mockRestore());
  const undone = { op: 'in', column: DONE, values: new Set([0]) };
  function planOf(...conditions) {
    database.ids({ ...NEWEST, where: { op: 'and', of: conditions }, limit: 50 });
    const [{ values }] = prepare.mock.contexts[0].exec(
      `EXPLAIN QUERY PLAN ${prepare.mock.lastCall[0]}`,
    );
    return values.map((step) => step.at(-1)).join('\n');
  }
  const many = new Set('abcdefgh');
  expect(planOf()).toMatch(/^SCAN t0 USING .*INDEX t0_2/);
  expect(planOf(undone)).toMatch(/^SEARCH t0 USING .*INDEX t0_0 /);
  expect(planOf(undone, { op: 'in', column: TITLE, values: new Set('a') })).toMatch(/INDEX t0_1 /);
  expect(planOf(undone, { op: 'in', column: 'id', values: many })).toMatch(
    /^SEARCH t0 .*\(id=\?\)/,
  );
  for (const side of ['from', 'to']) {
    const plan = planOf(undone, { op: 'linked', relation: 0, side, ids: new Set('a') });
    expect(plan).toMatch(/^SEARCH t0 .*\(id=\?\)/);
    expect(plan).not.toContain('SCAN');
  }
});
