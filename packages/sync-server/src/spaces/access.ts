import type { KeelsonError, Role } from '@keelson/sync/protocol';
import { accountKey, type Caller } from '../accounts/account.ts';
import type { Sql } from '../database/sql.ts';
import { refusal } from '../refusal.ts';

export const RANKS: Readonly<Record<Role, number>> = { reader: 0, writer: 1, owner: 2 };

/** Who does something, and as what. */
export interface Access {
  /** The id that `authenticate` gave. `undefined`: the server itself. */
  readonly account: string | undefined;
  /** `undefined`: the account's own log. */
  readonly space: string | undefined;
  /** `undefined` in an account's own log, and for the server itself. */
  readonly role: Role | undefined;
  /** Stands for the space's members and invites as they are. */
  readonly revision: string | undefined;
}

/** One answer whether or not the space exists, so that a stranger learns nothing. */
export function accessLost(): KeelsonError {
  return refusal(
    'sync-access-lost',
    'There is no such space, or this account is not a member of it. Ask an owner for an invite.',
  );
}

/**
 * Reads the caller's role, and refuses one below `least`. Members change under the lock of the
 * space's log, so in a write the answer holds until that commits.
 */
export async function admit(
  sql: Sql,
  { id: account, space }: Pick<Caller, 'id' | 'space'>,
  least: Role,
): Promise<Access> {
  if (space === undefined) return { account, space, role: undefined, revision: undefined };
  const [row] = await sql<{ revision: string; role: Role | null }>(
    `SELECT revision, (SELECT role FROM keelson_members WHERE space = ? AND member = ?) AS role
     FROM keelson_spaces WHERE space = ?`,
    [space, account === undefined ? '' : accountKey(account), space],
  );
  if (!row || (account !== undefined && !row.role)) throw accessLost();
  if (row.role && RANKS[row.role] < RANKS[least]) {
    throw refusal(
      'sync-forbidden',
      `A ${row.role} of the space may not do this. Ask an owner for the role "${least}".`,
    );
  }
  return { account, space, role: row.role ?? undefined, revision: row.revision };
}
