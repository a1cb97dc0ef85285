import { isSpaceId, type InviteOptions, type Role } from '@keelson/sync/protocol';
import { refusal } from '../refusal.ts';
import { RANKS } from './access.ts';

const LONGEST_NAME = 200;
const LONGEST_INVITE = 10 * 365 * 24 * 60 * 60_000;

function check(isValid: boolean, message: string): asserts isValid {
  if (!isValid) throw refusal('sync-malformed', message);
}

export function checkedText(value: unknown, what: string, longest = Infinity): string {
  const length = longest === Infinity ? 'that is not empty' : `of 1 to ${longest} characters`;
  check(
    typeof value === 'string' && value !== '' && value.length <= longest,
    `${what} must be text ${length}.`,
  );
  return value as string;
}

export function checkedAccount(value: unknown): string {
  return checkedText(value, 'The id of an account');
}

export function checkedName(value: unknown): string {
  return checkedText(value, 'The name of a space', LONGEST_NAME);
}

export function checkedSpace(value: unknown): string {
  check(isSpaceId(value), 'The id of a space must be 1 to 64 letters, digits, "-" and "_".');
  return value as string;
}

export function checkedRole(value: unknown): Role {
  check(
    typeof value === 'string' && Object.hasOwn(RANKS, value),
    'The role must be "owner", "writer" or "reader".',
  );
  return value as Role;
}

export function checkedInvite(options: unknown): InviteOptions {
  const { role, expiresIn, uses } = (options ?? {}) as Partial<InviteOptions>;
  check(
    expiresIn === undefined ||
      (typeof expiresIn === 'number' && expiresIn > 0 && expiresIn <= LONGEST_INVITE),
    '"expiresIn" must be a number of milliseconds, above 0 and up to ten years.',
  );
  check(
    uses === undefined || (Number.isSafeInteger(uses) && uses > 0),
    '"uses" must be a whole number from 1 up. Leave it out to allow any number.',
  );
  return { role: checkedRole(role), expiresIn, uses };
}
