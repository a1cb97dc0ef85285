import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build, type Rolldown } from 'vite';
import { fromSource } from '../../../../tooling/source-condition.ts';
import type { Bench } from './section.ts';

/** Builds each adapter by itself, and weighs all that a page would download for it. */
export async function bundles(bench: Bench): Promise<void> {
  for (const library of bench.libraries) {
    const sheet = bench.sheet(library, 0);
    await sheet.attempt(async () => {
      const input = fileURLToPath(new URL(`../adapters/${library}.ts`, import.meta.url));
      const { output } = (await build({
        ...fromSource,
        configFile: false,
        logLevel: 'error',
        worker: { format: 'es' },
        build: { write: false, rolldownOptions: { input, preserveEntrySignatures: 'strict' } },
      })) as Rolldown.RolldownOutput;
      const sizes = output.map(
        (file) => gzipSync(file.type === 'chunk' ? file.code : file.source, { level: 9 }).length,
      );
      sheet.add('download', sizes.reduce((sum, size) => sum + size) / 1000);
    });
  }
}
