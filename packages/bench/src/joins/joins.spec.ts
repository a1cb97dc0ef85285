import { expect, test } from '@playwright/test';
import { LIBRARIES } from '../adapters/libraries.ts';
import { serveSite } from '../driver/site.ts';
import { openTab } from '../driver/tab.ts';
import { joinTrial } from './section.ts';
import { JOINERS } from './shop.ts';

const trial = joinTrial(1000);
let site;

test.beforeAll(async () => {
  site = await serveSite({ minify: false });
});
test.afterAll(() => site.close());

async function runTrial(context, library, tamper = (_step, answer) => answer) {
  const tab = await openTab(context, { url: site.url, limitSeconds: 100 });
  const run = async (step, ...args) =>
    tamper(step, await (step === 'editShop' ? tab.run(step, args[0], 0) : tab.run(step, ...args)));
  const samples = {};
  await trial({ ...tab, run }, library, (metric, ...values) => (samples[metric] = values));
  return samples;
}

for (const library of JOINERS) {
  test(`${LIBRARIES[library].label} gives the right joins and totals`, async ({ context }) => {
    const samples = await runTrial(context, library);
    expect(Object.keys(samples)).toEqual(['first', 'memory', 'line', 'customer']);
  });
}

test('a result that misses an edit fails the check', async ({ context }) => {
  let first;
  const stale = (step, answer) =>
    step === 'editShop' ? answer.map(() => first) : (first = answer);
  await expect(runTrial(context, 'tinybase', stale)).rejects.toThrow(
    'Wrong answer for an edit of a line',
  );
});
