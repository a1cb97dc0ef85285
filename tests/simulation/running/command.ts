import { parseArgs } from 'node:util';
import { shortcomings } from '../coverage.ts';
import { CODES, type Code } from '../scenario.ts';
import { SeedFailure, simulate } from '../simulate.ts';
import { simulateTeam, teamShortcomings } from '../teams/simulate.ts';
import { simulateTyping, typingShortcomings } from '../typing/simulate.ts';
import { loadReleases } from './releases.ts';

const USAGE = `Usage: npm run simulate -- [--seeds N] [--first N] [--teams | --typing | --code ${CODES.join('|')}]`;
/** Fewer seeds than this need not meet with every hazard. */
const ENOUGH_SEEDS = 100;

interface Options {
  readonly seeds: number;
  readonly first: number;
  readonly code: Code | undefined;
  readonly teams: boolean;
  readonly typing: boolean;
}

function readOptions(args: string[]): Options {
  try {
    const text = { type: 'string' } as const;
    const flag = { type: 'boolean', default: false } as const;
    const options = { seeds: text, first: text, code: text, teams: flag, typing: flag };
    const { values } = parseArgs({ args, options });
    const [seeds, first] = [Number(values.seeds ?? ENOUGH_SEEDS), Number(values.first ?? 1)];
    const code = CODES.find((name) => name === values.code);
    if (code !== values.code) throw new Error(`There is no code called "${values.code}".`);
    if ([seeds, first].every((value) => Number.isSafeInteger(value) && value > 0)) {
      return { seeds, first, code, teams: values.teams, typing: values.typing };
    }
    throw new Error('--seeds and --first take a whole number above 0.');
  } catch (error) {
    console.error(`${(error as Error).message}\n${USAGE}`);
    process.exit(2);
  }
}

const [releasedBundle = '', ...args] = process.argv.slice(2);
const { seeds, first, code, teams, typing } = readOptions(args);
const releases = await loadReleases(releasedBundle);
const [run, findLacks] = teams
  ? [simulateTeam, teamShortcomings]
  : typing
    ? [simulateTyping, typingShortcomings]
    : [simulate, shortcomings];
const totals: Record<string, number> = {};
const failed: number[] = [];

for (let seed = first; seed < first + seeds; seed++) {
  try {
    const { tally } = await run(releases, seed, { code });
    for (const [name, count] of Object.entries(tally)) totals[name] = (totals[name] ?? 0) + count;
  } catch (error) {
    if (!(error instanceof SeedFailure)) throw error;
    failed.push(seed);
    console.log(`${error.message}\n\nThe whole run:\n${error.trace.join('\n')}\n`);
  }
  const done = seed - first + 1;
  if (done % 500 === 0) console.log(`${done} seeds so far, and ${failed.length} failed.`);
}

for (const name of Object.keys(totals).sort()) console.log(String(totals[name]).padStart(9), name);
const lacks = seeds >= ENOUGH_SEEDS && code === undefined ? findLacks(totals) : [];
for (const lack of lacks) console.log(lack);
const { user, system } = process.cpuUsage();
console.log(`A seed took ${((user + system) / 1e6 / seeds).toFixed(3)} s of processor time.`);
if (failed.length > 0) console.log(`These seeds failed: ${failed.join(', ')}.`);
console.log(`${seeds - failed.length} seeds passed, ${failed.length} failed`);
process.exitCode = failed.length + lacks.length > 0 ? 1 : 0;
