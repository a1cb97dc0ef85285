// Makes any test file quick, so that none has to be listed or has to know of the quick run.
import { ChildProcess } from 'node:child_process';
import type fc from 'fast-check';
import { beforeEach, vi } from 'vitest';

// A property is tried on a tenth of its cases.
vi.mock('fast-check', async (importOriginal) => {
  const original = await importOriginal<{ default: typeof fc }>();
  const assert = (property: fc.IRawProperty<unknown>, given: fc.Parameters<unknown> = {}) =>
    original.default.assert(property, {
      ...given,
      numRuns: Math.ceil((given.numRuns ?? 100) / 10) + (given.examples?.length ?? 0),
    });
  return { ...original, assert, default: { ...original.default, assert } };
});

// A test that starts another process is left to the full run. Every way to start one ends here.
const children = ChildProcess.prototype as ChildProcess & { spawn(): unknown };
beforeEach(({ skip }) => {
  const { spawn } = children;
  children.spawn = () => skip('It starts a process.');
  return () => void (children.spawn = spawn);
});
