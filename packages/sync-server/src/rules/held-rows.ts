import type { AccountView } from '../accounts/account.ts';
import type { EntryRow } from '../accounts/entries.ts';
import { findEntries } from '../accounts/entry-table.ts';
import { endsOf, type Write } from './writes.ts';

/** Reads every entry on which the effect of some writes depends, by key. */
export async function readHeldRows(
  view: AccountView,
  writes: readonly Write[],
): Promise<Map<string, EntryRow>> {
  const [keys, deleted] = [new Set<string>(), new Set<string>()];
  for (const write of writes) {
    keys.add(write.key);
    if ('pair' in write) for (const end of endsOf(write.pair)) keys.add(end);
    else if (write.op === 'delete') deleted.add(write.key);
  }
  const found = await Promise.all([
    findEntries(view, 'key', [...keys]),
    findEntries(view, 'from_key', [...deleted]),
    findEntries(view, 'to_key', [...deleted]),
  ]);
  return new Map(found.flat().map((row) => [row.key, row]));
}
