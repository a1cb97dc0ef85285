import { KeelsonError } from '@keelson/sync/protocol';
import type { Dialect } from './dialects.ts';
import type { Sql } from './sql.ts';

const FORMAT = 1;

/** The tables that hold accounts' data, each with a column `account`. */
const DATA_TABLES = ['keelson_commits', 'keelson_entries', 'keelson_blobs', 'keelson_parts'];
/** These only sum up the others, so a server that ignores them can share the database. */
const LEDGER_TABLES = ['keelson_usage', 'keelson_blob_uses'];
/** A server from before spaces ignores these too, and has no key that names a space's log. */
const SPACE_TABLES = ['keelson_spaces', 'keelson_members', 'keelson_invites'];

function definitions({ key, bytes }: Dialect): string[] {
  return [
    'CREATE TABLE IF NOT EXISTS keelson_format (version INTEGER NOT NULL)',
    `CREATE TABLE IF NOT EXISTS keelson_commits (
       account ${key} NOT NULL, seq BIGINT NOT NULL, mark TEXT NOT NULL,
       PRIMARY KEY (account, seq))`,
    `CREATE TABLE IF NOT EXISTS keelson_entries (
       account ${key} NOT NULL, key ${key} NOT NULL, seq BIGINT NOT NULL, ordinal BIGINT NOT NULL,
       size BIGINT NOT NULL, from_key ${key}, to_key ${key}, state TEXT NOT NULL,
       PRIMARY KEY (key, account))`,
    `CREATE INDEX IF NOT EXISTS keelson_entries_order
       ON keelson_entries (account, seq, ordinal, size)`,
    `CREATE INDEX IF NOT EXISTS keelson_entries_from
       ON keelson_entries (from_key, account) WHERE from_key IS NOT NULL`,
    `CREATE INDEX IF NOT EXISTS keelson_entries_to
       ON keelson_entries (to_key, account) WHERE to_key IS NOT NULL`,
    `CREATE TABLE IF NOT EXISTS keelson_blobs (
       account ${key} NOT NULL, hash ${key} NOT NULL, bytes ${bytes} NOT NULL,
       PRIMARY KEY (account, hash))`,
    `CREATE TABLE IF NOT EXISTS keelson_parts (
       account ${key} NOT NULL, upload ${key} NOT NULL, start BIGINT NOT NULL, size BIGINT NOT NULL,
       received BIGINT NOT NULL, bytes ${bytes} NOT NULL,
       PRIMARY KEY (account, upload, start))`,
    `INSERT INTO keelson_format (version) VALUES (${FORMAT})`,
  ];
}

function spaceDefinitions({ key }: Dialect): string[] {
  return [
    `CREATE TABLE IF NOT EXISTS keelson_spaces (
       space ${key} NOT NULL PRIMARY KEY, name TEXT NOT NULL, origin TEXT, revision TEXT NOT NULL)`,
    `CREATE TABLE IF NOT EXISTS keelson_members (
       space ${key} NOT NULL, member ${key} NOT NULL, id TEXT NOT NULL, role TEXT NOT NULL,
       joined BIGINT NOT NULL,
       PRIMARY KEY (space, member))`,
    'CREATE INDEX IF NOT EXISTS keelson_members_member ON keelson_members (member, space)',
    `CREATE TABLE IF NOT EXISTS keelson_invites (
       hash ${key} NOT NULL PRIMARY KEY, space ${key} NOT NULL, id ${key} NOT NULL,
       role TEXT NOT NULL, expires BIGINT NOT NULL, uses BIGINT, creator ${key},
       barred TEXT NOT NULL)`,
    'CREATE INDEX IF NOT EXISTS keelson_invites_space ON keelson_invites (space, expires, id)',
  ];
}

function ledgerDefinitions({ key }: Dialect): string[] {
  return [
    `CREATE TABLE IF NOT EXISTS keelson_usage (
       account ${key} NOT NULL PRIMARY KEY, seq BIGINT NOT NULL, mark TEXT NOT NULL,
       bytes BIGINT NOT NULL, spare BIGINT NOT NULL)`,
    `CREATE TABLE IF NOT EXISTS keelson_blob_uses (
       account ${key} NOT NULL, hash ${key} NOT NULL, status TEXT NOT NULL, size BIGINT NOT NULL,
       refs BIGINT NOT NULL, touched BIGINT NOT NULL,
       PRIMARY KEY (account, hash))`,
    `CREATE INDEX IF NOT EXISTS keelson_blob_uses_unused
       ON keelson_blob_uses (account, touched) WHERE refs = 0 AND status <> 'collected'`,
    // A count means nothing without the other table.
    'DELETE FROM keelson_usage',
  ];
}

async function present(sql: Sql, dialect: Dialect, tables: readonly string[]): Promise<string[]> {
  const found = await Promise.all(tables.map((table) => sql(dialect.findTable, [table])));
  return tables.filter((_table, index) => found[index]?.length);
}

/** The tables of a database that have rows for each account. */
export async function accountTables(sql: Sql, dialect: Dialect): Promise<string[]> {
  return [...DATA_TABLES, ...(await present(sql, dialect, LEDGER_TABLES))];
}

/**
 * The statements that add what a database lacks. It refuses that of a newer server. Even a needless
 * `CREATE` takes a right that the role may lack, and holds up the writes of running processes.
 */
export async function missingDefinitions(
  sql: Sql,
  dialect: Dialect,
  ledger = false,
): Promise<string[]> {
  const tables = await present(sql, dialect, ['keelson_format', ...SPACE_TABLES, ...LEDGER_TABLES]);
  const [stored] = tables.includes('keelson_format')
    ? await sql<{ version: number }>('SELECT version FROM keelson_format', [])
    : [];
  if (stored && stored.version > FORMAT) {
    throw new KeelsonError(
      'sync-database-too-new',
      `The database has format ${stored.version}, and this server reads format ${FORMAT}. Upgrade the server.`,
    );
  }
  async function lacks(added: readonly string[]): Promise<boolean> {
    if (!added.every((table) => tables.includes(table))) return true;
    // A role that was granted the tables before these were added should fail now, not at each push.
    await sql(`SELECT 1 FROM ${added.join(', ')} LIMIT 0`, []);
    return false;
  }
  return [
    ...(stored ? [] : definitions(dialect)),
    ...((await lacks(SPACE_TABLES)) ? spaceDefinitions(dialect) : []),
    ...(ledger && (await lacks(LEDGER_TABLES)) ? ledgerDefinitions(dialect) : []),
  ];
}
