import { cpSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from '@playwright/test';
import { ROOT } from '../../scripts/run.mjs';
import { publicPackages } from '../../tooling/public-packages.mjs';
import { asLocked, emptyProject, run, type Project } from './fixtures/project.ts';
import { expectNotesToBeSaved, README_OUTPUT, test } from './fixtures/visit.ts';

const specifiers = publicPackages().flatMap(({ entries }) =>
  entries.map((entry) => entry.specifier),
);

let repository: string;
let project: Project;
let installedAlone: string[];

/** Commits the work tree to a new repository, so that uncommitted changes are tested too. */
async function commitWorkTree() {
  const listed = await run(
    ROOT,
    'git',
    'ls-files',
    '-z',
    '--cached',
    '--others',
    '--exclude-standard',
  );
  for (const file of listed.stdout.split('\0'))
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(repository, file));
  const settings = ['user.name=Test', 'user.email=test@example.org', 'commit.gpgsign=false'];
  await run(repository, 'git', 'init', '--quiet');
  await run(repository, 'git', 'add', '--all');
  await run(
    repository,
    'git',
    ...settings.flatMap((text) => ['-c', text]),
    'commit',
    '-qm',
    'Test',
  );
}

test.beforeAll(async () => {
  test.setTimeout(1_800_000);
  repository = mkdtempSync(join(tmpdir(), 'keelson-repository-'));
  project = emptyProject('keelson/');
  await commitWorkTree();
  await project.install(`git+${pathToFileURL(repository)}`);
  installedAlone = project.installed();

  const react = ['react', 'react-dom', '@types/react'];
  await project.install(
    ...asLocked(...react, 'vue', 'zod', 'rxjs', 'vite', '@vitejs/plugin-react'),
  );
  project.addApp();
  project.addReadmeExample();
  project.addImports(specifiers);
  await project.compile('readme.ts', 'devices.ts', 'imports.ts');
});

test.afterAll(() => {
  project.remove();
  rmSync(repository, { recursive: true, force: true });
});

test('an install from git brings no framework and no build tool', () => {
  expect(installedAlone).toEqual(expect.arrayContaining(['keelson', 'rxjs', 'sql.js']));
  const unwanted = /^(react|vue|typescript|turbo|@keelson\/.*|@dogear\/.*)$/;
  expect(installedAlone.filter((name) => unwanted.test(name))).toEqual([]);
});

test('the app and Keelson share one RxJS', () => {
  expect(project.installed().filter((name) => name === 'rxjs')).toHaveLength(1);
});

test('the example of the README compiles and runs', async () => {
  expect(await project.node('compiled/readme.js')).toEqual({ stdout: README_OUTPUT, stderr: '' });
});

test('every entry of every package is there, with its types', async () => {
  const counts = JSON.parse((await project.node('compiled/imports.js')).stdout);
  expect(specifiers.filter((_specifier, index) => counts[index] > 0)).toEqual(specifiers);
});

test('two stores sync through keelson/sync-server', async () => {
  expect((await project.node('compiled/devices.js')).stdout).toBe("[ 'Find a café' ]");
});

test('the sync server is installed as a command', async () => {
  const { stdout } = await project.node('node_modules/.bin/keelson-sync', '--help');
  expect(stdout).toContain('keelson-sync');
});

test('a production build finds SQLite, and saves', async ({ page, serve, complaints }) => {
  expect(await project.viteBuild('react')).toEqual({ warnings: '' });
  await page.goto((await serve(join(project.path, 'react', 'dist'))).nestedRoute);
  await expectNotesToBeSaved(page);
  expect(complaints).toEqual([]);
});
