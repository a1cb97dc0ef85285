import { createBinding, type Live, type OnError } from '@keelson/live';
import { hasCode, stopped } from '../failures.ts';
import type { Transport } from '../network/transport.ts';
import type { SyncPlatform } from '../platform.ts';
import {
  anyText,
  decodeInvites,
  decodeMembers,
  spacesIn,
  type Member,
  type OpenInvite,
  type Space,
} from '../protocol/spaces.ts';
import { message } from '../protocol/values.ts';
import { createRemoteList, type RemoteList } from './remote-list.ts';

/** What the server has said: whose the token is, or `null` if it has no spaces. */
export type Identity = string | null | undefined;

/** The lists of one space. They follow the server only once the app has asked for one of them. */
export interface SpaceLists {
  readonly members: RemoteList<Member>;
  readonly invites: RemoteList<OpenInvite>;
}

/** What a connection knows of its account, its spaces, their members and their invites. */
export interface Directory {
  readonly identity: Live<Identity>;
  readonly spaces: RemoteList<Space>;
  of(space: string): SpaceLists;
  /** Makes a list of a space follow the server from now on. */
  watch<Name extends keyof SpaceLists>(space: string, name: Name): SpaceLists[Name]['live'];
  /** The account's spaces of which a list is watched. */
  watched(): string[];
  /** Takes the members from the stream, which names them also when the invites change. */
  told(space: string, members: readonly Member[]): void;
  /** Lets the lists be fetched by themselves, or stops that. */
  enable(enabled: boolean): void;
  refresh(): void;
  hurry(): void;
  close(): Promise<unknown>;
}

interface Context {
  readonly transport: Transport;
  readonly platform: SyncPlatform;
  readonly onError: OnError;
  /** Aborted when the connection is closed. */
  readonly closing: AbortSignal;
  /** Hears how each request went: `undefined` for a success. */
  onOutcome(error: unknown): void;
  /** Follows a change of `identity` or of `watched`. */
  onChange(): void;
}

function decodeList(bytes: Uint8Array): { account: string; spaces: Space[] } {
  const reply = message(bytes);
  return { account: anyText(reply.account, 'account'), spaces: spacesIn(reply) };
}

export function createDirectory(context: Context): Directory {
  const identity = createBinding<Identity>(undefined);
  const bySpace = new Map<string, SpaceLists>();
  const watching = new Map<RemoteList<unknown>, string>();
  let fetchedAs: Identity;
  let isEnabled = false;

  async function ask<T>(
    path: string,
    signal: AbortSignal,
    decode: (bytes: Uint8Array) => T,
  ): Promise<T | undefined> {
    if (context.closing.aborted) throw stopped();
    const call = { method: 'POST', path: `spaces/${path}`, account: null, signal } as const;
    const reply = await context.transport.send(call, decode).catch((error: unknown) => {
      if (hasCode(error, 'sync-access-lost', 'sync-forbidden', 'sync-spaces-unsupported')) return;
      if (!signal.aborted) context.onOutcome(error);
      throw error;
    });
    context.onOutcome(undefined);
    return reply ?? undefined;
  }

  const spaces = createRemoteList<Space>(
    context,
    async (signal) => {
      const reply = await ask('list', signal, decodeList);
      fetchedAs = reply?.account ?? null;
      // What a list holds is kept under its account, so the old account must go first.
      if (identity.value !== fetchedAs) identity.set(undefined);
      return reply?.spaces ?? [];
    },
    () => {
      if (identity.value === fetchedAs) return;
      identity.set(fetchedAs);
      context.onChange();
    },
  );
  const roleIn = (space: string): string | undefined =>
    spaces.live.value.find(({ id }) => id === space)?.role;
  const everyList = (): RemoteList<unknown>[] => [spaces, ...watching.keys()];

  function of(space: string): SpaceLists {
    const list = <Item>(name: string, decode: (bytes: Uint8Array) => Item[]): RemoteList<Item> =>
      createRemoteList(
        context,
        async (signal) => (await ask(`${space}/${name}`, signal, decode)) ?? [],
      );
    if (!bySpace.has(space)) {
      const [members, invites] = [list('members', decodeMembers), list('invites', decodeInvites)];
      bySpace.set(space, { members, invites });
    }
    return bySpace.get(space) as SpaceLists;
  }

  let roles = new Map<string, string | undefined>();
  spaces.live.subscribe((list) => {
    for (const [space, lists] of bySpace) {
      const role = roleIn(space);
      if (role === roles.get(space)) continue;
      if (!role) lists.members.set([]);
      if (role !== 'owner') lists.invites.set([]);
      if (role) for (const one of [lists.members, lists.invites]) one.fetching.request();
    }
    roles = new Map(list.map(({ id, role }) => [id, role]));
    if (watching.size > 0) context.onChange();
  });

  return {
    identity,
    spaces,
    of,
    watch(space, name) {
      const list: RemoteList<unknown> = of(space)[name];
      if (!watching.has(list)) {
        watching.set(list, space);
        list.fetching.enable(isEnabled);
        // This may be called while a component renders, when nothing else must change.
        void Promise.resolve().then(context.onChange);
      }
      return of(space)[name].live;
    },
    watched: () => [...new Set(watching.values())].filter(roleIn),
    told(space, members) {
      const lists = bySpace.get(space);
      lists?.members.told(members);
      if (roleIn(space) === 'owner') lists?.invites.fetching.request();
    },
    enable(enabled) {
      isEnabled = enabled;
      for (const { fetching } of everyList()) {
        fetching.enable(enabled);
        if (!enabled) void fetching.cancel();
      }
    },
    refresh: () => everyList().forEach(({ fetching }) => fetching.request()),
    hurry: () => everyList().forEach(({ fetching }) => fetching.hurry()),
    close() {
      const others = [...bySpace.values()].flatMap(({ members, invites }) => [members, invites]);
      return Promise.all([spaces, ...others].map(({ fetching }) => fetching.cancel()));
    },
  };
}
