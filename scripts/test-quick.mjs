// Runs the unit tests that are quick, from source. With arguments, only the files that match them.
import { install, run } from './run.mjs';

install();
const args = ['run', '--config=tooling/quick-tests/vitest.config.ts', ...process.argv.slice(2)];
process.exitCode = run('vitest', args) ? 0 : 1;
