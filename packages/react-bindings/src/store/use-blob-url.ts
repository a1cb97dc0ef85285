import { requireArguments } from '@keelson/live';
import type { BlobRef, Store } from '@keelson/store';
import { useMemo } from 'react';
import { useLive } from '../live/use-live.ts';
import { useStable } from '../live/use-stable.ts';

/**
 * An object URL for a blob field, or `undefined` until its bytes are here. The URL is revoked when
 * nothing shows it any more.
 */
export function useBlobUrl(
  store: Pick<Store, 'blobs'>,
  blob: BlobRef | undefined,
): string | undefined {
  requireArguments('useBlobUrl(store)', store);
  const stable = useStable(blob);
  const url = useMemo(() => store.blobs.url(stable), [store, stable]);
  return useLive(url, { serverValue: undefined });
}
