import { afterEach, expect, test, vi } from 'vitest';
import { releases } from '../running/in-vitest.ts';
import { simulateTeam, teamShortcomings } from './simulate.ts';

type Fault = 'keeps the writes' | 'forgets the links' | 'stores what it refuses';
const sabotage = vi.hoisted(() => ({ fault: undefined as Fault | undefined }));
afterEach(() => (sabotage.fault = undefined));

vi.mock('../../../packages/store/src/state/take-back.ts', async (original) => {
  const real = await original<typeof import('../../../packages/store/src/state/take-back.ts')>();
  const removeWrites: typeof real.removeWrites = (records, links, voids) => {
    if (sabotage.fault === 'keeps the writes') return;
    const isSkipped = (change: object) =>
      sabotage.fault === 'forgets the links' && 'pairs' in change;
    real.removeWrites(
      records,
      links,
      voids.filter((change) => !isSkipped(change)),
    );
  };
  return { removeWrites };
});

vi.mock('../../../packages/sync-server/src/rules/judge.ts', async (original) => {
  const real = await original<typeof import('../../../packages/sync-server/src/rules/judge.ts')>();
  class Judge extends real.Judge {
    override async decide(...args: Parameters<InstanceType<typeof real.Judge>['decide']>) {
      await super.decide(...args);
      if (sabotage.fault === 'stores what it refuses') this.accepted.push(args[0].writes);
    }
  }
  return { Judge };
});

test('in eight seeds, nobody else sees a refused write, and every member ends as the server', async () => {
  const totals: Record<string, number> = {};
  for (let seed = 1; seed <= 8; seed++) {
    const { tally } = await simulateTeam(releases, seed);
    for (const [name, count] of Object.entries(tally)) totals[name] = (totals[name] ?? 0) + count;
  }
  const rare = ['There was no refusal after a restore.'];
  expect(teamShortcomings(totals).filter((lack) => !rare.includes(lack))).toEqual([]);
}, 300_000);

test('a seed runs the same way every time', async () => {
  expect(await simulateTeam(releases, 3)).toEqual(await simulateTeam(releases, 3));
});

test.each<[string, Fault, RegExp]>([
  ['A take-back', 'keeps the writes', /differs from the server/],
  ['A take-back', 'forgets the links', /differs from the server: .*link/],
  ['A server', 'stores what it refuses', /which was refused|has stored a refused write/],
])('%s that %s is caught', async (_what, fault, failure) => {
  sabotage.fault = fault;
  const run = async () => {
    for (let seed = 1; seed <= 5; seed++) await simulateTeam(releases, seed);
  };
  await expect(run()).rejects.toThrow(failure);
});
