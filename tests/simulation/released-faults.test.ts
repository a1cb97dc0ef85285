import { expect, test } from 'vitest';
import { releases } from './running/in-vitest.ts';
import { simulate } from './simulate.ts';

// Every replica and the server run the released code, so only a change to the simulation moves
// these seeds. `npm run simulate -- --code released-as-current` lists others.
test.each([
  [30, 'An undo lost a write: sample.title shows Sample, and should show 18.'],
  [14, 'Undo took back the wrong thing: a7 had to reverse a2.'],
  [7, 'Undo did nothing: a19 spent an empty step.'],
  [56, 'A default beat a choice: settings.state shows nothing, and should show new3.'],
  [177, 'Sample data beat a choice: sample.rating shows 0.25, and should show -4.'],
  [25, 'An old schema destroyed a value: the icon of plan is missing, and should be 11.'],
  [212, 'Data reached another account: a0, a1, a2, a3.'],
])('seed %i finds a fault of the released code. %s', async (seed, reason) => {
  await expect(simulate(releases, seed, { code: 'released-as-current' })).rejects.toThrow(reason);
});

test('the released code keeps what it promised itself', async () => {
  for (const seed of [30, 14, 56]) {
    const { tally } = await simulate(releases, seed, { code: 'released' });
    expect(tally['writes held to one outcome']).toBeGreaterThan(0);
  }
});
