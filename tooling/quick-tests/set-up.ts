// Makes any test file quick, so that none has to be listed or has to know of the quick run.
import { ChildProcess } from 'node:child_process';
import type fc from 'fast-check';
import { beforeEach, vi } from 'vitest';

// A property is tried on a tenth of its cases. A test may count what its cases reached, so one that
// fails is run again with all of them.
const attempt = vi.hoisted(() => ({ isFirst: true }));
beforeEach(({ task }) => void (attempt.isFirst = !task.result?.retryCount));
vi.mock('fast-check', async (importOriginal) => {
  const original = await importOriginal<{ default: typeof fc }>();
  const assert = (property: fc.IRawProperty<unknown>, given: fc.Parameters<unknown> = {}) =>
    original.default.assert(property, {
      ...given,
      numRuns: Math.ceil((given.numRuns ?? 100) / (attempt.isFirst ? 10 : 1)),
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
