import fc from 'fast-check';
import { expect, test } from 'vitest';
import { mapController } from '../../fixtures/map-controller.ts';
import { searchWords } from '../../text/fold.ts';
import { EVERYTHING, layout, noPause, open, KIND, TITLE } from './fixtures/tables.ts';

const SEED = Number(process.env.SEED ?? 20_263);
const SCALE = Number(process.env.PROPERTY_SCALE ?? 1);

const of = fc.constantFrom;
const unit = of(
  ...['a', 'a', 'b', 'B', 'z', '1', '0', ' ', '\n', '\0', '@', '`', '[', '{', 'É', 'é', 'ß', 'ÿ'],
  ...['Ж', 'ж', '東', '😀', '\ud83d', '\ude00', '\uffee', '\ufffd', '\ufeff', '\u0301', 'か\u3099'],
);
const text = fc.string({ unit, maxLength: 5 });
const small = of(0, 1, 2, 3, 7, -1);
const large = of(-0, 0.5, 2 ** 25 - 2, 2 ** 25, 2 ** 32 - 2, 2 ** 32, 2 ** 53, -1e300, 5e-324);
const number = fc.oneof({ weight: 6, arbitrary: small }, large);
const code = of('', 'a', 'A', 'b', '😀', '\uffee', '\ud83d');
const VALUES = [text, text, number, number, of(0, 1), code];
const AWKWARD_IDS = ['😀', '\uffee', '\ud83d', 'é', 'éa', 'Z', 'r', '東'];

function arbitraries(size) {
  const idAt = (n) => AWKWARD_IDS[n] ?? `r${n}`;
  const id = fc.nat(size + 10).map(idAt);
  const table = of(0, 1);
  const row = fc.record({
    id,
    visible: of(true, true, true, true, false),
    values: fc.tuple(...VALUES.map((value) => fc.option(value))),
    state: fc.oneof(of('one', 'two', ''), text),
  });
  const column = of('id', 0, 1, 2, 3, 4, 5);
  const operand = (at) => (at === 'id' ? id : VALUES[at]);
  const setOf = (value) =>
    fc.array(value, { maxLength: 20, size: 'max' }).map((all) => new Set(all));
  const fewOf = (value) =>
    fc.oneof(
      value.map((one) => new Set([one])),
      setOf(value),
    );
  const leaf = (at) =>
    fc.oneof(
      column.chain((c) => fc.record({ op: of('in'), column: of(c), values: fewOf(operand(c)) })),
      column.chain((c) =>
        fc.record({ op: of('gt', 'gte', 'lt', 'lte'), column: of(c), value: operand(c) }),
      ),
      fc.record({ op: of('present'), column }),
      fc
        .tuple(
          at === 0 ? of([0, 'from'], [1, 'from'], [1, 'to']) : of([0, 'to']),
          fc.option(fewOf(id), { nil: undefined }),
        )
        .map(([[relation, side], ids]) => ({ op: 'linked', relation, side, ids })),
    );
  const group = (part) => fc.record({ op: of('and', 'or'), of: fc.array(part, { maxLength: 3 }) });
  const nested = (part) => fc.oneof(part, group(part), fc.record({ op: of('not'), of: part }));
  const planOn = (at) =>
    fc.record({
      table: of(at),
      where: fc.oneof(of(EVERYTHING.where), leaf(at), nested(nested(leaf(at)))),
      search: fc.oneof(of([]), fc.string({ unit, maxLength: 3 }).map(searchWords)),
      order: fc.array(fc.record({ column, descending: fc.boolean() }), { maxLength: 3 }),
      offset: of(0, 0, 0, 3),
      limit: of(Infinity, Infinity, 0, 1, 5),
    });
  const pair = fc.tuple(of(0, 1), id, id);
  const write = fc.oneof(
    { weight: 3, arbitrary: fc.tuple(of('put'), table, row) },
    { weight: 3, arbitrary: fc.tuple(of('link'), pair, fc.boolean(), of('one', '', '\ud800')) },
    fc.tuple(of('remove'), table, id),
    fc.tuple(of('unlink'), table, id),
  );
  return { idAt, id, row, pair, write, plan: fc.oneof(planOn(0), planOn(1)) };
}

