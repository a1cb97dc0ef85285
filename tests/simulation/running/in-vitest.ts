import { vi } from 'vitest';
import { bundleRelease } from './bundle.ts';
import { loadReleases } from './releases.ts';

vi.mock('../../../packages/sync/src/pace.ts', async (original) => ({
  ...(await original<object>()),
  SLICES: (await import('./slices.ts')).SMALL_SLICES,
}));

/** The code that a test simulates. The current packages come from source, so they can be mocked. */
export const releases = await loadReleases(await bundleRelease());
