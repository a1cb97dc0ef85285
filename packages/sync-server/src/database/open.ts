import { KeelsonError } from '@keelson/sync/protocol';
import { invalidOption } from '../options.ts';
import { isRefusal } from '../refusal.ts';
import type { Database, DatabaseSettings } from './database.ts';

/** Opens the database that a directory or a URL names. Only its own driver is loaded. */
export async function openDatabase(
  location: string,
  settings: DatabaseSettings,
): Promise<Database> {
  const isPostgres = /^postgres(ql)?:\/\//i.test(location);
  if (
    typeof location !== 'string' ||
    location === '' ||
    (!isPostgres && location.includes('://'))
  ) {
    throw invalidOption('"database" must be a directory, a postgres:// URL or ":memory:".');
  }
  try {
    return isPostgres
      ? await (await import('./postgres.ts')).openPostgres(location, settings)
      : await (await import('./sqlite.ts')).openSqlite(location, settings);
  } catch (error) {
    const cause = isRefusal(error) ? error.cause : error;
    if (cause instanceof KeelsonError) throw cause;
    // The URL may hold a password.
    const name = isPostgres ? 'The PostgreSQL database' : `The SQLite database in "${location}"`;
    const { message, code } = cause as NodeJS.ErrnoException;
    throw new KeelsonError(
      'sync-database-unavailable',
      `${name} did not open: ${message || code}`,
      {
        cause,
      },
    );
  }
}
