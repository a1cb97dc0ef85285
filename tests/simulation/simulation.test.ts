import { beforeAll, expect, test } from 'vitest';
import './small-slices.ts';
import { warmUp } from './device.ts';
import { digestAtOnce, simulate } from './simulate.ts';

const FIRST = Number(process.env.SIMULATION_FIRST_SEED ?? 1);
const SEEDS = Number(process.env.SIMULATION_SEEDS ?? 24);
const PER_TEST = 8;

/** What a run of seeds must have met with, or it has proved less than it claims. */
const HAZARDS = [
  ...['dropped request', 'dropped reply', 'repeated request', 'overtaken message', 'cut reply'],
  ...['failed storage step', 'save that failed late', 'kill in a storage step', 'lost nudge'],
  ...['skew a clock', 'freeze', 'trim', 'acknowledged flush', 'pause in a first download'],
];
const met = new Set<string>();

beforeAll(async () => {
  crypto.subtle.digest = digestAtOnce;
  await warmUp();
});

for (let first = FIRST; first < FIRST + SEEDS; first += PER_TEST) {
  const last = Math.min(first + PER_TEST, FIRST + SEEDS) - 1;
  test(`seeds ${first} to ${last} lose no acknowledged write, and converge`, async () => {
    for (let seed = first; seed <= last; seed++) {
      const { tally } = await simulate(seed);
      for (const name of Object.keys(tally)) met.add(name);
    }
  });
}

if (SEEDS >= 24) {
  test('the seeds met with every kind of hazard', () => {
    expect(HAZARDS.filter((name) => !met.has(name))).toEqual([]);
  });
}
