import { KeelsonError } from '@keelson/errors';
import { derive, type Live } from '@keelson/live';
import type { Role } from './protocol/spaces.ts';

const RANKS: readonly (Role | undefined)[] = [undefined, 'reader', 'writer', 'owner'];

/** Gives a function that says whether a role is at least some other. */
export function roleTest(held: Live<Role | undefined>): (least: Role) => Live<boolean> {
  const tests = RANKS.map((_, rank) => derive([held], (role) => RANKS.indexOf(role) >= rank));
  return (least) => {
    const test = least && tests[RANKS.indexOf(least)];
    if (test) return test;
    throw new KeelsonError('sync-role-invalid', 'A role is "owner", "writer" or "reader".');
  };
}
