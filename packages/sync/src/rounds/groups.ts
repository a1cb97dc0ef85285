import type { Transaction } from './sorter.ts';

/**
 * The smallest groups that can be shown one after another, each after all that it needs. They are
 * the strongly connected components, found by the path-based method. It uses up `needs`.
 */
export function* groupsOf(transactions: Iterable<Transaction>): Generator<Transaction[]> {
  /** Those that were reached and are in no group yet, and the places at which a group may start. */
  const open: Transaction[] = [];
  const starts: number[] = [];
  const places = new Map<Transaction, number>();
  // A chain of needs may be far longer than the call stack.
  const path: Transaction[] = [];

  function reach(transaction: Transaction): void {
    const place = places.get(transaction);
    if (place === undefined) {
      places.set(transaction, open.length);
      starts.push(open.length);
      open.push(transaction);
      path.push(transaction);
    } else {
      while ((starts.at(-1) ?? 0) > place) starts.pop();
    }
  }

  for (const first of transactions) {
    reach(first);
    for (let current; (current = path.at(-1));) {
      const needed = current.needs.pop();
      if (needed) {
        reach(needed);
        continue;
      }
      path.pop();
      if (starts.at(-1) !== places.get(current)) continue;
      const group = open.splice(starts.pop() as number);
      for (const member of group) places.set(member, Infinity);
      yield group;
    }
  }
}
