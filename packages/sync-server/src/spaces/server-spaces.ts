import type {
  Invite,
  InviteOptions,
  Member,
  OpenInvite,
  Role,
  Space,
} from '@keelson/sync/protocol';
import { invalidOption } from '../options.ts';
import { isRefusal } from '../refusal.ts';
import { checkedAccount, checkedSpace } from './arguments.ts';
import type { Actor, Spaces } from './spaces.ts';

/** What the server needs to make a space. */
export interface NewSpace {
  readonly name: string;
  /** The id of the account that owns it. */
  readonly owner: string;
  /** An id of your own, of 1 to 64 letters, digits, `-` and `_`. By default, it is random. */
  readonly id?: string;
}

/** The membership calls, for the app's own back end. They need no role, and keep to the limits. */
export interface ServerSpaces {
  /** @throws `sync-space-exists` if the id is taken. */
  create(options: NewSpace): Promise<Space>;
  /** The spaces of an account, in the order in which it joined them. */
  list(account: string): Promise<Space[]>;
  /** The members of a space, in the order in which they joined. */
  members(space: string): Promise<Member[]>;
  /** Makes an account a member without an invite. If it is one, this sets its role. */
  add(space: string, account: string, role: Role): Promise<void>;
  setRole(space: string, account: string, role: Role): Promise<void>;
  /** Takes an account out, and closes the space's present invites to it. */
  remove(space: string, account: string): Promise<void>;
  /** Takes a member out at their own wish, so that an invite can bring them back. */
  leave(space: string, account: string): Promise<void>;
  rename(space: string, name: string): Promise<void>;
  /** Removes a space with all its data. */
  delete(space: string): Promise<void>;
  invite(space: string, options: InviteOptions): Promise<Invite>;
  /** The invites that can still be used, the first to expire first. */
  invites(space: string): Promise<OpenInvite[]>;
  revokeInvite(space: string, invite: string): Promise<void>;
  /** Uses an invite's code for an account. */
  join(code: string, account: string): Promise<Space>;
}

/** `run` runs work that the server's `close` waits for. */
export function serverSpaces(
  spaces: Spaces,
  run: <T>(work: () => Promise<T>) => Promise<T>,
): ServerSpaces {
  const call = <T>(work: () => Promise<T>): Promise<T> =>
    run(work).catch((error: unknown) => {
      const isMisuse = isRefusal(error) && error.code === 'sync-malformed';
      throw isMisuse ? invalidOption(error.message) : error;
    });
  const about = (space: string): Actor => ({ id: undefined, space: checkedSpace(space) });

  return {
    create: (options) =>
      call(() => {
        const { name, owner, id }: Partial<NewSpace> = options ?? {};
        const chosen = id === undefined ? undefined : checkedSpace(id);
        return spaces.create(checkedAccount(owner), { name, id: chosen });
      }),
    list: (account) => call(() => spaces.list(checkedAccount(account))),
    members: (space) => call(() => spaces.members(about(space))),
    add: (space, account, role) =>
      call(() => spaces.setRole(about(space), account, role, { add: true })),
    setRole: (space, account, role) => call(() => spaces.setRole(about(space), account, role)),
    remove: (space, account) => call(() => spaces.remove(about(space), account)),
    leave: (space, account) =>
      call(() => spaces.leave(checkedAccount(account), checkedSpace(space))),
    rename: (space, name) => call(() => spaces.rename(about(space), name)),
    delete: (space) => call(() => spaces.delete(about(space))),
    invite: (space, options) => call(() => spaces.invite(about(space), options)),
    invites: (space) => call(() => spaces.invites(about(space))),
    revokeInvite: (space, invite) => call(() => spaces.revokeInvite(about(space), invite)),
    join: (code, account) => call(() => spaces.join(checkedAccount(account), code)),
  };
}
