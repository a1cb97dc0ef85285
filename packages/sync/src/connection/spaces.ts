import { KeelsonError } from '@keelson/errors';
import { constant, requireArguments, type Live } from '@keelson/live';
import { hasCode, stopped } from '../failures.ts';
import { encodeJson } from '../network/bytes.ts';
import type { Transport } from '../network/transport.ts';
import { randomId, type SyncPlatform } from '../platform.ts';
import {
  decodeInvite,
  decodeSpace,
  isSpaceId,
  type Invite,
  type InviteOptions,
  type Member,
  type OpenInvite,
  type Role,
  type Space,
} from '../protocol/spaces.ts';
import type { Directory } from './directory.ts';

/**
 * The spaces of an account. A call needs the network, and rejects with `sync-offline` without it.
 * When it resolves, the lists show what it did.
 */
export interface Spaces {
  /** The spaces that the account is a member of, in the order of joining. */
  readonly list: Live<readonly Space[]>;
  /** The members of a space. It is empty until they have arrived, and for a space of others. */
  members(space: string): Live<readonly Member[]>;
  /** The invites to a space that can still be used, without their codes. Only owners see any. */
  invites(space: string): Live<readonly OpenInvite[]>;
  /** Makes a space, with this account as its owner. */
  create(options: { readonly name: string }): Promise<Space>;
  /** Makes an invite. Whoever has its code can join, so pass that on as you would a password. */
  invite(space: string, options: InviteOptions): Promise<Invite>;
  /** Makes an invite useless, given its id. Those who have joined with it stay. */
  revokeInvite(space: string, invite: string): Promise<void>;
  /** Joins the space that an invite's code is for. */
  join(code: string): Promise<Space>;
  setRole(space: string, account: string, role: Role): Promise<void>;
  /** Removes a member, whose devices keep what they have. */
  remove(space: string, account: string): Promise<void>;
  leave(space: string): Promise<void>;
  rename(space: string, name: string): Promise<void>;
  /** Deletes a space and its data from the server. Devices keep what they have. */
  delete(space: string): Promise<void>;
}

interface Context {
  readonly transport: Transport;
  readonly platform: SyncPlatform;
  readonly directory: Directory;
  /** Aborted when the connection is closed. */
  readonly signal: AbortSignal;
}

/** An id goes into a path, where other text could name another request. */
export function checkSpaceId(space: unknown): string {
  if (isSpaceId(space)) return space;
  throw new KeelsonError(
    'sync-space-invalid',
    'This is not the id of a space. Pass the "id" that create or join gave, or one from spaces.list.',
  );
}

function needsNetwork(cause: unknown): KeelsonError {
  const message =
    'The sync server cannot be reached, and spaces change only there. Try again when it can.';
  return new KeelsonError('sync-offline', message, { cause });
}

const without =
  <Item>(key: keyof Item, value: string) =>
  (items: readonly Item[]): Item[] =>
    items.filter((item) => item[key] !== value);
const patched =
  <Item>(key: keyof Item, value: unknown, patch: Partial<Item>) =>
  (items: readonly Item[]): Item[] =>
    items.map((item) => (item[key] === value ? { ...item, ...patch } : item));

export function createSpaces({ transport, platform, directory, signal }: Context): Spaces {
  const { spaces, identity } = directory;

  async function post<T>(path: string, body: object, decode: (bytes: Uint8Array) => T): Promise<T> {
    const call = { method: 'POST', path: `spaces/${path}`, account: null, signal } as const;
    try {
      if (!platform.online.value) throw needsNetwork(undefined);
      return await transport.send({ ...call, body: encodeJson(body) }, decode);
    } catch (error) {
      if (signal.aborted) throw stopped();
      // The call may have been carried out although its reply was lost, or the lists are stale.
      directory.refresh();
      throw hasCode(error, 'sync-offline') ? needsNetwork(error.cause ?? error) : error;
    }
  }

  /** A sign-in page that answers in the server's place has changed nothing. */
  function change(space: string, name: string, body: object = {}): Promise<void> {
    return post(`${checkSpaceId(space)}/${name}`, body, (reply) => {
      if (reply.length > 0) throw new Error('The reply has a body.');
    });
  }

  async function entered(space: Space): Promise<Space> {
    await spaces.changed((list) =>
      list.some(({ id }) => id === space.id) ? list : [...list, space],
    );
    const me = identity.value ? [{ account: identity.value, role: space.role }] : [];
    await directory.of(space.id).members.changed((list) => (list.length > 0 ? list : me));
    return space;
  }

  const left = (space: string): Promise<void> => spaces.changed(without<Space>('id', space));

  return {
    list: spaces.live,
    members(space) {
      requireArguments('members(space)', space);
      return isSpaceId(space) ? directory.watch(space, 'members') : constant([]);
    },
    invites(space) {
      requireArguments('invites(space)', space);
      return isSpaceId(space) ? directory.watch(space, 'invites') : constant([]);
    },
    async create(options) {
      requireArguments('create({ name })', options?.name);
      const key = randomId(platform) + randomId(platform);
      return entered(await post('create', { name: options.name, key }, decodeSpace));
    },
    async join(code) {
      requireArguments('join(code)', code);
      return entered(await post('join', { code }, decodeSpace));
    },
    async invite(space, options) {
      requireArguments('invite(space, { role })', space, options?.role);
      const { role, expiresIn, uses } = options;
      // JSON writes these as null, which must not pass for "no limit".
      const body = { role, expiresIn: finite(expiresIn), uses: finite(uses) };
      const invite = await post(`${checkSpaceId(space)}/invite`, body, decodeInvite);
      const open = { id: invite.id, role, expiresAt: invite.expiresAt, uses: uses ?? null };
      await directory
        .of(space)
        .invites.changed((list) => [...without<OpenInvite>('id', open.id)(list), open]);
      return invite;
    },
    async revokeInvite(space, invite) {
      requireArguments('revokeInvite(space, invite)', space, invite);
      await change(space, 'revoke-invite', { invite });
      await directory.of(space).invites.changed(without('id', invite));
    },
    async setRole(space, account, role) {
      requireArguments('setRole(space, account, role)', space, account, role);
      await change(space, 'set-role', { account, role });
      await Promise.all([
        directory.of(space).members.changed(patched<Member>('account', account, { role })),
        isMe(account) && spaces.changed(patched<Space>('id', space, { role })),
      ]);
    },
    async remove(space, account) {
      requireArguments('remove(space, account)', space, account);
      await change(space, 'remove', { account });
      await Promise.all([
        directory.of(space).members.changed(without('account', account)),
        isMe(account) && left(space),
      ]);
    },
    async rename(space, name) {
      requireArguments('rename(space, name)', space, name);
      await change(space, 'rename', { name });
      await spaces.changed(patched<Space>('id', space, { name }));
    },
    async leave(space) {
      requireArguments('leave(space)', space);
      await change(space, 'leave');
      await left(space);
    },
    async delete(space) {
      requireArguments('delete(space)', space);
      await change(space, 'delete');
      await left(space);
    },
  };

  /** Until the server has said whose the token is, it may be anyone's. */
  function isMe(account: string): boolean {
    return account === (identity.value ?? account);
  }
}

function finite(limit: number | undefined): number | string | undefined {
  return typeof limit === 'number' && !Number.isFinite(limit) ? String(limit) : limit;
}
