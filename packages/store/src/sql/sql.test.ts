import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadSqlite } from '../controllers/sqlite/load-sqlite.ts';
import { household, sync } from '../fixtures/devices.ts';
import { controllers, counting, open, watch } from '../fixtures/library.ts';
import { defineSchema, entity, field, manyToMany, memoryController } from '../index.ts';
import { openSql } from '../sql.ts';

const coded = (code) => expect.objectContaining({ code });

async function openBoth(options = {}) {
  const opened = await open(options);
  return { ...opened, sql: await openSql(opened.store) };
}

describe.each(controllers)('on %s', (_, controller) => {
  test('each kind of field has its column', async () => {
    const { sql, book, shelf } = await openBoth({ controller });
    const due = new Date('2030-05-06T07:08:09.010Z');
    const times = { createdAt: due, updatedAt: due };
    shelf.create({ id: 's', name: 'Attic' });
    book.create({ id: 'b', code: '007', read: true, rating: 4.5, due, shelf: 's', ...times });
    book.update('b', { format: 'audio', meta: { pages: [3] }, ...times });
    const iso = due.toISOString();
    expect(sql.query('select * from book').value).toEqual([
      {
        ...{ id: 'b', createdAt: iso, updatedAt: iso, code: '007', title: null, read: 1 },
        ...{ rating: 4.5, due: iso, format: 'audio', meta: '{"pages":[3]}' },
        ...{ shelf: 's', sequel: null },
      },
    ]);
    const found = `select strftime('%m', due) as month, meta ->> '$.pages[0]' as page from book`;
    expect(sql.query(`${found} where due = ? and read = ?`, [due, true]).value).toEqual([
      { month: '05', page: 3 },
    ]);
    expect(sql.query('select id from book where code = :code', { code: '007' }).value).toEqual([
      { id: 'b' },
    ]);
  });

  test('a result follows writes, undo and sync, with one delivery for a transaction', async () => {
    const { device } = household();
    const [here, there] = [await device({ controller }), await device()];
    const { store, book, shelf } = here;
    const values = watch(
      (await openSql(store)).query(
        `select name, (select count(*) from listing where shelf = shelf.id) as n from shelf`,
      ),
    );
    store.transaction(() => {
      book.link(book.create({ id: 'b' }), 'lists', shelf.create({ id: 's', name: 'Attic' }));
    });
    book.update('b', { title: 'Emma' });
    book.delete('b');
    store.undo();
    await sync(here, there);
    there.shelf.update('s', { name: 'Hall' });
    await sync(here, there);
    const attic = (n) => [{ name: 'Attic', n }];
    expect(values).toEqual([[], attic(1), attic(0), attic(1), [{ name: 'Hall', n: 1 }]]);
  });

  test('a read in a transaction sees its writes, and a rollback leaves no trace', async () => {
    const { sql, store, book } = await openBoth({ controller });
    const count = sql.query('select count(*) as n from book');
    const values = watch(count);
    const failing = () => {
      book.create({});
      expect(count.value).toEqual([{ n: 1 }]);
      throw new Error('no');
    };
    expect(() => store.transaction(failing)).toThrow('no');
    expect(count.value).toEqual([{ n: 0 }]);
    expect(values).toEqual([[{ n: 0 }]]);
  });

  test('the tables hold what the store shows, under random writes', async () => {
    const { sql, store, book, shelf } = await openBoth({ controller });
    const actions = [
      (id) => book.get(id) || book.create({ id }),
      (id) => shelf.get(id) || shelf.create({ id, name: id }),
      (id, other) => book.update(id, { shelf: other }),
      (id, other) => book.link(id, 'cites', other),
      (id, other) => book.unlink(id, 'cites', other),
      (id) => book.delete(id),
      (id) => shelf.delete(id),
      () => store.undo(),
      () => store.redo(),
    ];
    const id = fc.constantFrom('a', 'b', 'c');
    const books = sql.query('select id, shelf from book order by id');
    const citations = sql.query('select citedBy, cites from citing order by 1, 2');
    const steps = fc.array(fc.tuple(fc.constantFrom(...actions), id, id), { maxLength: 6 });
    const property = fc.property(steps, (all) => {
      for (const [act, ...ids] of all) act(...ids);
      const orderBy = { id: 'asc' };
      const shown = book.list({ orderBy });
      expect(books.value).toEqual(shown.map(({ id, shelf = null }) => ({ id, shelf })));
      expect(citations.value).toEqual(
        shown.flatMap(({ id }) =>
          book
            .ids({ where: { citedBy: { has: id } }, orderBy })
            .value.map((cites) => ({ citedBy: id, cites })),
        ),
      );
    });
    fc.assert(property, { seed: 13, numRuns: 150 });
  });
});

test('a result, and each row that did not change, keeps its identity', async () => {
  const { sql, book } = await openBoth();
  book.create({ id: 'b', title: 'B' });
  const text = 'select title from book order by title';
  const [titles, before] = [sql.query(text), sql.query(text).value];
  expect(sql.query(text)).toBe(titles);
  book.update('b', { rating: 1 });
  expect(titles.value).toBe(before);
  book.create({ title: 'A' });
  expect(titles.value[1]).toBe(before[0]);
});

