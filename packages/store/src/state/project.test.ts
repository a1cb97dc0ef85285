import fc from 'fast-check';
import { expect, test } from 'vitest';
import { mergeDelete, mergeWrite, unknownRecord } from '../changes/merge.ts';
import { defineSchema, entity, field } from '../index.ts';
import { buildModel } from '../model/build-model.ts';
import { project, projectPlain } from './project.ts';
import { RowCodec } from './row-codec.ts';

const fields = {
  title: field.text(),
  done: field.boolean().default(false),
  rating: field.number().optional(),
  parent: field.ref('note').optional(),
};
const [note] = buildModel(
  defineSchema({ version: 1, entities: { note: entity(fields) } }),
).entities;

const usually = (valid, ...others) =>
  fc.oneof({ weight: 12, arbitrary: valid }, fc.constantFrom(...others));
const values = fc.record(
  {
    title: usually(fc.constantFrom('', 'a b', '-', '\n'), 7),
    done: usually(fc.boolean(), null),
    rating: usually(fc.nat(3), 'x', null),
    parent: usually(fc.constant('there'), 'missing'),
  },
  { requiredKeys: [] },
);
const write = fc.record({
  op: fc.constantFrom('create', 'update', 'update'),
  later: fc.integer({ min: -1, max: 4 }),
  fields: usually(values, { unknown: [{ a: 'b\n' }] }),
});
const step = usually(fc.array(write, { minLength: 1, maxLength: 2 }), 'delete');

test('a row holds its whole state, and the short cut gives the row that merging would', () => {
  const around = {
    codec: new RowCodec(),
    orphans: { hides: () => false },
    isVisible: (_, id) => id === 'there',
    lacks() {},
  };
  let shortCuts = 0;
  const property = fc.property(fc.array(step, { minLength: 4 }), (steps) => {
    let [state, row, time] = [unknownRecord(), undefined, 20];
    const clock = (later) => String((time += later)).padStart(23, '0');
    for (const next of steps) {
      const writes =
        next === 'delete' ? [] : next.map((one) => ({ ...one, clock: clock(one.later) }));
      const short = projectPlain(note, 'x', around.codec.decode(note, row), writes, around);
      for (const one of writes) state = mergeWrite(state, one.op, one.clock, one.fields);
      if (next === 'delete') state = mergeDelete(state, clock(1));
      row = project(note, 'x', state, around);
      const { created, deleted, fields, latest } = around.codec.decode(note, row);
      expect({ created, deleted, fields }).toEqual(state);
      for (const field of fields.values()) expect(field.clock <= latest).toBe(true);
      if (!short || next === 'delete') continue;
      expect(short).toEqual(row);
      shortCuts++;
    }
  });
  fc.assert(property, { seed: 3, numRuns: 400 });
  expect(shortCuts).toBeGreaterThan(150);
});
