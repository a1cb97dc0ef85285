import type { Tab } from '../driver/tab.ts';
import { onNewDevice, type Bench, type Sheet } from '../sections/section.ts';
import { check } from '../workload/answers.ts';
import {
  answer,
  editsOf,
  generateShop,
  inOrder,
  JOINERS,
  type Edit,
  type Joiner,
  type Shown,
} from './shop.ts';

const EDITING_TIME = 2000;

/** The size that an edit's cost is compared with: a hundredth, but enough for a top ten. */
export function smallSize(size: number): number {
  return Math.max(1000, Math.round(size / 100));
}

/** Makes the trial for one size. Each answer is worked out once, for all libraries and runs. */
export function joinTrial(
  size: number,
): (tab: Tab, library: Joiner, add: Sheet['add']) => Promise<void> {
  const shop = generateShop(size);
  const edits = editsOf(shop);
  const answers = new Map<Edit | undefined, Shown>();
  function verify(what: string, shown: Shown, edit?: Edit): void {
    if (!answers.has(edit)) answers.set(edit, answer(shop, edit));
    check(what, inOrder(shown), answers.get(edit));
  }

  return async (tab, library, add) => {
    await tab.run('loadShop', library, size);
    // Collecting the garbage of the load is no part of the first result.
    await tab.memory();
    const first = await tab.run('watchShop');
    verify('the first result', first.shown);
    add('first', first.time);
    add('memory', await tab.memory());
    for (const [kind, pairs] of Object.entries(edits)) {
      const outcomes = await tab.run('editShop', pairs, EDITING_TIME);
      outcomes.forEach(({ shown }, at) => verify(`an edit of a ${kind}`, shown, pairs[at]?.[0]));
      // The first third is a warm-up.
      add(kind, ...outcomes.slice(outcomes.length / 3).map(({ time }) => time));
    }
  };
}

/** Times a live join, a live top ten and a live grouped sum, on the libraries that have them. */
export async function joins(bench: Bench): Promise<void> {
  const [large, small] = [joinTrial(bench.size), joinTrial(smallSize(bench.size))];
  const entrants = JOINERS.filter((library) => bench.libraries.includes(library)).map(
    (library) => ({ library, sheet: bench.sheet(library, bench.size), isSlow: false }),
  );
  const visit = (work: (tab: Tab) => Promise<void>): Promise<void> =>
    onNewDevice(bench, (device) => device.visit(work));

  for (let run = 0; run < bench.runs; run++) {
    for (const entrant of entrants.filter(({ isSlow }) => !isSlow)) {
      const { library, sheet } = entrant;
      await sheet.attempt(async () => {
        const start = performance.now();
        await visit((tab) => large(tab, library, sheet.add));
        const seconds = (performance.now() - start - 2 * EDITING_TIME) / 1000;
        entrant.isSlow = library !== 'keelson' && seconds > 2 * bench.slowImportSeconds;
        if (library !== 'keelson') return;
        await visit((tab) =>
          small(tab, library, (metric, ...samples) => sheet.add(`small ${metric}`, ...samples)),
        );
      });
    }
  }
}
