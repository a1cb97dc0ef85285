import { fileURLToPath } from 'node:url';
import { servePage, type ServedPage } from '../../../../tooling/serve-page.ts';

/** The page and its folder. */
export interface Site extends ServedPage {
  /** What is built into this folder is served too. */
  readonly folder: string;
}

/** Builds the benchmark's page for production, and serves it on a free loopback port. */
export async function serveSite({ minify }: { minify: boolean }): Promise<Site> {
  let folder = '';
  const page = await servePage(fileURLToPath(new URL('../page', import.meta.url)), {
    appType: 'mpa',
    build: { minify },
    worker: { format: 'es' },
    plugins: [{ name: 'folder', configResolved: ({ build }) => void (folder = build.outDir) }],
    preview: {
      headers: {
        // Isolation makes `performance.now()` step by 5 µs, not by 100 µs.
        'Cross-Origin-Opener-Policy': 'same-origin',
        'Cross-Origin-Embedder-Policy': 'require-corp',
        // A returning user has the code in the browser's cache.
        'Cache-Control': 'max-age=86400, immutable',
      },
    },
  });
  return { ...page, folder };
}
