import { connect } from 'node:net';
import pg from 'pg';
import { unavailable } from '../refusal.ts';

/**
 * The states that pass by themselves: a lost connection, a conflict, a lack of memory or connections,
 * a restart, a lock or a transaction that timed out, and a primary that has become a replica.
 */
const PASSING = /^(08|40|53[23]|57|55P03|25P0[34]|25006)/;
const CHECKS = 10;
const CANCEL_REQUEST = 80877102;
/** A connection that is sending gets the time that this many bytes a millisecond take. */
const SLOWEST_SENDING = 500;

/** A connection, with what identifies its process in PostgreSQL. */
export type Session = pg.Client & { readonly processID: number; readonly secretKey: number };

/** Whether PostgreSQL itself answered with this state. */
export function hasState(error: unknown, ...states: string[]): boolean {
  const cause = error instanceof pg.DatabaseError ? error : (error as Error | undefined)?.cause;
  return cause instanceof pg.DatabaseError && states.includes(cause.code ?? '');
}

/** Turns a failure of the driver into a refusal that asks to try again, unless it is a fault. */
export function classify(error: unknown): unknown {
  const isFault = error instanceof pg.DatabaseError && !PASSING.test(error.code ?? '');
  return isFault ? error : unavailable('The database', error);
}

/** A statement that waits for a lock outlives its connection, and keeps a place in PostgreSQL. */
function cancelStatement({ host, port, processID, secretKey }: Session, timeout: number): void {
  const message = Buffer.alloc(16);
  [message.length, CANCEL_REQUEST, processID, secretKey].forEach((value, index) =>
    message.writeInt32BE(value, index * 4),
  );
  const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host);
  socket.on('error', () => {}).setTimeout(timeout, () => socket.destroy());
  socket.unref().end(message);
}

/**
 * Ends a connection from which nothing arrives for `timeout`, and so fails its statements. It counts
 * checks, not time, so that a busy process does not take its own delay for silence. Returns how to stop.
 */
export function watchForSilence(
  client: pg.Client,
  timeout: number,
  onSilence?: () => void,
): () => void {
  const { stream } = client.connection;
  let [checks, allowed] = [0, CHECKS];
  const heard = (): void => void ([checks, allowed] = [0, CHECKS]);
  const timer = setInterval(() => {
    const sending = stream.writableLength / SLOWEST_SENDING;
    allowed = Math.max(allowed, CHECKS * (1 + sending / timeout));
    if (++checks < allowed) return;
    clearInterval(timer);
    stream.destroy(new Error(`The database was silent for ${timeout} ms.`));
    cancelStatement(client as Session, timeout);
    onSilence?.();
  }, timeout / CHECKS);
  stream.on('data', heard);
  return () => {
    clearInterval(timer);
    stream.off('data', heard);
  };
}

/** Says goodbye, and does not wait for an answer that may never come. */
export function hangUp(client: pg.Client): void {
  void client.end();
  client.connection.stream.destroy();
}
