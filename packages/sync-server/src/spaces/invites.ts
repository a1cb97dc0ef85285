import { createHash } from 'node:crypto';
import type {
  Invite,
  InviteOptions,
  KeelsonError,
  OpenInvite,
  Role,
  Space,
} from '@keelson/sync/protocol';
import { accountKey } from '../accounts/account.ts';
import type { Sql } from '../database/sql.ts';
import { refusal } from '../refusal.ts';
import { readText } from './members.ts';
import { addMember, drawId, limitReached, revise, roleOf, type SpaceView } from './membership.ts';

const DEFAULT_LIFETIME = 7 * 24 * 60 * 60_000;

/** A code has 128 random bits, so a plain hash is enough. */
function hashOf(code: string): string {
  return createHash('sha256').update(code).digest('hex');
}

/** One answer for every cause, so that a code tells nothing once it has stopped working. */
export function invalidInvite(): KeelsonError {
  return refusal(
    'sync-invite-invalid',
    'The invite is unknown, expired, revoked or used up. Ask an owner of the space for a new one.',
  );
}

export async function listInvites(sql: Sql, space: string, now: number): Promise<OpenInvite[]> {
  const rows = await sql<{ id: string; role: Role; expires: number; uses: number | null }>(
    `SELECT id, role, expires, uses FROM keelson_invites
     WHERE space = ? AND expires > ? AND (uses IS NULL OR uses > 0) ORDER BY expires, id`,
    [space, Math.floor(now)],
  );
  return rows.map(({ id, role, expires, uses }) => ({ id, role, expiresAt: expires, uses }));
}

export async function dropSpentInvites({ sql, space, now }: SpaceView): Promise<void> {
  await sql('DELETE FROM keelson_invites WHERE space = ? AND (expires <= ? OR uses = 0)', [
    space,
    Math.floor(now),
  ]);
}

export async function spacesWithExpiredInvites(sql: Sql, now: number): Promise<string[]> {
  const rows = await sql<{ space: string }>(
    'SELECT DISTINCT space FROM keelson_invites WHERE expires <= ?',
    [Math.floor(now)],
  );
  return rows.map(({ space }) => space);
}

export async function createInvite(
  view: SpaceView,
  creator: string | undefined,
  { role, expiresIn = DEFAULT_LIFETIME, uses }: InviteOptions,
): Promise<Invite> {
  const { sql, space, now, limits } = view;
  await dropSpentInvites(view);
  if ((await listInvites(sql, space, now)).length >= limits.invites) {
    throw limitReached(`A space may have ${limits.invites} open invites. Revoke one first.`);
  }
  const invite = { id: drawId(8), code: drawId(), expiresAt: Math.ceil(now + expiresIn) };
  await sql(
    `INSERT INTO keelson_invites (hash, space, id, role, expires, uses, creator, barred)
     VALUES (?, ?, ?, ?, ?, ?, ?, '')`,
    [
      hashOf(invite.code),
      space,
      invite.id,
      role,
      invite.expiresAt,
      uses ?? null,
      creator === undefined ? null : accountKey(creator),
    ],
  );
  await revise(view);
  return invite;
}

export async function revokeInvite(view: SpaceView, id: string): Promise<void> {
  // No invite has another id, and PostgreSQL fails on some text.
  if (!/^\w+$/.test(id)) return;
  await view.sql('DELETE FROM keelson_invites WHERE space = ? AND id = ?', [view.space, id]);
  await revise(view);
}

/**
 * Closes the present invites to an account, which could otherwise undo its removal or demotion. An
 * owner can name any account and no quota counts these lists, so an invite ends when its list is full.
 */
export async function barFromInvites(view: SpaceView, account: string): Promise<void> {
  const { sql, space, limits } = view;
  const mark = `${accountKey(account)} `;
  await sql(
    'UPDATE keelson_invites SET barred = barred || ? WHERE space = ? AND barred NOT LIKE ?',
    [mark, space, `%${mark}%`],
  );
  await sql('DELETE FROM keelson_invites WHERE space = ? AND length(barred) / ? > ?', [
    space,
    mark.length,
    limits.members,
  ]);
  await revise(view);
}

export async function spaceOfInvite(sql: Sql, code: string): Promise<string | undefined> {
  const [row] = await sql<{ space: string }>('SELECT space FROM keelson_invites WHERE hash = ?', [
    hashOf(code),
  ]);
  return row?.space;
}

/** A member who joins again takes no use, so a request whose reply was lost can be repeated. */
export async function redeemInvite(view: SpaceView, code: string, account: string): Promise<Space> {
  const { sql, space, now } = view;
  const hash = hashOf(code);
  const [[invite], held] = await Promise.all([
    sql<{ name: string; role: Role; expires: number; uses: number | null; barred: string }>(
      `SELECT name, role, expires, uses, barred FROM keelson_invites JOIN keelson_spaces USING (space)
       WHERE hash = ? AND space = ?`,
      [hash, space],
    ),
    roleOf(view, account),
  ]);
  if (!invite || invite.expires <= now) throw invalidInvite();
  if (!held) {
    if (invite.uses === 0 || invite.barred.includes(accountKey(account))) throw invalidInvite();
    await addMember(view, account, invite.role);
    await sql('UPDATE keelson_invites SET uses = uses - 1 WHERE hash = ?', [hash]);
  }
  return { id: space, name: readText(invite.name), role: held ?? invite.role };
}
