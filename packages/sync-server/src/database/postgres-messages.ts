export const MESSAGE_CHANNEL = 'keelson_messages';

/** A notification holds fewer than 8,000 bytes. */
const PIECE = 7900;

/**
 * The statements that send a message of any size. They are one transaction, so its pieces arrive
 * together and in order. They are numbered, since PostgreSQL folds equal ones into one.
 */
export function notifications(message: string): string {
  const text = Buffer.from(message).toString('base64');
  const count = Math.ceil(text.length / PIECE);
  return Array.from({ length: count }, (_, index) => {
    const piece = text.slice(index * PIECE, (index + 1) * PIECE);
    return `NOTIFY ${MESSAGE_CHANNEL}, '${index} ${count} ${piece}'`;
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
