import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type Plugin } from 'esbuild';
import { SOURCE_CONDITION } from '../../../tooling/source-condition.ts';
import { SMALL_SLICES } from './slices.ts';

const RELEASED_COMMIT = '6b3f9c7';
const PACKAGES = ['live', 'errors', 'store', 'sync', 'sync-server'];
const HERE = fileURLToPath(new URL('.', import.meta.url));
const ROOT = join(HERE, '../../..');
const CACHE = join(ROOT, '.cache/simulation');

const smallSlices: Plugin = {
  name: 'small slices',
  setup(bundler) {
    bundler.onLoad({ filter: /sync[\\/]src[\\/]pace\.ts$/ }, ({ path }) => ({
      contents: `${readFileSync(path, 'utf8')}\nObject.assign(SLICES, ${JSON.stringify(SMALL_SLICES)});`,
      loader: 'ts',
    }));
  },
};

/** Resolves each package to its source in another copy of the repository. */
function packagesIn(folder: string): Plugin {
  return {
    name: 'other packages',
    setup(bundler) {
      bundler.onResolve({ filter: /^@keelson\// }, ({ path }) => {
        const [, name = '', entry] = path.split('/');
        const home = join(folder, 'packages', name);
        const { exports } = JSON.parse(readFileSync(join(home, 'package.json'), 'utf8'));
        return { path: join(home, exports[entry ? `./${entry}` : '.'][SOURCE_CONDITION]) };
      });
    },
  };
}

/** Test files run side by side, so each builds in a folder of its own and then moves the result. */
async function inScratch(work: (folder: string) => Promise<string>): Promise<string> {
  mkdirSync(CACHE, { recursive: true });
  const folder = mkdtempSync(join(CACHE, 'scratch-'));
  return work(folder).finally(() => rmSync(folder, { recursive: true }));
}

async function bundle(entry: string, name: string, folder: string, plugins: Plugin[] = []) {
  const [outfile, target] = [join(folder, name), join(CACHE, name)];
  await build({
    entryPoints: [join(HERE, entry)],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    conditions: [SOURCE_CONDITION],
    // The last is SQLite's .wasm as a script, which only a browser imports.
    external: ['libsql', 'pg', '*?url&inline'],
    plugins: [smallSlices, ...plugins],
  });
  renameSync(outfile, target);
  return target;
}

function extractRelease(folder: string): void {
  const paths = ['tsconfig.base.json', ...PACKAGES.map((name) => `packages/${name}`)];
  const archive = join(folder, 'released.tar');
  const options = { cwd: ROOT, stdio: 'pipe' } as const;
  try {
    execFileSync('git', ['archive', '--output', archive, RELEASED_COMMIT, ...paths], options);
  } catch (cause) {
    throw new Error(
      `The simulation needs the released commit ${RELEASED_COMMIT}, and git cannot find it here. ` +
        'Run it in a clone with the whole history; `git fetch --unshallow` completes a shallow one.',
      { cause },
    );
  }
  execFileSync('tar', ['-xf', 'released.tar'], { cwd: folder });
}

/** The path of a bundle of the released packages, which is made from git's history when needed. */
export async function bundleRelease(): Promise<string> {
  const inputs = ['bundle.ts', 'packages.ts', 'slices.ts', '../../../package-lock.json'];
  const hash = createHash('sha256');
  for (const input of inputs) hash.update(readFileSync(join(HERE, input)));
  const name = `released-${hash.digest('hex').slice(0, 12)}.mjs`;
  if (existsSync(join(CACHE, name))) return join(CACHE, name);
  return inScratch((folder) => {
    extractRelease(folder);
    return bundle('packages.ts', name, folder, [packagesIn(folder)]);
  });
}

/** The path of a fresh bundle of the command, with the packages of the work tree. */
export function bundleCommand(): Promise<string> {
  return inScratch((folder) => bundle('command.ts', 'command.mjs', folder));
}
