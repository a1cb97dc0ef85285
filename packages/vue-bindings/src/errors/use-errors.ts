import type { ErrorEntry, ErrorId, ErrorStorage } from '@keelson/errors';
import { requireArguments } from '@keelson/live';
import { toValue, type MaybeRefOrGetter, type Ref } from 'vue';
import { handleOf } from '../live/handle.ts';
import { useLive } from '../live/use-live.ts';

/** The errors that have not been dismissed, oldest first. A server shows none. */
export function useErrors(
  errors: MaybeRefOrGetter<ErrorStorage>,
): Readonly<Ref<readonly ErrorEntry[]>> {
  requireArguments('useErrors(errors)', errors);
  const ids = useLive(() => handleOf(errors).ids, { serverValue: [] });
  return useLive(
    () => handleOf(errors).all,
    (all) => ids.value.flatMap((id) => all.find((entry) => entry.id === id) ?? []),
  );
}

/** One error, such as the one that the modal `error` names, until it is dismissed. */
export function useError(
  errors: MaybeRefOrGetter<ErrorStorage>,
  id: MaybeRefOrGetter<ErrorId | undefined>,
): Readonly<Ref<ErrorEntry | undefined>> {
  requireArguments('useError(errors)', errors);
  return useLive(() => handleOf(errors).one(toValue(id)), { serverValue: undefined });
}
