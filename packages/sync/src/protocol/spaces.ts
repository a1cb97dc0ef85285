import { count, list, malformed, members, message, role, text, type Members } from './values.ts';

/** What a member may do: an owner manages the space, a writer changes its data, a reader only reads. */
export type Role = 'owner' | 'writer' | 'reader';

/** A space, with the role that one account has in it. */
export interface Space {
  readonly id: string;
  readonly name: string;
  readonly role: Role;
}

/** A member of a space. `account` is the id that the server's `authenticate` gave. */
export interface Member {
  readonly account: string;
  readonly role: Role;
}

/** What an invite allows. */
export interface InviteOptions {
  readonly role: Role;
  /** In milliseconds. Defaults to seven days. */
  readonly expiresIn?: number;
  /** How many accounts may join with it. By default, any number. */
  readonly uses?: number;
}

/** A new invite. The server keeps only a hash of its code, and cannot show that again. */
export interface Invite {
  readonly id: string;
  readonly code: string;
  /** In milliseconds since 1970. */
  readonly expiresAt: number;
}

/** An invite that can still be used. */
export interface OpenInvite {
  readonly id: string;
  readonly role: Role;
  /** In milliseconds since 1970. */
  readonly expiresAt: number;
  /** How many uses are left, or `null` for any number. */
  readonly uses: number | null;
}

/** Whether a value has the form of a space's id, which needs no escaping in a path. */
export function isSpaceId(value: unknown): value is string {
  return typeof value === 'string' && /^[\w-]{1,64}$/.test(value);
}

export function spaceId(value: unknown): string {
  if (isSpaceId(value)) return value;
  throw malformed('the id of a space is not 1 to 64 letters, digits, "-" and "_".');
}

export function anyText(value: unknown, name: string): string {
  return text(value, name, /^/);
}

export function objects<T>(value: unknown, name: string, read: (item: Members) => T): T[] {
  return list(value, name).map((item) => read(members(item, `an item of "${name}"`)));
}

function space(it: Members): Space {
  return { id: spaceId(it.id), name: anyText(it.name, 'name'), role: role(it.role) };
}

export function spacesIn(reply: Members): Space[] {
  return objects(reply.spaces, 'spaces', space);
}

export function membersIn(reply: Members): Member[] {
  return objects(reply.members, 'members', (it) => ({
    account: anyText(it.account, 'account'),
    role: role(it.role),
  }));
}

/** Reads the body of a membership call, whose members the server checks. It may be empty. */
export function decodeSpaceCall(bytes: Uint8Array): Readonly<Record<string, unknown>> {
  return bytes?.length === 0 ? {} : message(bytes);
}

/** Reads the reply to `create` or `join`. */
export function decodeSpace(bytes: Uint8Array): Space {
  return space(message(bytes));
}

/** Reads the reply to `list`. */
export function decodeSpaces(bytes: Uint8Array): Space[] {
  return spacesIn(message(bytes));
}

/** Reads the reply to `members`. */
export function decodeMembers(bytes: Uint8Array): Member[] {
  return membersIn(message(bytes));
}

/** Reads the reply to `invite`. */
export function decodeInvite(bytes: Uint8Array): Invite {
  const { id, code, expiresAt } = message(bytes);
  return {
    id: anyText(id, 'id'),
    code: anyText(code, 'code'),
    expiresAt: count(expiresAt, 'expiresAt'),
  };
}

/** Reads the reply to `invites`. */
export function decodeInvites(bytes: Uint8Array): OpenInvite[] {
  return objects(message(bytes).invites, 'invites', (it) => ({
    id: anyText(it.id, 'id'),
    role: role(it.role),
    expiresAt: count(it.expiresAt, 'expiresAt'),
    uses: it.uses === null ? null : count(it.uses, 'uses'),
  }));
}
