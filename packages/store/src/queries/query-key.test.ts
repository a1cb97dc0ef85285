import fc from 'fast-check';
import { expect, test } from 'vitest';
import { planKey } from './query-key.ts';

test('plans share a key only when they are equal, whatever their texts hold', () => {
  const text = fc.string({ unit: fc.constantFrom(...'1",]'), maxLength: 3 });
  const value = fc.oneof(text, fc.constantFrom(1, 11, Infinity));
  const setOf = (item) => fc.array(item, { maxLength: 2 }).map((items) => new Set(items));
  const op = fc.constantFrom;
  const column = op('id', 1, 11);
  const { where } = fc.letrec((tie) => ({
    where: fc.oneof(
      { maxDepth: 2 },
      fc.record({ op: op('in'), column, values: setOf(value) }),
      fc.record({ op: op('gt', 'gte'), column, value }),
      fc.record({ op: op('present'), column }),
      fc.record({
        op: op('linked'),
        relation: op(0, 1),
        side: op('from', 'to'),
        ids: fc.option(setOf(text), { nil: undefined }),
      }),
      fc.record({ op: op('not'), of: tie('where') }),
      fc.record({ op: op('and', 'or'), of: fc.array(tie('where'), { maxLength: 2 }) }),
    ),
  }));
  const parts = {
    table: op(0, 1),
    where,
    search: fc.array(text, { maxLength: 2 }),
    order: fc.array(fc.record({ column, descending: fc.boolean() }), { maxLength: 2 }),
    offset: op(0, 1, 11),
    limit: op(1, 11, Infinity),
  };
  const [base] = fc.sample(fc.record(parts), { seed: 1, numRuns: 1 });
  const spell = (plan) =>
    JSON.stringify(plan, (_, part) => (part instanceof Set ? [...part] : part));
  const seen = new Map();
  // Plans that differ in one part only are the likeliest to collide.
  for (const [name, part] of Object.entries(parts)) {
    for (const one of fc.sample(part, { seed: 1, numRuns: name === 'where' ? 3000 : 300 })) {
      const plan = { ...base, [name]: one };
      expect(seen.get(planKey(plan)) ?? spell(plan)).toBe(spell(plan));
      seen.set(planKey(plan), spell(plan));
    }
  }
  expect(seen.size).toBeGreaterThan(1000);
});
