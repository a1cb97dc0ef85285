import { describe, expect, test } from 'vitest';
import {
  defineSchema,
  entity,
  field,
  manyToMany,
  memoryController,
  memoryStorage,
  openStore,
  sqliteController,
  type Field,
} from '../index.ts';

const LEVELS = ['low', 'normal', 'high'] as const;

describe.each([
  ['memory', memoryController],
  ['sqlite', sqliteController],
])('on %s', (_, controller) => {
  test('an inverse, a cascade, an order and a position are added with no migration', async () => {
    const storage = memoryStorage();
    const list = entity({ name: field.text() });
    const plain = entity({ list: field.ref('list'), level: field.enum(LEVELS) });
    const before = await openStore({
      schema: defineSchema({ version: 1, entities: { list, card: plain } }),
      storage,
      controller: controller(),
    });
    const inbox = before.entities.list.create({ name: 'Inbox' });
    for (const level of LEVELS) before.entities.card.create({ id: level, list: inbox, level });
    await before.compact();
    await before.close();

    const card = entity({
      list: field.ref('list', { inverse: 'cards', onDelete: 'cascade' }),
      level: field.enum(LEVELS, { ordered: true }),
      place: field.position(),
    });
    const after = await openStore({
      schema: defineSchema({ version: 1, entities: { list, card } }),
      storage,
      controller: controller(),
    });
    expect(after.entities.card.list({ orderBy: { level: 'asc' } })).toMatchObject(
      LEVELS.map((level) => ({ id: level, list: inbox, level })),
    );
    await after.close();
  });
});

test.each<[Field, string]>([
  [field.ref('list', { inverse: 'name' }), 'The inverse of card.it cannot use list.name'],
  [field.ref('list', { inverse: 'pinned' }), 'cannot use list.pinned: that name is taken'],
  [field.ref('list', { inverse: 'not' }), 'that name is reserved'],
  [field.ref('list', { inverse: 3 as never }), '3 cannot name'],
  [field.ref('list', { onDelete: 'keep' as never }), 'onDelete is "cascade", not "keep"'],
  [field.ref('list', { cascade: true } as never), 'card.it has no option "cascade"'],
  [field.enum(LEVELS, { ordered: 'yes' as never }), 'ordered is true or false'],
])('a mistake in the options of a field is named (%#)', (it, message) => {
  const entities = { list: entity({ name: field.text() }), card: entity({ it }) };
  const relations = { pins: manyToMany(['list', 'pinned'], ['card', 'pinnedIn']) };
  expect(() => defineSchema({ version: 1, entities, relations })).toThrow(message);
});
