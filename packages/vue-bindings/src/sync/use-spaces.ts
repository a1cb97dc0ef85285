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
import { computed, toValue, watchPostEffect, type MaybeRefOrGetter, type Ref } from 'vue';
import { handleOf } from '../live/handle.ts';
import { useLive } from '../live/use-live.ts';

const NONE: readonly never[] = [];

function useList<Item>(
  list: () => Live<readonly Item[]> | undefined,
): Readonly<Ref<readonly Item[]>> {
  return useLive<readonly Item[]>(() => list() ?? constant(NONE), { serverValue: NONE });
}

/** The spaces of the account. Like the other lists, it is empty on a server and with no connection. */
export function useSpaces(
  connection: MaybeRefOrGetter<Connection | undefined>,
): Readonly<Ref<readonly Space[]>> {
  return useList(() => handleOf(connection)?.spaces.list);
}

/** The members of a space. */
export function useMembers(
  connection: MaybeRefOrGetter<Connection | undefined>,
  space: MaybeRefOrGetter<string | undefined>,
): Readonly<Ref<readonly Member[]>> {
  return useList(() => {
    const id = toValue(space);
    return id ? handleOf(connection)?.spaces.members(id) : undefined;
  });
}

/** The invites to a space that can still be used. Only owners see any. */
export function useInvites(
  connection: MaybeRefOrGetter<Connection | undefined>,
  space: MaybeRefOrGetter<string | undefined>,
): Readonly<Ref<readonly OpenInvite[]>> {
  return useList(() => {
    const id = toValue(space);
    return id ? handleOf(connection)?.spaces.invites(id) : undefined;
  });
}

/** The account's role in the space that is synced. Other changes of status render nothing. */
export function useRole(sync: MaybeRefOrGetter<Sync | undefined>): Readonly<Ref<Role | undefined>> {
  return useLive<SyncStatus | undefined, Role | undefined>(
    () => handleOf(sync)?.status ?? constant(undefined),
    (now) => now?.role,
    { serverValue: undefined },
  );
}

/**
 * The other devices that are present. With `state`, it shows that to them until the scope ends.
 *
 * @example
 * const others = usePresence(sync, () => ({ viewing: props.id }));
 */
export function usePresence(
  sync: MaybeRefOrGetter<Sync | undefined>,
  state?: MaybeRefOrGetter<object | undefined>,
): Readonly<Ref<readonly PresenceEntry[]>> {
  const presence = computed(() => handleOf(sync)?.presence);
  const text = computed(() => JSON.stringify(toValue(state) ?? undefined));
  watchPostEffect((onCleanup) => {
    const current = presence.value;
    if (!text.value) return;
    current?.set(JSON.parse(text.value));
    onCleanup(() => current?.set(undefined));
  });
  return useList(() => presence.value?.others);
}
