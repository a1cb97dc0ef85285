import { repeat, type SqlValue } from './sql.ts';

/** A column by which entries are found. */
export type KeyColumn = 'key' | 'from_key' | 'to_key';

/** An entry to be stored. Only a link has the keys of its two records. */
export interface NewEntry {
  readonly key: string;
  readonly state: string;
  readonly fromKey?: string;
  readonly toKey?: string;
}

/** What the databases spell differently. */
export interface Dialect {
  /** The types of columns. */
  readonly key: string;
  readonly bytes: string;
  /** Gives a row if there is a table of the name that it takes. */
  readonly findTable: string;
  /** Gives `key`, `state` and the key by which each was `found`. It takes keys as JSON, and an account. */
  findEntries(column: KeyColumn, state: string): string;
  /** It takes keys as JSON, and an account. */
  readonly deleteEntries: string;
  /** The most entries for one `entryRows`, which is a power of two. */
  readonly entriesAtOnce: number;
  /** The rows of an `INSERT`, in the order of the table's columns, and their values. */
  entryRows(
    account: string,
    seq: number,
    firstOrdinal: number,
    entries: readonly NewEntry[],
  ): [rows: string, values: SqlValue[]];
}

/** Parts keys and states in one text. Neither can hold it, as it is a control character. */
export const SEPARATOR = '\x01';

/** About how many bytes an entry adds to a reply. */
export function sizeOf({ key, state }: NewEntry): number {
  return Buffer.byteLength(state) + key.length;
}

export const SQLITE: Dialect = {
  key: 'TEXT',
  bytes: 'BLOB',
  findTable: "SELECT 1 FROM sqlite_schema WHERE type = 'table' AND name = ?",
  findEntries: (column, state) =>
    `SELECT entry.key, ${state} AS state, wanted.value AS found
     FROM json_each(?) AS wanted CROSS JOIN keelson_entries AS entry
     WHERE entry.${column} = wanted.value AND account = ?`,
  deleteEntries: `DELETE FROM keelson_entries INDEXED BY sqlite_autoindex_keelson_entries_1
    WHERE key IN (SELECT value FROM json_each(?)) AND account = ?`,
  entriesAtOnce: 256,
  entryRows(account, seq, ordinal, entries) {
    const values: SqlValue[] = [];
    for (const entry of entries) {
      const { key, state, fromKey = null, toKey = null } = entry;
      values.push(account, key, seq, ordinal++, sizeOf(entry), fromKey, toKey, state);
    }
    return [`VALUES ${repeat('(?,?,?,?,?,?,?,?)', entries.length)}`, values];
  },
};

/**
 * Looks up one key at a time, and hides the account from the planner. It takes an account that has
 * grown since the last ANALYZE for empty, and would read all of it for each statement.
 */
function lookUp(columns: string, column: KeyColumn): string {
  return `json_array_elements_text($1::json) AS wanted, LATERAL (
    SELECT ${columns} FROM keelson_entries
    WHERE ${column} = wanted.value AND account BETWEEN (SELECT $2::text) AND (SELECT $2::text)
    OFFSET 0
  ) AS entry`;
}

export const POSTGRES: Dialect = {
  key: 'TEXT COLLATE "C"',
  bytes: 'BYTEA',
  // Unlike `to_regclass`, this sees a table that was created while the lock was awaited.
  findTable: `SELECT 1 FROM pg_tables WHERE tablename = ? AND schemaname = ANY (current_schemas(false))`,
  findEntries: (column, state) =>
    `SELECT key, state, wanted.value AS found FROM ${lookUp(`key, ${state} AS state`, column)}`,
  deleteEntries: `DELETE FROM keelson_entries
    WHERE ctid = ANY (ARRAY(SELECT entry.place FROM ${lookUp('ctid AS place', 'key')}))`,
  entriesAtOnce: 2048,
  // A text for each column leaves the driver and the planner nothing to do for each row.
  entryRows: (account, seq, ordinal, entries) => [
    `SELECT ?::text, key, ?::bigint, ?::bigint + rank - 1, size::bigint, from_key, to_key, state
     FROM unnest(${repeat(`string_to_array(?, '${SEPARATOR}', '')`, 5)})
       WITH ORDINALITY AS entry (key, size, from_key, to_key, state, rank)`,
    [
      account,
      seq,
      ordinal,
      ...[
        entries.map(({ key }) => key),
        entries.map(sizeOf),
        entries.map(({ fromKey }) => fromKey),
        entries.map(({ toKey }) => toKey),
        entries.map(({ state }) => state),
      ].map((column) => column.join(SEPARATOR)),
    ],
  ],
};
