import { describe, expect, test } from 'vitest';
import { controllers, open } from '../fixtures/library.ts';
import { stateLines, stateOf } from '../fixtures/plain-library.ts';
import { defineSchema, entity, field, manyToMany, memoryStorage, openStore } from '../index.ts';
import { replicaOf } from '../replica.ts';

const send = async (from, to) => replicaOf(to.store).merge(await stateOf(from.store));

const v1 = defineSchema({
  version: 1,
  entities: {
    note: entity({ title: field.text(), stars: field.text().optional() }),
    label: entity({}),
  },
  relations: { labelling: manyToMany(['note', 'labels'], ['label', 'notes']) },
});

const toV2 = {
  version: 2,
  renameEntity: { note: 'memo' },
  renameRelation: { labelling: 'tagging' },
  renameField: { memo: { title: 'heading' } },
  transform: { memo: { rating: ({ stars }) => stars?.length } },
};
const later = (version, fields, migrations) =>
  defineSchema({
    version,
    entities: {
      label: entity({}),
      memo: entity({ heading: field.text(), ...fields }, { indexes: [['heading']] }),
    },
    relations: { tagging: manyToMany(['label', 'memos'], ['memo', 'tags']) },
    migrations,
  });
const v2Fields = { rating: field.number().default(0), title: field.text().optional() };
const v2 = later(2, v2Fields, [toV2]);
const v3 = later(3, { praise: field.text() }, [
  toV2,
  {
    version: 3,
    transform: { memo: { praise: ({ heading, rating = 0 }) => heading + '!'.repeat(rating) } },
  },
]);

describe.each(controllers)('on %s', (_, controller) => {
  async function saved() {
    const storage = memoryStorage();
    const { store, note, label } = await open({ schema: v1, storage, controller });
    note.link(
      note.create({ id: 'n', title: 'Milk', stars: '***' }),
      'labels',
      label.create({ id: 'l' }),
    );
    await store.compact();
    const lines = await stateLines(store);
    await store.close();
    return { storage, lines };
  }

  test('a new entity, index, or optional or defaulted field needs no code', async () => {
    const fields = {
      title: field.text(),
      done: field.boolean().default(true),
      due: field.date().optional(),
    };
    const grown = defineSchema({
      version: 1,
      entities: { extra: entity({}), note: entity(fields, { indexes: [['done']] }) },
    });
    const { note } = await open({ schema: grown, controller, storage: (await saved()).storage });
    expect(note.list({ where: { done: true } })).toMatchObject([{ title: 'Milk', done: true }]);
  });

  test('renames and transforms apply, and rewrite nothing that is stored', async () => {
    const { storage, lines } = await saved();
    const { store, memo } = await open({ schema: v2, storage, controller });
    const [record] = memo.list({ where: { rating: 3, tags: { has: 'l' } } });
    expect([record.heading, record.title]).toEqual(['Milk', undefined]);
    expect(await stateLines(store)).toEqual(lines);
  });

  test('a version can be skipped, and a transform can build on one whose field is gone', async () => {
    const { memo } = await open({ schema: v3, controller, storage: (await saved()).storage });
    expect(memo.get('n').praise).toBe('Milk!!!');
  });

  test('devices upgrade at different times, and a direct write beats a transform', async () => {
    const [old, next] = [
      await open({ schema: v1, controller }),
      await open({ schema: v2, controller }),
    ];
    old.note.create({ id: 'n', title: 'Milk', stars: '*' });
    await send(old, next);
    old.note.update('n', { stars: '**' });
    next.memo.update('n', { heading: 'Oat milk', title: 'Mr' });
    await send(old, next);
    await send(next, old);
    expect([old.note.get('n').title, next.memo.get('n').rating]).toEqual(['Oat milk', 2]);
    next.memo.update('n', { rating: 5 });
    old.note.update('n', { stars: '****' });
    await send(old, next);
    expect(next.memo.get('n')).toMatchObject({ rating: 5, title: 'Mr' });
    next.store.undo();
    expect(next.memo.get('n').rating).toBe(4);
    old.note.update('n', { stars: '***' });
    await send(old, next);
    expect(next.memo.get('n').rating).toBe(3);
  });

  test('a failing transform stops the upgrade, and leaves the data as it was', async () => {
    const { storage } = await saved();
    const broken = later(2, v2Fields, [
      { ...toV2, transform: { memo: { rating: ({ stars }) => stars } } },
    ]);
    await expect(openStore({ schema: broken, storage, controller })).rejects.toMatchObject({
      code: 'migration-failed',
      message: expect.stringContaining('memo.rating of record n: expected a finite number'),
    });
    const old = await open({ schema: v1, storage, controller });
    expect([old.note.get('n').stars, old.store.saveStatus.value.outdated]).toEqual(['***', false]);

    const upgraded = await open({ schema: broken, controller });
    await send(old, upgraded);
    expect(upgraded.memo.get('n').rating).toBe(0);
    expect(upgraded.errors.splice(0)).toMatchObject([{ code: 'migration-failed' }]);
  });
});
