import { test } from 'vitest';
import { defineSchema, entity, field, openStore, toId } from '../index.ts';

const schema = defineSchema({
  version: 1,
  entities: { card: entity({ title: field.text(), place: field.position() }), list: entity({}) },
});

test('move takes a position field, and one neighbour of the same entity', async () => {
  const { card } = (await openStore({ schema })).entities;
  const id = card.create({ title: 'Wash' });
  card.move(id, 'place', { before: id });
  card.move([id], 'place', { after: id });
  // @ts-expect-error -- it is no position
  card.move(id, 'title', { before: id });
  // @ts-expect-error -- both sides
  card.move(id, 'place', { before: id, after: id });
  // @ts-expect-error -- another entity's id
  card.move(id, 'place', { before: toId('list', 'a') });
});
