import { constant, type Live } from '@keelson/live';
import type {
  Connection,
  Member,
  OpenInvite,
  PresenceEntry,
  Role,
  Space,
  Sync,
  SyncStatus,
} from '@keelson/sync';
import { useEffect, useMemo } from 'react';
import { useLive } from '../live/use-live.ts';

const NONE: readonly never[] = [];

function useList<Item>(list: Live<readonly Item[]> | undefined): readonly Item[] {
  const live = useMemo(() => list ?? constant(NONE), [list]);
  return useLive<readonly Item[]>(live, { serverValue: NONE });
}

/** The spaces of the account. Like the other lists, it is empty on a server and with no connection. */
export function useSpaces(connection: Connection | undefined): readonly Space[] {
  return useList(connection?.spaces.list);
}

/** The members of a space. */
export function useMembers(
  connection: Connection | undefined,
  space: string | undefined,
): readonly Member[] {
  return useList(
    useMemo(() => (space ? connection?.spaces.members(space) : undefined), [connection, space]),
  );
}

/** The invites to a space that can still be used. Only owners see any. */
export function useInvites(
  connection: Connection | undefined,
  space: string | undefined,
): readonly OpenInvite[] {
  return useList(
    useMemo(() => (space ? connection?.spaces.invites(space) : undefined), [connection, space]),
  );
}

/** The account's role in the space that is synced. Other changes of status render nothing. */
export function useRole(sync: Sync | undefined): Role | undefined {
  const status = useMemo(() => sync?.status ?? constant(undefined), [sync]);
  return useLive<SyncStatus | undefined, Role | undefined>(status, (now) => now?.role, {
    serverValue: undefined,
  });
}

/**
 * The other devices that are present. With `state`, it shows that to them while it is mounted.
 *
 * @example
 * const others = usePresence(sync, { viewing: id });
 */
export function usePresence(sync: Sync | undefined, state?: object): readonly PresenceEntry[] {
  const text = state && JSON.stringify(state);
  useEffect(() => {
    if (!text) return;
    sync?.presence.set(JSON.parse(text));
    return () => sync?.presence.set(undefined);
  }, [sync, text]);
  return useList(sync?.presence.others);
}
