import { KeelsonError } from '@keelson/sync/protocol';
import type { Dialect } from './dialects.ts';
import type { Sql } from './sql.ts';

const FORMAT = 1;

/** The tables that hold accounts' data, each with a column `account`. */
export const ACCOUNT_TABLES = [
  'keelson_commits',
  'keelson_entries',
  'keelson_blobs',
  'keelson_parts',
] as const;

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

/**
 * The statements that add what a database lacks. It refuses that of a newer server. Even a needless
 * `CREATE` takes a right that the role may lack, and holds up the writes of running processes.
 */
export async function missingDefinitions(sql: Sql, dialect: Dialect): Promise<string[]> {
  const has = async (table: string): Promise<boolean> =>
    (await sql(dialect.findTable, [table])).length > 0;
  const [stored] = (await has('keelson_format'))
    ? await sql<{ version: number }>('SELECT version FROM keelson_format', [])
    : [];
  if (stored && stored.version > FORMAT) {
    throw new KeelsonError(
      'sync-database-too-new',
      `The database has format ${stored.version}, and this server reads format ${FORMAT}. Upgrade the server.`,
    );
  }
  return stored ? [] : definitions(dialect);
}
