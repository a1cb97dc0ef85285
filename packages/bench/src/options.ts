import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { LIBRARY_NAMES, type LibraryName } from './adapters/libraries.ts';
import { SECTION_NAMES, type SectionName } from './report/results.ts';

/** What `--help` prints. */
export const USAGE = `Usage: npm run bench -- [options]

  --libraries a,b   ${LIBRARY_NAMES.join(', ')} (default: all)
  --sections a,b    ${SECTION_NAMES.join(', ')} (default: all)
  --sizes n,m       numbers of links, from 1000 (default: 10000,100000); only compare uses them all
  --runs n          runs of each measurement (default: 3)
  --million         short for --sections compare --sizes 1000000 --runs 1 --libraries keelson,tinybase
  --limit s         seconds after which a step is given up (default: 180)
  --slow-import s   an import that takes longer is not repeated (default: 8)
  --profile         print where the steps spend their time, and save no figures
  --results file    the figures to add to (default: packages/bench/.cache/results.json)
  --report          measure nothing: write the saved figures into docs/performance.md`;

/** The command line, read and checked. */
export interface Options {
  readonly libraries: LibraryName[];
  readonly sections: SectionName[];
  readonly sizes: number[];
  readonly runs: number;
  readonly limitSeconds: number;
  readonly slowImportSeconds: number;
  readonly profile: boolean;
  readonly results: string;
  readonly report: boolean;
  readonly help: boolean;
}

function names<T extends string>(flag: string, text: string, known: readonly T[]): T[] {
  const asked = text.split(',');
  const unknown = asked.find((name) => !known.includes(name as T));
  if (unknown === undefined) return known.filter((name) => asked.includes(name));
  throw new Error(`--${flag} does not know "${unknown}". Choose from ${known.join(', ')}.`);
}

function whole(flag: string, text: string, least: number): number {
  if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
  throw new Error(`--${flag} takes a whole number from ${least}, not "${text}".`);
}

/** Reads the command line. Throws an error that names the flag at fault. */
export function readOptions(args: string[]): Options {
  const text = { type: 'string' } as const;
  const flag = { type: 'boolean', default: false } as const;
  const { values } = parseArgs({
    args,
    options: {
      ...{ libraries: text, sections: text, sizes: text, runs: text, results: text },
      ...{ limit: text, 'slow-import': text },
      ...{ million: flag, profile: flag, report: flag, help: flag },
    },
  });
  const { million, profile, report, help } = values;
  const {
    libraries = profile ? 'keelson' : million ? 'keelson,tinybase' : LIBRARY_NAMES.join(),
    sections = million ? 'compare' : SECTION_NAMES.join(),
    sizes = million ? '1000000' : profile ? '100000' : '10000,100000',
    runs = million || profile ? '1' : '3',
    results = fileURLToPath(new URL('../.cache/results.json', import.meta.url)),
  } = values;
  return {
    libraries: names('libraries', libraries, LIBRARY_NAMES),
    sections: names('sections', sections, SECTION_NAMES),
    sizes: [...new Set(sizes.split(',').map((size) => whole('sizes', size, 1000)))],
    runs: whole('runs', runs, 1),
    limitSeconds: whole('limit', values.limit ?? '180', 1),
    slowImportSeconds: whole('slow-import', values['slow-import'] ?? '8', 0),
    ...{ profile, results, report, help },
  };
}
