import { expect, onTestFinished, test, vi } from 'vitest';
import { Columns } from './columns.ts';
import { DAY, DONE, EVERYTHING, KIND, layout, noPause, open, TITLE } from './fixtures/tables.ts';
import { memoryController } from './memory-controller.ts';
import { Numbers } from './numbers.ts';
import { Table } from './table.ts';
import { Texts } from './texts.ts';

const idOf = (n) => `r${String(n).padStart(5, '0')}`;
const rowOf = (n, title = `Title ${n}`, note = null, state = 'created') => ({
  id: idOf(n),
  visible: true,
  values: [title, note, n, null, n % 2, `kind ${n >> 2}`],
  state,
});

async function packed(count, row = (n) => rowOf(n)) {
  const database = await open();
  for (let n = 0; n < count; n++) database.putRow(0, row(n));
  const image = await database.image(noPause);
  return { database, image };
}

function spyOn(object, method) {
  const spy = vi.spyOn(object, method);
  onTestFinished(() => spy.mockRestore());
  return spy;
}

test('a search matches within one field of one row, and never across two', async () => {
  const rows = [
    rowOf(0, 'ab', 'cd'),
    rowOf(1, 'cd bc', 'ab'),
    rowOf(2, 'É', ''),
    rowOf(3, 'bc ab'),
  ];
  const { database } = await packed(5, (n) => rows[n] ?? rowOf(n, 'cd'));
  const find = (...search) => database.ids({ ...EVERYTHING, search });
  expect([find('abcd'), find('abc'), find('é'), find('ÿ')]).toEqual([[], [], [], []]);
  expect([find('ab', 'cd'), find('e')]).toEqual([[idOf(0), idOf(1)], [idOf(2)]]);
});

test('a long text with surrogates comes back whole, and is searched to its end', async () => {
  const row = rowOf(0, `${'😀é\ud800x'.repeat(50_000)}End`);
  const { database } = await packed(1, () => row);
  expect(database.getRow(0, row.id)).toEqual(row);
  expect(database.count({ ...EVERYTHING, search: ['xend'] })).toBe(1);
});

test('an image keeps neither the text nor the room of what was removed or replaced', async () => {
  const secret = (n) => rowOf(n, 'Sécret title', 'secret note'.repeat(50), `secret state ${n}`);
  const { database } = await packed(200, secret);
  database.putLink(1, { from: idOf(0), to: idOf(1), visible: true, state: 'secret link' });
  expect(Buffer.from(await database.image(noPause)).includes('secret link')).toBe(true);
  database.removeLink(1, idOf(0), idOf(1));
  for (let n = 1; n < 200; n++) database.removeRow(0, idOf(n));
  database.putRow(0, rowOf(0));
  expect(await database.image(noPause)).toEqual((await packed(1)).image);
});

test('rows that are created together store their state once', async () => {
  const state = 'x'.repeat(200);
  const { image } = await packed(2000, (n) => rowOf(n, '', null, state));
  expect(image.length).toBeLessThan((2000 * state.length) / 3);
});

test('an image that is cut short, too long, or of another layout is refused', async () => {
  const { image } = await packed(3);
  const refusal = { code: 'image-invalid' };
  for (let length = 0; length < image.length; length++) {
    await expect(open(image.subarray(0, length))).rejects.toMatchObject(refusal);
  }
  await expect(open(Uint8Array.from([...image, 0]))).rejects.toMatchObject(refusal);
  await expect(open(Buffer.from('SQLite format 3\0'.repeat(99)))).rejects.toMatchObject(refusal);
  const other = { ...layout, tables: layout.tables.toReversed() };
  await expect(memoryController().open({ layout: other, image })).rejects.toMatchObject(refusal);
});

test('damage to any byte of an image is refused, or leaves every row and link in place', async () => {
  const { image } = await packed(3);
  let refused = 0;
  for (let at = 0; at < image.length; at++) {
    const outcome = await open(image.with(at, image[at] ^ 0x40)).then(
      (database) => [[...database.allRows(0)].length, [...database.allLinks(1)].length],
      (error) => (refused++, error.code),
    );
    expect([[3, 0], 'image-invalid']).toContainEqual(outcome);
  }
  expect(refused).toBeGreaterThan(image.length / 3);
});

test('the caller may change an image that it was given, and opening changes none', async () => {
  const { database, image } = await packed(3);
  const copy = image.slice();
  const second = await open(image);
  second.putRow(0, rowOf(1, 'Edited'));
  await second.image(noPause);
  expect(image).toEqual(copy);
  image.fill(0);
  expect([database.getRow(0, idOf(2)), second.getRow(0, idOf(2))]).toEqual([rowOf(2), rowOf(2)]);
});

