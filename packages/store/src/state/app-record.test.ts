import { expect, test } from 'vitest';
import { z } from 'zod';
import { household } from '../fixtures/devices.ts';
import { open, watch } from '../fixtures/library.ts';
import { defineSchema, entity, field, manyToMany } from '../index.ts';

test('changing a date that was read or written changes nothing that the store shows', async () => {
  const { book } = await open();
  const given = new Date(1000);
  const id = book.create({ due: given });
  const [live, binding] = [book.one(id), book.field(id, 'due')];
  const seen = watch(live);
  const record = live.value;
  expect(record.due).toBe(record.due);
  for (const date of [given, record.due, binding.value, book.get(id).due, book.list()[0].due])
    date.setTime(5);
  expect(live.value).toBe(record);
  book.update(id, { title: 'Other field' });
  const dates = [record, ...seen, live.value, book.get(id)].map(({ due }) => due);
  expect([...dates, binding.value]).toStrictEqual(Array(6).fill(new Date(1000)));
});

test('a date that was read can be changed and written back', async () => {
  const { book } = await open();
  const id = book.create({ due: new Date(1000) });
  const seen = watch(book.field(id, 'due'));
  const { due } = book.one(id).value;
  due.setTime(2000);
  book.update(id, { due });
  expect([book.one(id).value.due, seen.at(-1)]).toEqual([new Date(2000), new Date(2000)]);
});

test('nor does changing what a JSON schema gives out, or the array of an enum', async () => {
  const values = ['a'];
  const shape = z
    .object({
      at: z.string().transform((text) => new Date(text)),
      tags: z.array(z.string()).transform((tags) => new Set(tags)),
      list: z.array(z.number()),
    })
    .readonly();
  const schema = defineSchema({
    version: 1,
    entities: { note: entity({ kind: field.enum(values), data: field.json(shape) }) },
  });
  const { note } = await open({ schema });
  const id = note.create({ kind: 'a', data: { at: '2030-01-01', tags: ['x'], list: [1] } });
  const live = note.one(id);
  values.pop();
  note.update(id, { kind: 'a' });
  live.value.data.at.setTime(0);
  live.value.data.tags.add('y');
  expect(() => live.value.data.list.push(2)).toThrow(TypeError);
  expect(live.value.data).toEqual({ at: new Date('2030-01-01'), tags: new Set(['x']), list: [1] });
});

const NAMES = [
  ...Object.getOwnPropertyNames(Object.prototype),
  'then',
  'toJSON',
  'length',
  '0',
  'a.b',
];

test.each(NAMES.filter((name) => name !== '__proto__'))(
  '%s is a name like any other',
  async (name) => {
    const schemaWith = (version, fields, migrations) =>
      defineSchema({
        version,
        entities: {
          [name]: entity({ [name]: field.text().optional(), ...fields }),
          tag: entity({}),
        },
        relations: { [name]: manyToMany([name, 'tags'], ['tag', name]) },
        migrations,
      });
    const before = await household().device({ schema: schemaWith(1, {}, []) });
    const things = before.store.entities[name];
    const [empty, full] = [things.create({ id: name }), things.create({ [name]: 'text' })];
    const shown = (id) => [
      things.get(id)[name],
      things.one(id).value[name],
      things.field(id, name).value,
    ];
    expect([shown(empty), shown(full)]).toEqual([Array(3).fill(undefined), Array(3).fill('text')]);
    expect(Object.keys(things.get(empty))).toEqual(['id', 'createdAt', 'updatedAt']);
    expect(Object.keys(things.get(full))).toContain(name);
    things.update(empty, { [name]: 'set' });
    things.delete(empty);
    before.store.undo();
    expect(things.ids({ where: { [name]: 'set' } }).value).toEqual([empty]);
    before.store.undo();
    await before.store.compact();

    const transform = { [name]: { copy: (record) => `${record[name]}` } };
    const after = await before.restart({
      schema: schemaWith(2, { copy: field.text() }, [{ version: 2, transform }]),
    });
    expect([empty, full].map((id) => after.store.entities[name].get(id).copy)).toEqual([
      'undefined',
      'text',
    ]);
  },
);