const pairOf = ({ from, to }) => JSON.stringify([from, to]);
const sorted = (items, keyOf) => [...items].sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));

function linksOf(database, table, id) {
  return layout.relations.flatMap((ends, relation) =>
    ['from', 'to']
      .filter((side) => ends[side] === table)
      .flatMap((side) => sorted(database.linksOf(relation, side, id), pairOf))
      .map((link) => ({ ...link, relation })),
  );
}

function apply(database, [op, ...args]) {
  if (op === 'put') return database.putRow(...args);
  if (op === 'link') {
    const [[relation, from, to], visible, state] = args;
    const ends = layout.relations[relation];
    if (!database.getRow(ends.from, from) || !database.getRow(ends.to, to)) return;
    return database.putLink(relation, { from, to, visible, state });
  }
  const links = linksOf(database, ...args).slice(0, op === 'unlink' ? 1 : Infinity);
  for (const { relation, from, to } of links) database.removeLink(relation, from, to);
  if (op === 'remove') database.removeRow(...args);
}

function everything(database) {
  return [0, 1].map((at) => [
    sorted(database.allRows(at), ({ id }) => id),
    sorted(database.allLinks(at), pairOf),
  ]);
}

async function openBoth(size) {
  const { idAt, row, write } = arbitraries(size);
  const both = [await open(), await mapController().open({ layout })];
  const rows = fc.sample(row, { seed: SEED, numRuns: size });
  const writes = fc.sample(write, { seed: SEED, numRuns: size });
  for (const database of both) {
    for (const [n, each] of rows.entries())
      for (const table of [0, 1]) database.putRow(table, { ...each, id: idAt(n) });
    for (const each of writes) apply(database, each);
  }
  return both;
}

function expectSameAnswers([actual, expected], plan) {
  const answer = (database) => [database.ids(plan).join('|'), database.count(plan)];
  expect(answer(actual)).toEqual(answer(expected));
}

test.each([
  [0, 30],
  [12, 40],
  [200, 25],
])('with %i rows, every answer is that of plain maps, through writes and images', (size, runs) => {
  const { id, pair, write, plan } = arbitraries(size);
  const writes = fc.array(write, { maxLength: 20, size: 'max' });
  const step = fc.record({
    writes,
    then: of('nothing', 'nothing', 'image', 'reopen'),
    meanwhile: writes,
    plans: fc.array(plan, { minLength: 8, maxLength: 8 }),
    id,
    pair,
  });
  return fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 5, maxLength: 5 }), async (steps) => {
      const both = await openBoth(size);
      const writeBoth = (all) => both.forEach((it) => all.forEach((each) => apply(it, each)));
      for (const { writes, then, meanwhile, plans, id, pair } of steps) {
        writeBoth(writes);
        if (then !== 'nothing') {
          const image = await both[0].image(noPause);
          // One byte in front leaves nothing aligned.
          if (then === 'reopen') both[0] = await open(Buffer.from([0, ...image]).subarray(1));
        }
        writeBoth(meanwhile);
        for (const each of plans) expectSameAnswers(both, each);
        const [actual, expected] = both.map((it) => [
          [0, 1].map((table) => [it.getRow(table, id), linksOf(it, table, id)]),
          it.getLink(...pair),
        ]);
        expect(actual).toEqual(expected);
      }
      expect(everything(both[0])).toEqual(everything(both[1]));
    }),
    { seed: SEED, numRuns: runs * SCALE, endOnFailure: true },
  );
});

