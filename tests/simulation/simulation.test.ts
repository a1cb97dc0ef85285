import { expect, test } from 'vitest';
import { releases } from './running/in-vitest.ts';
import { shortcomings } from './coverage.ts';
import { simulate } from './simulate.ts';

const SEEDS = 40;
const PER_TEST = 8;
const totals: Record<string, number> = {};

for (let first = 1; first <= SEEDS; first += PER_TEST) {
  const last = first + PER_TEST - 1;
  test(`seeds ${first} to ${last} lose nothing, and converge on what was meant`, async () => {
    for (let seed = first; seed <= last; seed++) {
      const { tally } = await simulate(releases, seed);
      for (const [name, count] of Object.entries(tally)) totals[name] = (totals[name] ?? 0) + count;
    }
  });
}

test('the seeds met with every kind of hazard, and most writes were held to one outcome', () => {
  expect(shortcomings(totals)).toEqual([]);
});
