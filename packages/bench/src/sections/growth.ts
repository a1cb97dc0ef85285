import type { Scenario } from '../page/edit-cost.ts';
import { check, digestOf } from '../workload/answers.ts';
import { generateReadingList } from '../workload/reading-list.ts';
import { onNewDevice, type Bench } from './section.ts';

/** The size of library that an edit's cost is compared with. */
export const SMALL = 1000;
/** The selections, as shares of the library: 10,000 and 40,000 of 100,000. */
export const SHARES = [0.1, 0.4] as const;

const SCENARIOS: readonly Scenario[] = ['window', 'tagCounts', 'unrelated'];

/** Times one edit in a small and in a large library, with different things live. */
export async function edits(bench: Bench): Promise<void> {
  const sheet = bench.sheet('keelson', bench.size);
  for (const [name, size] of Object.entries({ small: SMALL, large: bench.size })) {
    await sheet.attempt(() =>
      onNewDevice(bench, (device) =>
        device.visit(async (tab) => {
          await tab.run('importAll', 'keelson', size);
          await tab.run('compact');
          // A small import leaves the code colder than a large one, which would flatter the ratio.
          await tab.run('editCost', size, 'tagCounts');
          for (let run = 0; run < bench.runs; run++) {
            for (const scenario of SCENARIOS) {
              sheet.add(`${scenario} ${name}`, ...(await tab.run('editCost', size, scenario)));
            }
          }
        }),
      ),
    );
  }
}

/** Times actions on a small and a large selection, and their undo. */
export async function bulk(bench: Bench): Promise<void> {
  const { size } = bench;
  const sheet = bench.sheet('keelson', size);
  await sheet.attempt(() =>
    onNewDevice(bench, (device) =>
      device.visit(async (tab) => {
        await tab.run('importAll', 'keelson', size);
        // Cold code would slow the smallest selection, and so flatter the growth.
        await tab.run('bulk', size, Math.round(size / 50));
        for (let run = 0; run < bench.runs; run++) {
          await tab.run('compact');
          for (const share of SHARES) {
            const times = await tab.run('bulk', size, Math.round(size * share));
            for (const [step, time] of Object.entries(times)) sheet.add(`${step} ${share}`, time);
          }
        }
        check('all the records', await tab.run('digest'), digestOf(generateReadingList(size)));
      }),
    ),
  );
}
