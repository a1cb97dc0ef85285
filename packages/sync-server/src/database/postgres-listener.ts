import pg from 'pg';
import type { DatabaseEvents } from './database.ts';

export const COMMIT_CHANNEL = 'keelson_sync';

const RECONNECT_DELAY = 500;

/** Holds a connection that hears the commits of other processes. Resolves to how to stop. */
export async function listenForCommits(
  config: pg.ClientConfig,
  { onCommit, onError }: DatabaseEvents,
  isOwn: (backEnd: number) => boolean,
): Promise<() => Promise<void>> {
  let client: pg.Client | undefined;
  let timer: NodeJS.Timeout | undefined;
  let connecting: Promise<void> | undefined;
  let stopped = false;

  async function connect(): Promise<void> {
    const next = new pg.Client(config);
    let failure: unknown;
    next.on('error', (error) => (failure ??= error));
    next.on('notification', ({ payload, processId }) => isOwn(processId) || onCommit(payload));
    try {
      await next.connect();
      await next.query(`LISTEN ${COMMIT_CHANNEL}`);
    } catch (error) {
      await next.end();
      throw error;
    }
    client = next;
    next.once('end', () => {
      if (stopped) return;
      onError(new Error('The connection that listens for commits was lost.', { cause: failure }));
      reconnectLater();
    });
  }

  function reconnectLater(): void {
    if (stopped) return;
    timer = setTimeout(() => {
      connecting = connect().then(() => onCommit(undefined), reconnectLater);
    }, RECONNECT_DELAY);
  }

  await connect();
  return async () => {
    stopped = true;
    clearTimeout(timer);
    await connecting;
    await client?.end();
  };
}
