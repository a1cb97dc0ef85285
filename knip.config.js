import { readFileSync } from 'node:fs';

const root = JSON.parse(readFileSync('package.json', 'utf8'));

const ENTRIES = ['tsup.config.ts', '**/*.html', '**/*.{test,test-d,spec}.{ts,tsx}'];

/** Shows knip the files and packages that a page or a style sheet refers to. */
const importsOf = (pattern) => (text) =>
  [...text.matchAll(pattern)]
    .map(([, path]) => `import '${path.replace(/^\//, './')}';`)
    .join('\n');

/** @type {import('knip').KnipConfig} */
export default {
  ignoreExportsUsedInFile: { interface: true, type: true },
  // These configurations read the working directory, so knip cannot load them from the top.
  tsup: false,
  compilers: {
    html: importsOf(/<script type="module" src="([^"]+)"/g),
    css: importsOf(/(?:@import |url\()['"](?!data:)([^'"?#]+)/g),
  },
  workspaces: {
    '.': {
      entry: [
        '{tests,examples}/**/*.{html,test.ts,test.tsx,spec.ts}',
        'tests/browsers/{*.ts,fixtures/webkit-browser.js}',
        'tooling/{examples,quick-tests}/{set-up,vitest.config}.ts',
        'tests/simulation/running/{command,packages}.ts',
      ],
      // An app that the install tests copy out of the repository, where it has its own dependencies.
      ignore: ['tests/install/fixtures/app/**'],
      ignoreDependencies: [
        // The root package's code is a copy of the packages' builds. A test keeps these in step.
        ...Object.keys({ ...root.dependencies, ...root.peerDependencies }),
        // Tests at the top use every workspace.
        /^@(keelson|dogear)\//,
        // scripts/check-packages.mjs starts it by its path.
        '@arethetypeswrong/cli',
        // Modules of gjs, which runs the tests' WebKit browser.
        'gi',
        'system',
      ],
    },
    'packages/*': { entry: ENTRIES },
    // A test hands this module to the command by its path.
    'packages/sync-server': { entry: [...ENTRIES, 'src/fixtures/no-bad-titles.ts'] },
    'packages/bench': { entry: [...ENTRIES, 'src/main.ts', 'src/page/main.ts'] },
    'examples/film-shelf': { entry: ENTRIES },
    'examples/reading-list/*': { entry: ENTRIES },
    'examples/reading-list/cli': { entry: [...ENTRIES, 'src/dogear.ts'] },
    'examples/reading-list/server': { entry: [...ENTRIES, 'src/{main,dev}.ts'] },
  },
};
