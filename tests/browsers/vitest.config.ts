import { defineConfig } from 'vitest/config';
import { fromSource } from '../../tooling/source-condition.ts';

export default defineConfig({
  ...fromSource,
  test: {
    include: ['tests/browsers/*.browsers.ts'],
    // Time-outs only catch a hang.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 60_000, interval: 100 } },
    maxWorkers: 1,
  },
});
