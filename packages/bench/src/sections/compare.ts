import { LIBRARIES } from '../adapters/libraries.ts';
import { generateReadingList } from '../workload/reading-list.ts';
import type { Bench } from './section.ts';
import { Trial } from './trial.ts';

const REPEAT = { times: 40, milliseconds: 2000 };

async function compareAt(bench: Bench, size: number): Promise<void> {
  const list = generateReadingList(size);
  const entrants = bench.libraries.map((library) => ({
    library,
    sheet: bench.sheet(library, size),
    trial: undefined as Trial | undefined,
  }));

  // The libraries take turns, so that a slow minute of the machine does not fall on one of them.
  for (let run = 1; run <= bench.runs; run++) {
    for (const entrant of entrants) {
      const { library, sheet } = entrant;
      await sheet.attempt(async () => {
        const isSlow = (entrant.trial?.importTime ?? 0) > bench.slowImportSeconds * 1000;
        const importsOnce = LIBRARIES[library].saves && (isSlow || size < bench.size);
        if (!entrant.trial || !importsOnce) {
          await entrant.trial?.options.device.discard();
          const device = await bench.device();
          entrant.trial = new Trial({ library, list, device, sheet, repeat: REPEAT });
          await entrant.trial.fill();
        }
        await entrant.trial.use();
        if (run === bench.runs) await entrant.trial.audit();
      });
    }
  }
  for (const { trial } of entrants) await trial?.options.device.discard();
}

/** Runs the same workload on every library, at every size. */
export async function compare(bench: Bench): Promise<void> {
  for (const size of bench.sizes) await compareAt(bench, size);
}
