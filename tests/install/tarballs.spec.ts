import { readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { expect } from '@playwright/test';
import { TARBALLS } from '../../scripts/packages.mjs';
import { ROOT } from '../../scripts/run.mjs';
import { publicPackages } from '../../tooling/public-packages.mjs';
import { asLocked, emptyProject, run, type Project } from './fixtures/project.ts';
import { expectNotesToBeSaved, README_OUTPUT, test } from './fixtures/visit.ts';

const packages = publicPackages();
const REACT_18 = [
  'react@18.3.1',
  'react-dom@18.3.1',
  '@types/react@18.3.33',
  '@types/react-dom@18.3.7',
];
const WEBPACK = 'webpack@5.114.1';
// The repository's own Vite is 8, which bundles with Rolldown. This one uses esbuild and Rollup.
const VITE_7 = 'vite@7.3.8';
const BARE = ['--config', 'bare.vite.config.js'];

let vite: Project;
let webpack: Project;
const rendered: Record<string, string> = {};
const warnings: string[] = [];

async function buildWithVite(tarballs: string[]) {
  const tools = ['vite', '@vitejs/plugin-react', '@vitejs/plugin-vue'];
  await vite.install(
    ...tarballs,
    ...asLocked(...tools, 'react', 'react-dom', 'vue', 'zod', 'rxjs'),
  );
  vite.addApp();
  for (const [folder, server] of [
    ['react', 'server.tsx'],
    ['vue', 'server.ts'],
  ] as const) {
    warnings.push((await vite.viteBuild(folder)).warnings);
    await vite.viteBuild(folder, '--ssr', server, '--outDir', 'ssr');
    const { stdout, stderr } = await vite.node(`${folder}/ssr/server.js`);
    rendered[`vite ${folder}`] = stdout;
    warnings.push(stderr);
  }
  await vite.viteBuild('plain', ...BARE);
}

async function buildWithWebpack(tarballs: string[]) {
  const withoutVue = tarballs.filter((file) => !file.includes('vue-bindings'));
  await webpack.install(...withoutVue, ...REACT_18, WEBPACK, VITE_7, ...asLocked('zod'));
  webpack.addApp();
  webpack.addReadmeExample();
  const pages = ['react/client.tsx', 'react/server.tsx', 'plain/client.ts'];
  await webpack.compile(...pages, 'readme.ts', 'devices.ts');
  for (const folder of ['react', 'plain']) await webpack.node('webpack.js', folder);
  await webpack.viteBuild('plain', ...BARE, '--outDir', 'vite');
  const { stdout, stderr } = await webpack.node('compiled/react/server.js');
  rendered['webpack react'] = stdout;
  warnings.push(stderr);
}

test.beforeAll(async () => {
  test.setTimeout(1_800_000);
  [vite, webpack] = [emptyProject('@keelson/'), emptyProject('@keelson/')];
  await run(ROOT, 'npm', 'run', 'pack');
  const tarballs = readdirSync(TARBALLS).map((name) => join(TARBALLS, name));
  await Promise.all([buildWithVite(tarballs), buildWithWebpack(tarballs)]);
});

test.afterAll(() => {
  vite.remove();
  webpack.remove();
});

test('each package arrives with its README and licence, and without its tests', () => {
  for (const { manifest } of packages) {
    const folder = join(vite.path, 'node_modules', manifest.name);
    const files = readdirSync(folder, { recursive: true, encoding: 'utf8' });
    expect(files, manifest.name).toEqual(expect.arrayContaining(['README.md', 'LICENSE']));
    expect(files.filter((name) => /^(src|dist).*(\.test|\.spec|fixtures)/.test(name))).toEqual([]);
  }
});

test('an app holds one copy of each package, and shares RxJS and its framework with them', () => {
  const shared = [...packages.map(({ manifest }) => manifest.name), 'rxjs', 'react', 'vue'];
  expect(
    vite
      .installed()
      .filter((name) => shared.includes(name))
      .sort(),
  ).toEqual(shared.sort());
  expect(webpack.installed().filter((name) => ['react', 'vue'].includes(name))).toEqual(['react']);
});

test('every entry loads in Node without touching the page or leaving a global behind', async () => {
  const specifiers = packages.flatMap(({ entries }) => entries.map(({ specifier }) => specifier));
  vite.write(
    'effects.js',
    `// What these libraries do as they load is not Keelson's doing.
     for (const name of ['react', 'vue', 'pg', '@hono/node-server', 'intl-messageformat', 'yjs']) await import(name);
     const touched = [];
     for (const name of ['document', 'localStorage', 'indexedDB', 'location'])
       Object.defineProperty(globalThis, name, { get: () => void touched.push(name) });
     const before = Object.getOwnPropertyNames(globalThis);
     for (const specifier of ${JSON.stringify(specifiers)}) await import(specifier);
     const added = Object.getOwnPropertyNames(globalThis).filter((name) => !before.includes(name));
     console.log(JSON.stringify({ touched, added }));`,
  );
  expect(JSON.parse((await vite.node('effects.js')).stdout)).toEqual({ touched: [], added: [] });
});

test('the example of the README compiles and runs', async () => {
  expect(await webpack.node('compiled/readme.js')).toEqual({ stdout: README_OUTPUT, stderr: '' });
});

test('two stores sync through the installed server', async () => {
  expect((await webpack.node('compiled/devices.js')).stdout).toBe("[ 'Find a café' ]");
});

test('the sync server is installed as a command', async () => {
  const { stdout } = await vite.node('node_modules/.bin/keelson-sync', '--help');
  expect(stdout).toContain('keelson-sync');
});

test('no build or server rendering warns, of a module of Node or anything else', () => {
  expect(warnings.filter(Boolean)).toEqual([]);
});

for (const [bundler, folder, framework] of [
  ['vite', 'react', 'React 19'],
  ['vite', 'vue', 'Vue 3'],
  ['webpack', 'react', 'React 18'],
] as const) {
  test.describe(`${framework}, built by ${bundler} under a sub-path`, () => {
    const built = () => join({ vite, webpack }[bundler].path, folder, 'dist');
    const html = () => rendered[`${bundler} ${folder}`]!;

    test('finds SQLite from a nested route, and saves', async ({ page, serve, complaints }) => {
      await page.goto((await serve(built())).nestedRoute);
      await expect(page.getByRole('heading')).toContainText(framework);
      await expectNotesToBeSaved(page);
      expect(complaints).toEqual([]);
    });

    test('hydrates what a server rendered, with no mismatch', async ({
      page,
      serve,
      complaints,
    }) => {
      expect(html()).toMatch(/<output>regular<.*<li>Find a café<\/li>.*Opening/);
      const marked = html().replace('<li>', '<li id="kept">');
      await page.goto((await serve(built(), { rendered: marked })).nestedRoute);
      await expect(page.getByRole('status')).toHaveText('compact');
      const samples = page.getByRole('region', { name: 'Samples' });
      await samples.getByRole('button').click();
      await expect(samples.getByRole('listitem')).toHaveText(['Find a café', 'Another café']);
      await expect(page.getByRole('region', { name: 'Saved' })).toBeVisible();
      // Only the server's own element has this id, so it was adopted and not replaced.
      await expect(page.locator('#kept')).toHaveText('Find a café');
      expect(complaints).toEqual([]);
    });

    test('would report a mismatch', async ({ page, serve, complaints }) => {
      const wrong = html().replace('Find a café', 'Something else');
      await page.goto((await serve(built(), { rendered: wrong })).nestedRoute);
      await expect.poll(() => complaints.join()).toContain('Hydration');
    });
  });
}

for (const [fault, reason, wasm] of [
  ['a page', 'an HTML page', () => ({ type: 'text/html', body: '<!doctype html>' })],
  [
    'another build of SQLite',
    'another build',
    () => ({
      type: 'application/wasm',
      body: readFileSync(join(vite.path, 'node_modules/sql.js/dist/sql-wasm-debug.wasm')),
    }),
  ],
] as const) {
  test(`${fault} at wasmUrl is explained, and a retry works`, async ({ page, serve }) => {
    const options: Parameters<typeof serve>[1] = { wasm: wasm() };
    await page.goto((await serve(join(vite.path, 'vue', 'dist'), options)).nestedRoute);
    await expect(page.getByRole('alert')).toContainText(/\/apps\/notes\/assets\/sql-wasm.*\.wasm/);
    await expect(page.getByRole('alert')).toContainText(reason);
    options.wasm = undefined;
    await page.getByRole('button', { name: 'Try again' }).click();
    await expectNotesToBeSaved(page);
  });
}

test('a policy that forbids WebAssembly is named, and the remedy works', async ({
  page,
  serve,
}) => {
  const options = { policy: "default-src 'self'" };
  await page.goto((await serve(join(vite.path, 'react', 'dist'), options)).nestedRoute);
  await expect(page.getByRole('alert')).toContainText(
    /Content Security Policy.*'wasm-unsafe-eval'/,
  );
  options.policy += "; script-src 'self' 'wasm-unsafe-eval'";
  await page.reload();
  await expectNotesToBeSaved(page);
});

for (const [bundler, built] of Object.entries({
  'Vite 8': () => join(vite.path, 'plain', 'dist'),
  'Vite 7': () => join(webpack.path, 'plain', 'vite'),
  webpack: () => join(webpack.path, 'plain', 'dist'),
})) {
  test(`${bundler} ships no SQLite with an app that does not name it`, async ({ page, serve }) => {
    const files = readdirSync(built(), { recursive: true, withFileTypes: true });
    const shipped = files.filter((file) => file.isFile()).map(({ name }) => extname(name));
    expect(shipped.sort()).toEqual(['.html', '.js']);
    const script = files.find(({ name }) => name.endsWith('.js'))!;
    expect(readFileSync(join(script.parentPath, script.name), 'utf8')).not.toMatch(
      /PRAGMA|sql-wasm/,
    );
    await page.goto((await serve(built(), { policy: "default-src 'self'" })).nestedRoute);
    await expect(page).toHaveTitle('1 saved');
  });
}

for (const [name, project, args] of [
  ['Vite 8', () => vite, []],
  ['Vite 7', () => webpack, BARE],
] as const) {
  test(`the development server of ${name} finds SQLite too`, async ({ page, complaints }) => {
    await project().viteDev(['react', ...args], async (url) => {
      await page.goto(`${url}lists/7/edit`);
      await expectNotesToBeSaved(page);
    });
    expect(complaints).toEqual([]);
  });
}
