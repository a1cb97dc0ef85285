import pg from 'pg';
import type { DatabaseEvents } from './database.ts';
import { hangUp, watchForSilence } from './postgres-failures.ts';
import { joinPieces } from './postgres-messages.ts';

export const COMMIT_CHANNEL = 'keelson_sync';

const RECONNECT_DELAY = 500;

/** Holds a connection that hears the commits and messages of other processes. Resolves to how to stop. */
export async function listenForCommits(
  config: pg.ClientConfig,
  messageChannel: string,
  { onCommit, onMessage, onError, timeout }: DatabaseEvents & { timeout: number },
  isOwn: (backEnd: number) => boolean,
): Promise<() => void> {
  let client: pg.Client;
  let timer: NodeJS.Timeout | undefined;
  let stopped = false;

  /** Asking again changes nothing, and shows whether a quiet connection is still there. */
  async function listen(listener: pg.Client): Promise<void> {
    const stopWatching = watchForSilence(listener, timeout);
    await listener
      .query(`LISTEN ${COMMIT_CHANNEL}; LISTEN ${messageChannel}`)
      .finally(stopWatching);
    later(timeout, () => listen(listener).catch(() => hangUp(listener)));
  }

  async function connect(): Promise<void> {
    const next = (client = new pg.Client(config));
    let failure: unknown;
    next.on('error', (error) => (failure ??= error));
    const takePiece = joinPieces((message) => onMessage?.(message));
    next.on('notification', ({ channel, payload = '', processId }) => {
      if (isOwn(processId)) return;
      try {
        if (channel === COMMIT_CHANNEL) onCommit(payload);
        else takePiece(payload);
      } catch (error) {
        onError(error);
      }
    });
    try {
      await next.connect();
      await listen(next);
    } catch (error) {
      hangUp(next);
      throw error;
    }
    next.once('end', () => {
      if (stopped) return;
      onError(new Error('The connection that listens for commits was lost.', { cause: failure }));
      reconnectLater();
    });
  }

  function later(delay: number, step: () => unknown): void {
    clearTimeout(timer);
    if (!stopped) timer = setTimeout(step, delay);
  }

  function reconnectLater(): void {
    later(RECONNECT_DELAY, () => connect().then(() => onCommit(undefined), reconnectLater));
  }

  await connect();
  return () => {
    stopped = true;
    clearTimeout(timer);
    hangUp(client);
  };
}
