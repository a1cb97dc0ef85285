import { randomBytes } from 'node:crypto';
import type { KeelsonError, Role } from '@keelson/sync/protocol';
import { accountKey, spaceKey } from '../accounts/account.ts';
import type { Writing } from '../database/database.ts';
import type { Dialect } from '../database/dialects.ts';
import { accountTables } from '../database/tables.ts';
import type { SpaceLimits } from '../options.ts';
import { refusal } from '../refusal.ts';
import { RANKS } from './access.ts';
import { listKey, readRoster } from './members.ts';

/** One space, inside a transaction that holds the lock of its log. */
export interface SpaceView extends Writing {
  readonly dialect: Dialect;
  readonly space: string;
  readonly now: number;
  readonly limits: SpaceLimits;
}

/** Random text that nobody can guess. It does not come from `platform`, which a test may seed. */
export function drawId(bytes = 16): string {
  return randomBytes(bytes).toString('hex');
}

export function limitReached(message: string): KeelsonError {
  return refusal('sync-limit-reached', message);
}

export async function roleOf(
  { sql, space }: SpaceView,
  account: string,
): Promise<Role | undefined> {
  const [row] = await sql<{ role: Role }>(
    'SELECT role FROM keelson_members WHERE space = ? AND member = ?',
    [space, accountKey(account)],
  );
  return row?.role;
}

/** Has the streams of the space read its members again, and those of one `member` their list. */
export async function revise(view: SpaceView, member?: string): Promise<void> {
  await view.sql('UPDATE keelson_spaces SET revision = ? WHERE space = ?', [drawId(8), view.space]);
  view.announce();
  if (member) view.announceOther(listKey(member));
}

/** Has the list of every member read again. */
export async function announceToMembers(view: SpaceView): Promise<void> {
  const rows = await view.sql<{ member: string }>(
    'SELECT member FROM keelson_members WHERE space = ?',
    [view.space],
  );
  for (const { member } of rows) view.announceOther(listKey(member));
}

/** Adds an account that is not a member. */
export async function addMember(view: SpaceView, account: string, role: Role): Promise<void> {
  const { sql, space, now, limits } = view;
  const member = accountKey(account);
  // Always after the lock of a space, so that no two transactions wait for each other.
  await view.lock(listKey(member));
  const tally = async (column: string, value: string): Promise<{ count: number; last: number }> => {
    const [row] = await sql<{ count: number; last: number | null }>(
      `SELECT count(*) AS count, max(joined) AS last FROM keelson_members WHERE ${column} = ?`,
      [value],
    );
    return { count: row?.count ?? 0, last: row?.last ?? 0 };
  };
  const [members, spaces] = await Promise.all([tally('space', space), tally('member', member)]);
  if (members.count >= limits.members) {
    throw limitReached(
      `A space may have ${limits.members} members. An owner must remove one first.`,
    );
  }
  if (spaces.count >= limits.spaces) {
    throw limitReached(`An account may be in ${limits.spaces} spaces. Leave or delete one first.`);
  }
  // This keeps both lists in the order of joining, whatever the clocks of the processes say.
  const joined = Math.max(Math.floor(now), members.last + 1, spaces.last + 1);
  await sql(
    'INSERT INTO keelson_members (space, member, id, role, joined) VALUES (?, ?, ?, ?, ?)',
    [space, member, JSON.stringify(account), role, joined],
  );
  await revise(view, member);
}

/** Gives a member another role, or none. An owner who steps down takes their invites along. */
export async function changeRole(
  view: SpaceView,
  account: string,
  from: Role,
  to: Role | undefined,
): Promise<void> {
  if (from === to) return;
  const { sql, space } = view;
  const member = accountKey(account);
  if (from === 'owner') {
    const others = await sql(
      "SELECT 1 FROM keelson_members WHERE space = ? AND member <> ? AND role = 'owner' LIMIT 1",
      [space, member],
    );
    if (others.length === 0) {
      throw refusal(
        'sync-last-owner',
        'A space must have an owner. Make another member an owner first, or delete the space.',
      );
    }
    await sql('DELETE FROM keelson_invites WHERE space = ? AND creator = ?', [space, member]);
  }
  const where = 'WHERE space = ? AND member = ?';
  if (to) await sql(`UPDATE keelson_members SET role = ? ${where}`, [to, space, member]);
  else await sql(`DELETE FROM keelson_members ${where}`, [space, member]);
  await revise(view, member);
}

/** Removes the space with its members, invites, log, blobs and uploads. */
export async function deleteSpace(view: SpaceView): Promise<void> {
  const { sql, dialect, space } = view;
  await announceToMembers(view);
  for (const table of ['keelson_invites', 'keelson_members', 'keelson_spaces']) {
    await sql(`DELETE FROM ${table} WHERE space = ?`, [space]);
  }
  for (const table of await accountTables(sql, dialect)) {
    await sql(`DELETE FROM ${table} WHERE account = ?`, [spaceKey(space)]);
  }
  view.announce();
}

/**
 * Takes out an account that is being erased. If it is the only member, the space goes too. If it is
 * the only owner, the longest-standing member of the highest role takes its place.
 */
export async function eraseMember(view: SpaceView, account: string): Promise<void> {
  const roster = await readRoster(view.sql, view.space);
  const role = roster?.roles.get(account);
  if (!roster || !role) return;
  const [heir] = roster.members
    .filter((member) => member.account !== account)
    .sort((a, b) => RANKS[b.role] - RANKS[a.role]);
  if (!heir) return deleteSpace(view);
  await changeRole(view, heir.account, heir.role, 'owner');
  await changeRole(view, account, role, undefined);
}
