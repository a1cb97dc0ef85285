import {
  KeelsonError,
  type Invite,
  type Member,
  type OpenInvite,
  type Role,
  type Space,
} from '@keelson/sync/protocol';
import { accountKey, digest, spaceKey } from '../accounts/account.ts';
import type { Database } from '../database/database.ts';
import { refusal } from '../refusal.ts';
import type { Settings } from '../settings.ts';
import { admit, RANKS } from './access.ts';
import {
  checkedAccount,
  checkedInvite,
  checkedName,
  checkedRole,
  checkedText,
} from './arguments.ts';
import {
  barFromInvites,
  createInvite,
  dropSpentInvites,
  invalidInvite,
  listInvites,
  redeemInvite,
  revokeInvite,
  spaceOfInvite,
  spacesWithExpiredInvites,
} from './invites.ts';
import { listKey, readList, readRoster, readText } from './members.ts';
import {
  addMember,
  announceToMembers,
  changeRole,
  deleteSpace,
  drawId,
  eraseMember,
  roleOf,
  type SpaceView,
} from './membership.ts';

/** Who makes a call, and about which space. Without an account's `id`, it is the server itself. */
export interface Actor {
  readonly id: string | undefined;
  readonly space: string;
}

/** All that can be done with spaces but syncing them. It checks the arguments that are `unknown`. */
export interface Spaces {
  list(account: string): Promise<Space[]>;
  /** With a `key` that the owner has used before, it gives the space that was made then. */
  create(owner: string, options: { name: unknown; id?: string; key?: unknown }): Promise<Space>;
  join(account: string, code: unknown): Promise<Space>;
  members(actor: Actor): Promise<Member[]>;
  invite(actor: Actor, options: unknown): Promise<Invite>;
  invites(actor: Actor): Promise<OpenInvite[]>;
  revokeInvite(actor: Actor, invite: unknown): Promise<void>;
  setRole(actor: Actor, account: unknown, role: unknown, options?: { add: boolean }): Promise<void>;
  remove(actor: Actor, account: unknown): Promise<void>;
  leave(account: string, space: string): Promise<void>;
  rename(actor: Actor, name: unknown): Promise<void>;
  delete(actor: Actor): Promise<void>;
  /** Takes an account out of all its spaces. */
  erase(account: string): Promise<void>;
  dropExpiredInvites(): Promise<void>;
}

async function create(view: SpaceView, owner: string, name: string, key?: string): Promise<Space> {
  const { sql, space } = view;
  const member = accountKey(owner);
  const origin = key === undefined ? null : digest([owner, key]);
  await view.lock(listKey(member));
  const [[earlier], taken] = await Promise.all([
    sql<{ space: string; name: string; role: Role }>(
      `SELECT space, name, role FROM keelson_members JOIN keelson_spaces USING (space)
       WHERE member = ? AND origin = ?`,
      [member, origin],
    ),
    sql('SELECT 1 FROM keelson_spaces WHERE space = ?', [space]),
  ]);
  if (earlier) return { id: earlier.space, name: readText(earlier.name), role: earlier.role };
  if (taken.length > 0) {
    throw new KeelsonError('sync-space-exists', `There is a space "${space}". Give another id.`);
  }
  await sql("INSERT INTO keelson_spaces (space, name, origin, revision) VALUES (?, ?, ?, '')", [
    space,
    JSON.stringify(name),
    origin,
  ]);
  await addMember(view, owner, 'owner');
  return { id: space, name, role: 'owner' };
}

export function createSpaces(database: Database, { platform, limits }: Settings): Spaces {
  const { select, dialect } = database;

  const locked = <T>(
    space: string,
    work: (view: SpaceView) => Promise<T>,
    options?: { lengthy: boolean },
  ): Promise<T> =>
    database.write(
      spaceKey(space),
      (writing) => work({ ...writing, dialect, space, limits, now: platform.now() }),
      options,
    );

  const asOwner = <T>(
    actor: Actor,
    work: (view: SpaceView) => Promise<T>,
    options?: { lengthy: boolean },
  ): Promise<T> =>
    locked(actor.space, (view) => admit(view.sql, actor, 'owner').then(() => work(view)), options);

  const list = (account: string): Promise<Space[]> =>
    readList(select, listKey(accountKey(account)));

  return {
    list,

    create(owner, { name, id = drawId(), key }) {
      const checked = checkedName(name);
      const origin = key === undefined ? undefined : checkedText(key, '"key"', 64);
      return locked(id, (view) => create(view, owner, checked, origin));
    },

    async join(account, given) {
      const code = checkedText(given, 'The code of an invite');
      const space = await spaceOfInvite(select, code);
      if (space === undefined) throw invalidInvite();
      return locked(space, (view) => redeemInvite(view, code, account));
    },

    members: (actor) =>
      database.read(async (sql) => {
        await admit(sql, actor, 'reader');
        return [...((await readRoster(sql, actor.space))?.members ?? [])];
      }),

    invite: (actor, options) =>
      asOwner(actor, (view) => createInvite(view, actor.id, checkedInvite(options))),

    invites: (actor) =>
      database.read(async (sql) => {
        await admit(sql, actor, 'owner');
        return listInvites(sql, actor.space, platform.now());
      }),

    revokeInvite: (actor, invite) =>
      asOwner(actor, (view) => revokeInvite(view, checkedText(invite, 'The id of an invite'))),

    setRole: (actor, given, wanted, options) =>
      asOwner(actor, async (view) => {
        const [account, role] = [checkedAccount(given), checkedRole(wanted)];
        const held = await roleOf(view, account);
        if (!held && options?.add) return addMember(view, account, role);
        if (!held) {
          throw refusal(
            'sync-member-unknown',
            'That account is not a member of the space. Invite it first.',
          );
        }
        await changeRole(view, account, held, role);
        if (RANKS[role] < RANKS[held]) await barFromInvites(view, account);
      }),

    remove: (actor, given) =>
      asOwner(actor, async (view) => {
        const account = checkedAccount(given);
        const held = await roleOf(view, account);
        if (held) await changeRole(view, account, held, undefined);
        // One who has just left, to forestall this, is barred too.
        await barFromInvites(view, account);
      }),

    leave: (account, space) =>
      locked(space, async (view) => {
        const { role } = await admit(view.sql, { id: account, space }, 'reader');
        if (role) await changeRole(view, account, role, undefined);
      }),

    rename: (actor, name) =>
      asOwner(actor, async (view) => {
        const stored = JSON.stringify(checkedName(name));
        await view.sql('UPDATE keelson_spaces SET name = ? WHERE space = ?', [stored, view.space]);
        await announceToMembers(view);
      }),

    delete: (actor) => asOwner(actor, deleteSpace, { lengthy: true }),

    async erase(account) {
      for (const { id } of await list(account)) {
        await locked(id, (view) => eraseMember(view, account), { lengthy: true });
      }
    },

    async dropExpiredInvites() {
      for (const space of await spacesWithExpiredInvites(select, platform.now())) {
        await locked(space, dropSpentInvites);
      }
    },
  };
}
