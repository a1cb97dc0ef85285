import { vi } from 'vitest';

// A run has little data. With slices this small, faults strike between them as in a large library.
vi.mock('../../packages/sync/src/pace.ts', async (original) => ({
  ...(await original<object>()),
  SLICES: { encodedBytes: 500, surveyedWrites: 20, mergedWrites: 4 },
}));
