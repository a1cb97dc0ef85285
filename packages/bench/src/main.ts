import { mkdtempSync, mkdirSync, rmSync } from 'node:fs';
import { availableParallelism, loadavg } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { LIBRARIES, type Library } from './adapters/libraries.ts';
import { createDevice } from './driver/device.ts';
import { describeMachine, versionOf } from './driver/machine.ts';
import { createSheet } from './driver/sheet.ts';
import { serveSite } from './driver/site.ts';
import { joins } from './joins/section.ts';
import { readOptions, USAGE, type Options } from './options.ts';
import { printReport, writeReport } from './report/report.ts';
import { Results, type Entry, type SectionName } from './report/results.ts';
import { bundles } from './sections/bundles.ts';
import { compare } from './sections/compare.ts';
import { dogear } from './sections/dogear.ts';
import { firstSync } from './sections/first-sync.ts';
import { cycles, thumbnails } from './sections/footprint.ts';
import { bulk, edits } from './sections/growth.ts';
import type { Section } from './sections/section.ts';
import { text } from './text/section.ts';
import { WRONG } from './workload/answers.ts';

const SECTIONS: Record<SectionName, Section> = {
  ...{ compare, joins, text, edits, bulk, cycles, thumbnails, dogear, bundles },
  sync: firstSync,
};
const WITH_PEERS: readonly SectionName[] = ['compare', 'joins', 'bundles'];
/** Beside the code, since the system's temporary folder may be in memory. */
const CACHE = fileURLToPath(new URL('../.cache', import.meta.url));
const DOCS = fileURLToPath(new URL('../../../docs', import.meta.url));

const libraryOf = (subject: string): Library | undefined =>
  (LIBRARIES as Record<string, Library>)[subject];

/** Runs the sections, and gives the entries that they made. */
async function measure(options: Options, results: Results): Promise<Entry[]> {
  const [load = 0] = loadavg();
  if (load > availableParallelism() / 2) {
    console.error(
      `The machine is busy (load ${load.toFixed(1)}), so the timings will mean little.`,
    );
  }
  const run = { machine: describeMachine(), started: new Date().toISOString() };
  const site = await serveSite({ minify: !options.profile });
  mkdirSync(CACHE, { recursive: true });
  const scratch = mkdtempSync(join(CACHE, 'run-'));
  process.once('exit', () => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }));
  const made: Entry[] = [];
  try {
    for (const section of options.sections) {
      if (!WITH_PEERS.includes(section) && !options.libraries.includes('keelson')) continue;
      await SECTIONS[section]({
        ...options,
        ...{ site, scratch, size: Math.max(...options.sizes) },
        device: () =>
          createDevice(scratch, {
            url: site.url,
            limitSeconds: options.limitSeconds,
            profile: options.profile,
          }),
        sheet(subject, size) {
          const library = libraryOf(subject);
          const version = library && versionOf(library.from);
          const entry: Entry = { section, subject, size, version, ...run, samples: {} };
          made.push(entry);
          return createSheet(entry, () => {
            results.put(entry);
            if (!options.profile) results.write(options.results);
          });
        },
      });
    }
  } finally {
    await site.close();
  }
  return made;
}

/** A peer may run out of time or memory. A wrong answer, or any failure of ours, fails the run. */
function isFault({ subject, failure }: Entry): boolean {
  const isOurs = libraryOf(subject)?.role !== 'peer';
  return failure !== undefined && (isOurs || failure.startsWith(WRONG));
}

async function main(): Promise<void> {
  const options = readOptions(process.argv.slice(2));
  if (options.help) return console.log(USAGE);
  const results = Results.read(options.results);
  if (options.report) return writeReport(results, DOCS);
  const made = await measure(options, results);
  if (!options.profile) await printReport(results, made);
  if (made.some(isFault)) process.exitCode = 1;
}

await main().catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
});
