// What each package adds to an app that uses all of it, minified and gzipped, with the libraries
// that only it brings. Other Keelson packages and the app's framework are left out.
const OTHERS = ['@keelson/*', 'react', 'vue'];

const built = (name, file, limit, ignore = []) => ({
  name,
  path: `packages/${file}`,
  limit,
  gzip: true,
  ignore: [...OTHERS, ...ignore],
  modifyEsbuildConfig: (config) => ({ ...config, format: 'esm', logLevel: 'error' }),
});

export default [
  built('live, with its part of RxJS', 'live/dist/index.js', '4.5 kB'),
  built('live/tanstack-query', 'live/dist/tanstack-query.js', '0.7 kB'),
  built('errors', 'errors/dist/index.js', '4.2 kB'),
  built('store, without sql.js', 'store/dist/index.js', '74.5 kB', [
    'sql.js',
    './sql-wasm-browser-*',
  ]),
  built('store/sql, without sql.js', 'store/dist/sql.js', '8.5 kB', [
    'sql.js',
    './sql-wasm-browser-*',
  ]),
  built('store/browser', 'store/dist/browser.js', '4 kB'),
  {
    name: 'sql.js and its .wasm, loaded when a store opens on SQLite',
    path: [
      'packages/store/dist/sql-wasm-browser-*.js',
      'node_modules/sql.js/dist/sql-wasm-browser.js',
    ],
    limit: '365 kB',
    gzip: true,
    disablePlugins: ['@size-limit/esbuild'],
  },
  built('navigation', 'navigation/dist/index.js', '13.5 kB'),
  built('commands', 'commands/dist/index.js', '9.5 kB'),
  built('environment', 'environment/dist/index.js', '18.5 kB'),
  built('sync', 'sync/dist/index.js', '24.5 kB'),
  built('text, without Yjs', 'text/dist/index.js', '16.5 kB', ['yjs', 'lib0', 'lib0/*']),
  built('react-bindings', 'react-bindings/dist/index.js', '2.6 kB'),
  built('vue-bindings', 'vue-bindings/dist/index.js', '2.6 kB'),
  built('sync-server, without its libraries', 'sync-server/dist/index.js', '36.5 kB', [
    'node:*',
    'hono',
    '@hono/*',
    'jose',
    'libsql',
    'pg',
  ]),
];
