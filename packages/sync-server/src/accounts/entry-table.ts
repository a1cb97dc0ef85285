import { batches } from '../database/sql.ts';
import { sizeOf, type KeyColumn, type NewEntry } from '../database/dialects.ts';
import { MOST_BYTES } from '../options.ts';
import { tooLarge } from '../refusal.ts';
import type { AccountView } from './account.ts';
import type { EntryRow } from './entries.ts';

const KEYS_AT_ONCE = 2048;
/** An entry of this many characters is saved by itself, so that no statement outgrows a string. */
const LARGE = 64 * 1024;

const COLUMNS = 'account, key, seq, ordinal, size, from_key, to_key, state';
const OR_REPLACE = `ON CONFLICT (key, account) DO UPDATE
  SET seq = excluded.seq, ordinal = excluded.ordinal, size = excluded.size, state = excluded.state`;

/** An entry before and after a push. It is `undefined` where there is none. */
export interface Replacement {
  readonly before: EntryRow | undefined;
  readonly after: NewEntry | undefined;
}

function* listsOf(keys: readonly string[]): Generator<string> {
  for (let start = 0; start < keys.length; start += KEYS_AT_ONCE) {
    yield JSON.stringify(keys.slice(start, start + KEYS_AT_ONCE));
  }
}

/** The entries that have one of `keys` in a column. `state` is the SQL for what to read of each. */
export async function findEntries(
  { sql, account, dialect }: AccountView,
  column: KeyColumn,
  keys: readonly string[],
  state = 'state',
): Promise<(EntryRow & { found: string })[]> {
  const statement = dialect.findEntries(column, state);
  const answers = Array.from(listsOf(keys), (list) =>
    sql<EntryRow & { found: string }>(statement, [list, account]),
  );
  return (await Promise.all(answers)).flat();
}

/** Stores what a push has changed, as commit `seq`. Gives the entries that it saved. */
export async function replaceEntries(
  { sql, account, dialect }: AccountView,
  replacements: readonly Replacement[],
  seq: number,
): Promise<EntryRow[]> {
  const erased: string[] = [];
  const [small, large]: [NewEntry[], NewEntry[]] = [[], []];
  let replaces = false;
  for (const { before, after } of replacements) {
    if (after) (after.state.length < LARGE ? small : large).push(after);
    else if (before) erased.push(before.key);
    if (before && after) replaces = true;
  }
  if (large.some((entry) => sizeOf(entry) > MOST_BYTES)) throw tooLarge('A record', MOST_BYTES);

  for (const list of listsOf(erased)) await sql(dialect.deleteEntries, [list, account]);
  let ordinal = 0;
  for (const batch of [...batches(small, dialect.entriesAtOnce), ...batches(large, 1)]) {
    const [rows, values] = dialect.entryRows(account, seq, ordinal, batch);
    await sql(
      `INSERT INTO keelson_entries (${COLUMNS}) ${rows} ${replaces ? OR_REPLACE : ''}`,
      values,
    );
    ordinal += batch.length;
  }
  return small.concat(large);
}
