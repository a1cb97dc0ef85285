import type { ErrorEntry, ErrorId, ErrorStorage } from '@keelson/errors';
import { derive, requireArguments } from '@keelson/live';
import { useMemo } from 'react';
import { useLive } from '../live/use-live.ts';

/** The errors that have not been dismissed, oldest first. A server shows none. */
export function useErrors(errors: ErrorStorage): readonly ErrorEntry[] {
  requireArguments('useErrors(errors)', errors);
  const waiting = useMemo(
    () => derive([errors.ids, errors.all], (ids) => ids.flatMap((id) => errors.get(id) ?? [])),
    [errors],
  );
  // Selecting compares the entries, so a quiet error causes no render.
  return useLive(waiting, (entries) => entries, { serverValue: [] });
}

/** One error, such as the one that the modal `error` names, until it is dismissed. */
export function useError(errors: ErrorStorage, id: ErrorId | undefined): ErrorEntry | undefined {
  requireArguments('useError(errors)', errors);
  const entry = useMemo(() => errors.one(id), [errors, id]);
  return useLive(entry, { serverValue: undefined });
}
