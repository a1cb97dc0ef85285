import { readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import js from '@eslint/js';
import reactHooks from 'eslint-plugin-react-hooks';
import vue from 'eslint-plugin-vue';
import globals from 'globals';
import typescript from 'typescript-eslint';

const HEADLESS = ['live', 'errors', 'store', 'navigation', 'commands', 'environment', 'sync'];

/** What each package may import from the others. Imports point one way. */
const ALLOWED = {
  live: [],
  errors: ['live'],
  store: ['live', 'errors'],
  navigation: ['live'],
  commands: ['live', 'errors'],
  environment: ['live'],
  sync: ['live', 'errors', 'store'],
  text: ['live', 'errors', 'store'],
  'sync-server': ['sync/protocol', 'live', 'store'],
  'react-bindings': HEADLESS,
  'vue-bindings': HEADLESS,
};

/**
 * The folders of a package, from the top down. A folder imports only those after it, types included,
 * and never the package's own entries. A loose file that is listed counts as a folder.
 */
const LAYERS = {
  store: [
    ...[
      'testing',
      'sql',
      'store',
      'transactions',
      'queries',
      'state',
      'model',
      'schema',
      'controllers',
    ],
    ...['persistence', 'replica', 'backup', 'blobs', 'journal', 'storage', 'encoding'],
    ...['text', 'changes'],
  ],
  sync: [
    ...['connect.ts', 'start-sync.ts', 'sign-out.ts', 'refused-writes.ts'],
    ...['connection', 'engine', 'tabs', 'rounds'],
    ...['network', 'options.ts', 'pace.ts', 'roles.ts', 'sync.ts', 'protocol'],
    ...['failures.ts', 'platform.ts'],
  ],
};

const TESTS = ['**/*.{test,test-d,spec}.*', '**/fixtures/**'];

const publicEntriesOnly = {
  regex: `^@(keelson|dogear)/[^/]+/(src|dist)/|^\\.\\./(.*/)?(${Object.keys(ALLOWED).join('|')}|core)/(src|dist)/`,
  message: 'Import another package through its public entry.',
};

const importDirection = Object.entries(ALLOWED).map(([name, allowed]) => ({
  files: [`packages/${name}/src/**`],
  ignores: TESTS,
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          publicEntriesOnly,
          {
            regex: `^@keelson/(?!(${allowed.join('|')})(/|$))`,
            message: `@keelson/${name} may import only: ${allowed.join(', ') || 'no other package'}.`,
          },
          { regex: '^@dogear/|/examples/', message: 'A package knows no app.' },
          ...(name === 'store' ? [] : [{ regex: '^sql\\.js', message: 'SQL stays in the store.' }]),
          ...(name.endsWith('-bindings')
            ? []
            : [{ regex: '^(react|react-dom|vue)(/|$)', message: 'This package is headless.' }]),
        ],
      },
    ],
  },
}));

const folderOrder = {
  create(context) {
    const placeOf = (path) => {
      const [, name, , first, ...rest] = relative(import.meta.dirname, path).split(sep);
      const isLayer = rest.length > 0 || LAYERS[name]?.includes(first);
      return { name, folder: isLayer ? first : undefined, file: first };
    };
    const { name, folder } = placeOf(context.filename);
    if (!folder) return {};
    const below = LAYERS[name].slice(LAYERS[name].indexOf(folder));
    const manifest = readFileSync(
      join(import.meta.dirname, 'packages', name, 'package.json'),
      'utf8',
    );
    function check({ source }) {
      if (!source?.value?.startsWith('.')) return;
      const to = placeOf(join(dirname(context.filename), source.value));
      const isEntry = !to.folder && manifest.includes(`"./src/${to.file}"`);
      if (to.folder ? below.includes(to.folder) : !isEntry) return;
      const message = `${folder}/ may not import ${to.file}, which is not below it in LAYERS.`;
      context.report({ node: source, message });
    }
    return {
      Program(node) {
        if (below[0] !== folder) context.report({ node, message: `Add ${folder}/ to LAYERS.` });
      },
      'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration': check,
      TSImportType: (node) => check({ source: node.source ?? node.argument.literal }),
    };
  },
};

export default typescript.config(
  { ignores: ['**/dist/**', '**/.turbo/**', '**/.cache/**', 'test-results/**'] },
  js.configs.recommended,
  typescript.configs.recommended,
  vue.configs['flat/essential'],
  {
    languageOptions: { globals: { ...globals.browser, ...globals.node } },
    rules: {
      eqeqeq: 'error',
      'no-restricted-imports': ['error', { patterns: [publicEntriesOnly] }],
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', ignoreRestSiblings: true },
      ],
    },
  },
  { files: ['**/*.vue'], languageOptions: { parserOptions: { parser: typescript.parser } } },
  {
    files: ['**/*.tsx', 'packages/react-bindings/src/**/*.ts'],
    plugins: { 'react-hooks': reactHooks },
    rules: { 'react-hooks/rules-of-hooks': 'error', 'react-hooks/exhaustive-deps': 'error' },
  },
  importDirection,
  {
    files: Object.keys(LAYERS).map((name) => `packages/${name}/src/**`),
    ignores: TESTS,
    plugins: { keelson: { rules: { 'folder-order': folderOrder } } },
    rules: { 'keelson/folder-order': 'error' },
  },
);
