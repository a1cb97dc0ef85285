import type { Change, ChangeSet } from '@keelson/store/changes';

function cut<T, R>(items: readonly T[], wrap: (half: T[]) => R): R[] | undefined {
  if (items.length < 2) return undefined;
  const middle = items.length >> 1;
  return [wrap(items.slice(0, middle)), wrap(items.slice(middle))];
}

function halveChange(change: Change): Change[] | undefined {
  if ('ids' in change) return cut(change.ids, (ids) => ({ ...change, ids }));
  if ('pairs' in change) return cut(change.pairs, (pairs) => ({ ...change, pairs }));
  const [first, second] = change.records;
  if (!first || second) return cut(change.records, (records) => ({ ...change, records }));
  const [id, fields] = first;
  return cut(Object.entries(fields), (half) => ({
    ...change,
    records: [[id, Object.fromEntries(half)] as const],
  }));
}

/** Cuts a change set in two that merge to the same. `undefined` means that it is one write. */
export function halve({ changes }: ChangeSet): ChangeSet[] | undefined {
  const [change, next] = changes;
  if (!change || next) return cut(changes, (half) => ({ changes: half }));
  return halveChange(change)?.map((half) => ({ changes: [half] }));
}