test('thousands of rows stay right while images overlap, idle time packs and writes go on', async () => {
  const size = 6500;
  const { write, plan } = arbitraries(size);
  const both = await openBoth(size);
  const [database, model] = both;
  const writes = fc.sample(write, { seed: SEED + 1, numRuns: 6000 });
  const plans = fc.sample(plan, { seed: SEED, numRuns: 60 * SCALE });
  function go(count, queries) {
    for (const each of writes.splice(0, count)) for (const it of both) apply(it, each);
    for (const each of plans.splice(0, queries * SCALE)) expectSameAnswers(both, each);
  }

  let pauses = 0;
  const pause = async () => go(30, Number(++pauses < 10));
  const [first, firstImage] = [JSON.stringify(everything(model)), database.image(pause)];
  go(300, 2);
  const [second, secondImage] = [JSON.stringify(everything(model)), database.image(pause)];
  expect(JSON.stringify(everything(await open(await firstImage)))).toBe(first);
  expect(JSON.stringify(everything(await open(await secondImage)))).toBe(second);
  expect(pauses).toBeGreaterThan(10);

  // These leave indexes behind, which later packing has to keep up.
  const unindexed = [TITLE, KIND].map((column) => ({
    ...EVERYTHING,
    table: 1,
    order: [{ column, descending: true }],
  }));
  for (const each of unindexed) expectSameAnswers(both, each);
  go(3000, 15);
  let slices = 0;
  while (database.warm()) go(50, Number(++slices < 5));
  expect(slices).toBeGreaterThan(0);
  go(100, 60);
  for (const each of unindexed) expectSameAnswers(both, each);
  expect(JSON.stringify(everything(database))).toBe(JSON.stringify(everything(model)));
});

test('rows with many links keep each of them once', async () => {
  const { idAt } = arbitraries(60);
  const pair = fc.tuple(of(1), fc.nat(2).map(idAt), fc.nat(59).map(idAt));
  const both = await openBoth(60);
  const pairs = fc.sample(pair, { seed: SEED, numRuns: 900, unbiased: true });
  for (const [n, each] of pairs.entries()) {
    expect(both[0].getLink(...each)).toEqual(both[1].getLink(...each));
    for (const it of both) {
      if (n % 4 === 0) it.removeLink(...each);
      else apply(it, ['link', each, n % 3 > 0, `state ${n}`]);
    }
    if (n === 450) await both[0].image(noPause);
  }
  expect(both[0].linksOf(1, 'from', idAt(0)).length).toBeGreaterThan(30);
  expect(everything(both[0])).toEqual(everything(both[1]));
});

test('any run of numbers comes back exactly, whatever room it needs', async () => {
  const run = fc
    .tuple(of(0, -5, 1.7e12, -(2 ** 53) + 1, 2 ** 53 - 2 ** 34), fc.nat(33), fc.boolean())
    .chain(([base, bits, hasNulls]) => {
      const value = of(0, 1, 2 ** bits - 2, 2 ** bits - 1, 2 ** bits).map((step) => base + step);
      return fc.array(hasNulls ? fc.option(value) : value, { maxLength: 140, size: 'max' });
    });
  await fc.assert(
    fc.asyncProperty(run, async (numbers) => {
      const database = await open();
      for (const [n, value] of numbers.entries()) {
        const values = [null, null, value, n < 64 ? null : n >> 6, 0, null];
        database.putRow(1, { id: `${1000 + n}`, visible: true, values, state: '' });
      }
      const written = [...database.allRows(1)];
      expect([...(await open(await database.image(noPause))).allRows(1)]).toEqual(written);
    }),
    { seed: SEED, numRuns: 150 * SCALE },
  );
});

test('links stay right where the rows at both ends have many', async () => {
  const both = await openBoth(40);
  const { id } = arbitraries(30);
  const links = fc.sample(fc.tuple(id, id, of('one', 'two', undefined)), {
    seed: SEED,
    numRuns: 3000,
  });
  for (const [from, to, state] of links) {
    const [actual, expected] = both.map((database) => {
      const before = database.getLink(0, from, to);
      if (state) apply(database, ['link', [0, from, to], true, state]);
      else database.removeLink(0, from, to);
      return before;
    });
    expect(actual).toEqual(expected);
  }
  expect(everything(both[0])).toEqual(everything(both[1]));
});
