import type { Sql } from '../database/sql.ts';
import { refusal } from '../refusal.ts';
import type { AccountView } from './account.ts';

const PART_LIFETIME = 24 * 60 * 60 * 1000;
const MOST_ACCOUNTS = 1000;

/** A body that is too large for one request. */
export interface Upload {
  readonly id: string;
  readonly size: number;
}

/** A stretch of an upload. */
export interface Part {
  readonly upload: string;
  readonly start: number;
  readonly bytes: Uint8Array;
}

interface Leeway {
  bytes: number;
  until: number;
}

export async function putPart(
  { sql, account }: AccountView,
  { upload, start, bytes }: Part,
  now: number,
): Promise<void> {
  await sql(
    `INSERT INTO keelson_parts (account, upload, start, size, received, bytes)
     VALUES (?, ?, ?, ?, ?, ?)
     ON CONFLICT (account, upload, start) DO UPDATE
       SET size = excluded.size, received = excluded.received, bytes = excluded.bytes`,
    [account, upload, start, bytes.length, now, bytes],
  );
}

/** Keeps parts in the database, where any process finds them, within each account's `room`. */
export class PartKeeper {
  /** How much each account may add, and until when, before its uploads need another look. */
  private readonly leeways = new Map<string, Leeway>();

  constructor(private readonly room: number) {}

  async save(view: AccountView, part: Part, now: number): Promise<void> {
    const [{ account }, { bytes }] = [view, part];
    await putPart(view, part, now);
    const leeway = this.leeways.get(account);
    if (leeway && (leeway.bytes -= bytes.length) >= 0 && now <= leeway.until) return;
    if (this.leeways.size >= MOST_ACCOUNTS) this.leeways.clear();
    this.leeways.set(account, await this.tidy(view, now));
  }

  /** Abandoned uploads make way, so that they can neither fill the disk nor block the account. */
  async tidy(view: AccountView, now: number): Promise<Leeway> {
    const uploads = await view.sql<{ upload: string; bytes: number; latest: number }>(
      `SELECT upload, CAST(sum(size) AS BIGINT) AS bytes, max(received) AS latest
       FROM keelson_parts WHERE account = ? GROUP BY upload ORDER BY latest DESC`,
      [view.account],
    );
    const isFull = uploads.reduce((sum, { bytes }) => sum + bytes, 0) > this.room;
    // Making more room than is needed spares the next parts this work.
    const kept = isFull ? 0.75 * this.room : this.room;
    const leeway = { bytes: this.room, until: now + PART_LIFETIME };
    let used = 0;
    for (const { upload, bytes, latest } of uploads) {
      if ((used += bytes) > kept || latest < now - PART_LIFETIME) {
        await dropUpload(view, upload);
      } else {
        leeway.bytes -= bytes;
        leeway.until = latest + PART_LIFETIME;
      }
    }
    return leeway;
  }
}

/** The accounts that may have an abandoned upload. */
export async function accountsWithOldParts(sql: Sql, now: number): Promise<string[]> {
  const rows = await sql<{ account: string }>(
    'SELECT DISTINCT account FROM keelson_parts WHERE received < ?',
    [now - PART_LIFETIME],
  );
  return rows.map(({ account }) => account);
}

export async function dropUpload({ sql, account }: AccountView, upload: string): Promise<void> {
  await sql('DELETE FROM keelson_parts WHERE account = ? AND upload = ?', [account, upload]);
}

export async function joinParts(
  { sql, account }: AccountView,
  upload: Upload,
): Promise<Uint8Array> {
  const parts = await sql<{ start: number; bytes: Uint8Array | ArrayBuffer }>(
    'SELECT start, bytes FROM keelson_parts WHERE account = ? AND upload = ? ORDER BY start',
    [account, upload.id],
  );
  let end = 0;
  const adjoin = parts.every(
    ({ start, bytes }) => start + bytes.byteLength === (end += bytes.byteLength),
  );
  if (!adjoin || end !== upload.size) {
    throw refusal('sync-upload-incomplete', 'Parts of the upload are missing. Send it again.');
  }
  return Buffer.concat(parts.map(({ bytes }) => new Uint8Array(bytes)));
}
