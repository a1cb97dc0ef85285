import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import full from '../../vitest.config.ts';

export default defineConfig({
  ...full,
  root: fileURLToPath(new URL('../..', import.meta.url)),
  test: {
    ...full.test,
    include: ['{packages,tests/arguments,tests/bindings}/**/*.test.{ts,tsx}'],
    exclude: [...(full.test?.exclude ?? []), '**/*postgres*'],
    retry: 1,
    setupFiles: [fileURLToPath(new URL('set-up.ts', import.meta.url))],
  },
});
