import { createHash } from 'node:crypto';
import type { Sql } from './sql.ts';

/** A notification holds fewer than 8,000 bytes. */
const PIECE = 7900;

/**
 * The channel for the messages of the servers that share these tables. A channel reaches the whole
 * database, where another schema may hold another app's spaces and accounts under the same ids.
 */
export async function messageChannel(select: Sql): Promise<string> {
  const [table] = await select<{ schema: string }>(
    "SELECT relnamespace::regnamespace::text AS schema FROM pg_class WHERE oid = 'keelson_format'::regclass",
    [],
  );
  const hash = createHash('sha256').update(table?.schema ?? '');
  return `keelson_messages_${hash.digest('hex').slice(0, 32)}`;
}

/**
 * The statements that send a message of any size. They are one transaction, so its pieces arrive
 * together and in order. They are numbered, since PostgreSQL folds equal ones into one.
 */
export function notifications(channel: string, message: string): string {
  const text = Buffer.from(message).toString('base64');
  const count = Math.ceil(text.length / PIECE);
  return Array.from({ length: count }, (_, index) => {
    const piece = text.slice(index * PIECE, (index + 1) * PIECE);
    return `NOTIFY ${channel}, '${index} ${count} ${piece}'`;
  }).join('; ');
}

/** Gives a function that takes the notifications of one connection, and passes on each whole message. */
export function joinPieces(onMessage: (message: string) => void): (payload: string) => void {
  let pieces: string[] = [];
  return (payload) => {
    const [index, count, piece = ''] = payload.split(' ');
    if (index === '0') pieces = [];
    if (pieces.push(piece) !== Number(count)) return;
    onMessage(Buffer.from(pieces.splice(0).join(''), 'base64').toString());
  };
}
