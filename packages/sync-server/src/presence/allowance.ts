import type { OwnPresence } from '@keelson/sync/protocol';

/** A stream that opens is sent all states at once, so no account may make those many. */
const ACCOUNT_BYTES = 1024 * 1024;

/** Says whether a stream may hold these states in place of its last. If not, it holds none. */
export type Allowance = (states: readonly OwnPresence[]) => boolean;

/** Gives a function that makes the allowance of one stream. The streams of an account share theirs. */
export function createAllowances(): (account: string) => Allowance {
  const totals = new Map<string, number>();
  return (account) => {
    let held = 0;
    return (states) => {
      const others = (totals.get(account) ?? 0) - held;
      const wanted = states.length > 0 ? Buffer.byteLength(JSON.stringify(states)) : 0;
      const fits = others + wanted <= ACCOUNT_BYTES;
      held = fits ? wanted : 0;
      if (others + held > 0) totals.set(account, others + held);
      else totals.delete(account);
      return fits;
    };
  };
}