test('a table is copied once, when it is first read, and runs only its own statements again', async () => {
  const { controller, during } = counting(memoryController());
  const { sql, book, shelf } = await openBoth({ controller });
  const draws = sql.query('select count(*), random() from book');
  expect(during(() => draws.value).allRows).toBe(1);
  const values = watch(draws);
  shelf.create({ name: 'Attic' });
  expect(values).toHaveLength(1);
  expect(during(() => book.create({})).allRows).toBeUndefined();
  expect(values).toHaveLength(2);
});

test.each([
  `insert into shelf (id) values ('x')`,
  `/* select */ -- select\n ;UPDATE shelf set name = ''`,
  'delete from shelf returning id',
  `replace into shelf (id) values ('x')`,
  `with n as (select 'x') insert into shelf (id) select * from n`,
  'with n as (select 1) delete from shelf',
  `with n as (select 1) update shelf set name = '' returning id`,
  'select 1; delete from shelf',
  'select 1; pragma query_only = off',
  'select 1; select 2',
  'pragma query_only = off',
  'explain pragma query_only = off',
  `attach ':memory:' as other`,
  'vacuum',
  'drop table shelf',
  'create temp table shelf (id)',
  'alter table shelf rename to other',
  'begin',
  'analyze',
])('%j is refused', async (text) => {
  const { sql, shelf } = await openBoth();
  shelf.create({ name: 'Attic' });
  const names = (mark) => sql.query(`select name from shelf -- ${mark}`).value;
  expect(names('before')).toEqual([{ name: 'Attic' }]);
  expect(() => sql.query(text)).toThrow(coded('sql-read-only'));
  expect(names('after')).toEqual([{ name: 'Attic' }]);
});

test('words of writing in a text or a comment are no write', async () => {
  const { sql } = await openBoth();
  const text = `-- drop\nwith a as (select '; delete 😀' as "update") select * from a; /* ; */ ;`;
  expect(sql.query(text).value).toEqual([{ update: '; delete 😀' }]);
});

test.each([
  ['selec 1', [], /starts with SELECT/],
  ['', [], /starts with SELECT/],
  ['select * from books', [], /no such table: books/],
  ['select ?, ?', [1], /more placeholders/],
  ['select ?', [1, 2], /out of range/],
  ['select ?', [{}], /not an object/],
  ['select ?', 'a', /an array or an object/],
  [`select json('{')`, [], /malformed JSON/],
  [7, [], /is text/],
])('%j with %j says what is wrong', async (text, parameters, message) => {
  const { sql } = await openBoth();
  const read = () => sql.query(text, parameters).value;
  expect(read).toThrow(coded('sql-invalid'));
  expect(read).toThrow(message);
});

test('any name and any text stays what it is', async () => {
  const odd = 'a"; drop table "order';
  const schema = defineSchema({
    version: 1,
    entities: {
      order: entity({
        [odd]: field.text(),
        ID: field.enum(['low', 'high'], { ordered: true }).default('high'),
      }),
      Order: entity({}),
      sqlite_master: entity({}),
    },
    relations: { order: manyToMany(['order', 'a'], ['Order', 'b']) },
  });
  const { sql, order } = await openBoth({ schema });
  const texts = [
    `'); drop table "order"; --`,
    'a\0b',
    '\ufeffa long text with a mark',
    '1e3',
    '😀',
  ];
  for (const text of [...texts, 'a\ud800b']) order.create({ [odd]: text });
  expect(sql.query('select * from "order" order by id').value).toMatchObject(
    [...texts, 'a\ufffdb'].map((text) => ({ [odd]: text, ID_: 'high' })),
  );
  expect(sql.query(`select name from sqlite_schema where type = 'table'`).value).toEqual(
    ['order', 'Order_', '_sqlite_master', 'order__'].map((name) => ({ name })),
  );
});

test('an export is a sound SQLite file, without what was deleted', async () => {
  const { sql, book, shelf } = await openBoth();
  const secret = book.create({ title: 'A secret' });
  const titles = sql.query('select title from book');
  expect(titles.value).toHaveLength(1);
  book.delete(secret);
  book.link(book.create({ title: 'Emma' }), 'lists', shelf.create({ name: 'Attic' }));
  const bytes = await sql.export();
  expect(Buffer.from(bytes).includes('secret')).toBe(false);
  const file = new (await loadSqlite(undefined)).Database(bytes);
  const rows = (text) => file.exec(text)[0]?.values;
  expect(rows('pragma integrity_check')).toEqual([['ok']]);
  expect(rows('pragma foreign_key_check')).toBeUndefined();
  expect(
    rows(
      `select title, name from listing l join book b on b.id = l.book, shelf s on s.id = l.shelf`,
    ),
  ).toEqual([['Emma', 'Attic']]);
  file.close();
  book.create({ title: 'Persuasion' });
  expect(titles.value).toHaveLength(2);
});

test.each(['sql', 'store'])('after closing the %s, a result keeps its last value', async (name) => {
  const opened = await openBoth();
  const { sql, book } = opened;
  const count = sql.query('select count(*) as n from book');
  expect(count.value).toEqual([{ n: 0 }]);
  book.create({});
  await opened[name].close();
  expect(count.value).toEqual([{ n: 0 }]);
  expect(() => sql.query('select 1')).toThrow(coded('sql-closed'));
  await expect(sql.export()).rejects.toEqual(coded('sql-closed'));
  await sql.close();
  await opened.store.close();
  await expect(openSql(opened.store)).rejects.toEqual(coded('store-closed'));
});
