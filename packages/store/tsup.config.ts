import { readFile } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import { packageBuild } from '../../tooling/package-build.ts';

export default packageBuild({
  // In a file of its own, webpack leaves it out whole, with the scripts that it loads.
  entry: ['src/controllers/sqlite/sqlite-controller.ts'],
  noExternal: [/\.wasm\?/],
  esbuildPlugins: [
    {
      // Every bundler can follow a script. Plain base64 would add a third to the download, and
      // exceed the size of chunk that Vite warns of.
      name: 'wasm-as-a-script',
      setup(build) {
        build.onLoad({ filter: /\.wasm$/ }, async ({ path }) => {
          const packed = gzipSync(await readFile(path), { level: 9 }).toString('base64');
          return { contents: `data:application/gzip;base64,${packed}`, loader: 'text' };
        });
      },
    },
  ],
});
