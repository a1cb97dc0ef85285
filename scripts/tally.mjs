import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, run } from './run.mjs';

/** The folder of the test runners' reports. */
export const REPORTS = join(ROOT, 'test-results');

/**
 * Runs a test runner and counts from its report. A runner that fails or tests nothing is a failure.
 * @template Report
 * @param {(file: string) => boolean} start
 * @param {string} name
 * @param {(report: Report) => { passed: number, total: number }} count
 * @returns {{ passed: number, failed: number }}
 */
export function tally(name, start, count) {
  const file = join(REPORTS, `${name}.json`);
  mkdirSync(REPORTS, { recursive: true });
  rmSync(file, { force: true });
  const ok = start(file);
  if (!existsSync(file)) return { passed: 0, failed: 1 };
  const { passed, total } = count(JSON.parse(readFileSync(file, 'utf8')));
  // A skipped test counts as failed, so that none is skipped in silence.
  return { passed, failed: Math.max(total - passed, ok && passed > 0 ? 0 : 1) };
}

/**
 * Runs Vitest, and counts its tests.
 * @param {string} name
 * @param {string[]} args
 * @param {Record<string, string>} env
 * @returns {{ passed: number, failed: number }}
 */
export function tallyVitest(name, args, env) {
  const reporters = ['--reporter=default', '--reporter=json'];
  return tally(
    name,
    (file) => run('vitest', ['run', ...args, ...reporters, `--outputFile=${file}`], env),
    (/** @type {{ numPassedTests: number, numTotalTests: number }} */ report) => ({
      passed: report.numPassedTests,
      total: report.numTotalTests,
    }),
  );
}

/**
 * Prints a total, leaves it in a file for `.ci/run`, and ends this process.
 * @param {string} name
 * @param {{ passed: number, failed: number }} total
 * @returns {never}
 */
export function finish(name, { passed, failed }) {
  writeFileSync(join(REPORTS, name), `${passed} ${failed}\n`);
  console.log(`${passed} passed, ${failed} failed`);
  process.exit(failed === 0 ? 0 : 1);
}
