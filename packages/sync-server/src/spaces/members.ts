import type { Member, Role, Space, StreamEvent } from '@keelson/sync/protocol';
import type { Sql } from '../database/sql.ts';

const LIST_PREFIX = 'm:';

/** The members of a space at one revision. */
export interface Roster {
  readonly revision: string;
  readonly members: readonly Member[];
  /** By the id of the account. */
  readonly roles: ReadonlyMap<string, Role>;
  /** The line of a stream that gives `members`. */
  event(): Uint8Array;
}

/** The key under which an account's list of spaces is locked and announced, given the account's key. */
export function listKey(account: string): string {
  return LIST_PREFIX + account;
}

/** Names and ids are stored as JSON, since PostgreSQL's text holds no NUL and no lone surrogate. */
export function readText(stored: string): string {
  return JSON.parse(stored) as string;
}

function inOrderOfJoining<Row extends { joined: number }>(rows: Row[]): Row[] {
  return rows.sort((a, b) => a.joined - b.joined);
}

/** The spaces of an account, given its `listKey`. */
export async function readList(sql: Sql, key: string): Promise<Space[]> {
  const rows = await sql<{ space: string; name: string; role: Role; joined: number }>(
    `SELECT space, name, role, joined FROM keelson_members JOIN keelson_spaces USING (space)
     WHERE member = ?`,
    [key.slice(LIST_PREFIX.length)],
  );
  return inOrderOfJoining(rows).map(({ space, name, role }) => ({
    id: space,
    name: readText(name),
    role,
  }));
}

/** It takes one statement, so the revision is that of the members. `undefined`: there is no such space. */
export async function readRoster(sql: Sql, space: string): Promise<Roster | undefined> {
  const rows = await sql<{ revision: string; id: string; role: Role; joined: number }>(
    `SELECT revision, id, role, joined FROM keelson_members JOIN keelson_spaces USING (space)
     WHERE space = ?`,
    [space],
  );
  if (!rows[0]) return undefined;
  const members = inOrderOfJoining(rows).map(({ id, role }) => ({ account: readText(id), role }));
  const event: StreamEvent = { type: 'members', space, members };
  let line: Uint8Array | undefined;
  return {
    revision: rows[0].revision,
    members,
    roles: new Map(members.map(({ account, role }) => [account, role])),
    event: () => (line ??= Buffer.from(`${JSON.stringify(event)}\n`)),
  };
}
