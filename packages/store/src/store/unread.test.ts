import { expect, test } from 'vitest';
import { z } from 'zod';
import { household, sync } from '../fixtures/devices.ts';
import { defineSchema, entity, field } from '../index.ts';

const schemaOf = (version, value, kinds = ['a']) =>
  defineSchema({
    version,
    entities: {
      task: entity({ title: field.text().optional(), value }),
      kind: entity({ name: field.enum(kinds) }),
    },
  });

/** A newer version has stored `value`, and an older one has received it. */
async function versions(oldField, newField, value, version = 1) {
  const { device } = household();
  const old = await device({ schema: schemaOf(version, oldField) });
  const next = await device({ schema: schemaOf(version + 1, newField, ['a', 'b']) });
  next.kind.create({ id: 'new', name: version === 1 ? 'b' : 'a' });
  const id = next.task.create({ value });
  await sync(old, next);
  async function edit(change) {
    old.task.update(id, { title: 'Edited', value: change(old.task.get(id).value) });
    await sync(old, next);
    expect(next.task.get(id).title).toBe('Edited');
    return next.task.get(id).value;
  }
  return edit;
}

const json = (schema) => field.json(schema).optional();
const item = z.object({ text: z.string() });
const newItem = item.extend({ icon: z.string().optional() });

test.each([
  ['an enum value', field.enum(['a']).default('a'), field.enum(['a', 'b']), 'b'],
  ['a value of another type', field.text().optional(), field.number(), 3],
  ['a ref to a record that it hides', field.ref('kind').optional(), field.ref('kind'), 'new'],
  ['JSON that it refuses', field.json(z.array(z.literal(1))).default([]), json(z.any()), [1, 2]],
  ['JSON that it replaces', json(z.enum(['a']).catch('a')), json(z.string()), 'b'],
])('writing back what is shown spares %s', async (_, oldField, newField, value) => {
  const edit = await versions(oldField, newField, value);
  expect(await edit((shown) => shown)).toEqual(value);
});

test('another choice replaces an enum value that was not understood', async () => {
  const edit = await versions(
    field.enum(['a', 'c']).default('a'),
    field.enum(['a', 'b', 'c']),
    'b',
  );
  expect(await edit(() => 'c')).toBe('c');
});

test('unknown keys survive an edit at any depth, and known keys can be removed', async () => {
  const shape = (inner) => json(z.object({ inner, note: z.string().optional() }));
  const edit = await versions(shape(item), shape(newItem), {
    inner: { text: 'a', icon: 'i' },
    note: 'n',
  });
  expect(await edit(() => ({ inner: { text: 'b' } }))).toEqual({ inner: { text: 'b', icon: 'i' } });
});

test('unknown keys follow the items of a list that is reordered, grown, cut and edited', async () => {
  const [a, b, c] = [...'abc'].map((text) => ({ text, icon: text.toUpperCase() }));
  const edit = await versions(json(z.array(item)), json(z.array(newItem)), [a, b, c]);
  expect(await edit((items) => [...items.toReversed(), { text: 'd' }])).toEqual([
    c,
    b,
    a,
    { text: 'd' },
  ]);
  expect(await edit((items) => items.slice(1, 3))).toEqual([b, a]);
  expect(await edit((items) => items.with(0, { text: 'x' }))).toEqual([{ ...b, text: 'x' }, a]);
  await expect(edit(() => [{ text: 'which?' }])).rejects.toMatchObject({ code: 'write-outdated' });
});

test('items with ids are told apart by them', async () => {
  const list = (one) => json(z.array(one.extend({ id: z.number() })));
  const edit = await versions(
    list(item),
    list(newItem),
    [1, 2].map((id) => ({ id, text: '', icon: `${id}` })),
  );
  expect(await edit(() => [3, 2].map((id) => ({ id, text: 'x' })))).toEqual([
    { id: 3, text: 'x' },
    { id: 2, text: 'x', icon: '2' },
  ]);
});

test.each([1, 2])(
  'version %i refuses an edit of newer JSON that it cannot read',
  async (version) => {
    const edit = await versions(
      field.json(z.array(z.literal(1))).default([]),
      json(z.any()),
      [2],
      version,
    );
    await expect(edit((shown) => [...shown, 1])).rejects.toMatchObject({
      code: 'write-outdated',
      message: expect.stringContaining('task.value'),
    });
    expect(await edit((shown) => shown)).toEqual([2]);
  },
);

test('the newest version may replace what its stricter schema refuses', async () => {
  const before = await household().device({ schema: schemaOf(2, json(z.any())) });
  const id = before.task.create({ value: 'loose' });
  const { task } = await before.restart({ schema: schemaOf(3, json(z.number())) });
  task.update(id, { value: 1 });
  expect(task.get(id).value).toBe(1);
});

test('a number in the place of JSON is the newer version’s to replace', async () => {
  const edit = await versions(json(item), field.number(), 3);
  await expect(edit(() => ({ text: 'a' }))).rejects.toMatchObject({ code: 'write-outdated' });

  const old = await household().device({ schema: schemaOf(1, field.number()) });
  const id = old.task.create({ value: 3 });
  const { task } = await old.restart({ schema: schemaOf(2, json(item)) });
  task.update(id, { value: { text: 'a' } });
  expect(task.get(id).value).toEqual({ text: 'a' });
});