test('a pass over all rows and links meets each once, though packing renumbers them', async () => {
  const { database } = await packed(10, (n) => rowOf(10 + n));
  for (let n = 10; n < 20; n++)
    database.putLink(1, { from: idOf(n), to: idOf(19), visible: true, state: '' });
  const [rows, links] = [database.allRows(0), database.allLinks(1)];
  const seen = [[rows.next().value], [links.next().value]];
  database.putRow(0, rowOf(0));
  await database.image(noPause);
  database.putRow(0, rowOf(15, 'Edited'));
  const expected = Array.from({ length: 10 }, (_, n) =>
    rowOf(10 + n, n === 5 ? 'Edited' : undefined),
  );
  expect([...seen[0], ...rows].filter(({ id }) => id !== idOf(0))).toEqual(expected);
  expect([...seen[1], ...links].map(({ from }) => from)).toEqual(expected.map(({ id }) => id));
});

test('an image that fails, or outlives its database, does no harm', async () => {
  const database = await open();
  for (let n = 0; n < 5000; n++) database.putRow(0, rowOf(n));
  await expect(database.image(() => Promise.reject(new Error('No')))).rejects.toThrow('No');
  expect(database.warm()).toBe(true);
  const image = await database.image(async () => database.close());
  expect([database.count(EVERYTHING), (await open(image)).count(EVERYTHING)]).toEqual([0, 5000]);
});

test('idle time packs a long run of edits, and leaves a few alone', async () => {
  const { database } = await packed(3000);
  const snapshots = spyOn(Table.prototype, 'snapshot');
  database.putRow(0, rowOf(1, 'Edited'));
  expect([database.warm(), snapshots.mock.calls.length]).toEqual([false, 0]);
  for (let n = 0; n < 3000; n++) database.putRow(0, rowOf(n, 'Edited'));
  while (database.warm());
  const decoded = spyOn(Columns.prototype, 'row');
  expect(database.getRow(0, idOf(7))).toEqual(rowOf(7, 'Edited'));
  expect(decoded).toHaveBeenCalledOnce();
});

test('opening, a window, a count and a small image read few of the rows', async () => {
  const { image } = await packed(10_000);
  const [texts, numbers] = [spyOn(Texts.prototype, 'at'), spyOn(Numbers.prototype, 'at')];
  const database = await open(image);
  database.putRow(0, rowOf(5, 'Edited'));
  const where = { op: 'in', column: DONE, values: new Set([0]) };
  const order = [{ column: DAY, descending: true }];
  expect(database.ids({ ...EVERYTHING, where, order, limit: 2 })).toEqual([9998, 9996].map(idOf));
  const kind = { op: 'in', column: KIND, values: new Set(['kind 1']) };
  expect(database.ids({ ...EVERYTHING, where: kind, order })).toEqual([7, 6, 5, 4].map(idOf));
  expect(numbers.mock.calls.length).toBeLessThan(1000);
  numbers.mockRestore();
  expect(database.count({ ...EVERYTHING, where, search: ['title'] })).toBe(5000);
  await database.image(noPause);
  expect(texts.mock.calls.length).toBeLessThan(200);
});

test('a range with two bounds reads only the rows between them', async () => {
  const { database } = await packed(10_000);
  const [low, high] = [5000, 5002].map((n) => rowOf(n).values[DAY]);
  const of = [
    { op: 'gte', column: DAY, value: low },
    { op: 'lte', column: DAY, value: high },
  ];
  const slices = spyOn(Numbers.prototype, 'slice');
  expect(database.count({ ...EVERYTHING, where: { op: 'and', of } })).toBe(3);
  expect(slices.mock.results.map(({ value }) => value.length)).toEqual([3]);
});

test('looking up many texts at once decodes none, and follows edits', async () => {
  const { database } = await packed(3000, (n) => rowOf(n, n === 20 ? '' : `Title ${n}`));
  database.putRow(0, rowOf(1, 'Edited'));
  database.putRow(0, rowOf(30, 'Title 2'));
  const values = new Set(['', 'TITLE 40', ...Array.from({ length: 10 }, (_, n) => `Title ${n}`)]);
  const plan = { ...EVERYTHING, where: { op: 'in', column: TITLE, values } };
  const decoded = spyOn(Texts.prototype, 'at');
  expect([database.count(plan), decoded.mock.calls.length]).toEqual([11, 0]);
  expect(database.ids(plan)).toEqual([0, 2, 3, 4, 5, 6, 7, 8, 9, 20, 30].map(idOf));
});

test('looking a value up among many edited rows reads only those that have it', async () => {
  const database = await open();
  let reads = 0;
  for (let n = 0; n < 2000; n++) {
    const { values, ...rest } = rowOf(n);
    database.putRow(0, Object.defineProperty(rest, 'values', { get: () => (reads++, values) }));
    const where = { op: 'in', column: KIND, values: new Set([values[KIND]]) };
    expect(database.count({ ...EVERYTHING, where })).toBe(1 + (n % 4));
  }
  expect(reads).toBeLessThan(2000 * 10);
});
