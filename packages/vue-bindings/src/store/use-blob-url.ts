import { requireArguments } from '@keelson/live';
import type { BlobRef, Store } from '@keelson/store';
import type { MaybeRefOrGetter, Ref } from 'vue';
import { handleOf } from '../live/handle.ts';
import { useLive } from '../live/use-live.ts';
import { useStable } from '../live/use-stable.ts';

/**
 * An object URL for a blob field, or `undefined` until its bytes are here. The URL is revoked when
 * nothing shows it any more.
 */
export function useBlobUrl(
  store: MaybeRefOrGetter<Pick<Store, 'blobs'>>,
  blob: MaybeRefOrGetter<BlobRef | undefined>,
): Readonly<Ref<string | undefined>> {
  requireArguments('useBlobUrl(store)', store);
  const stable = useStable(blob);
  return useLive(() => handleOf(store).blobs.url(stable.value), { serverValue: undefined });
}
