import { spawnSync } from 'node:child_process';
import { bundleCommand, bundleRelease } from './bundle.ts';

const bundles = await Promise.all([bundleCommand(), bundleRelease()]);
// A process of its own, which no loader of TypeScript slows down.
const { status } = spawnSync(process.execPath, [...bundles, ...process.argv.slice(2)], {
  stdio: 'inherit',
});
process.exit(status ?? 1);
