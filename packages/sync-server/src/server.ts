import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { KeelsonError } from '@keelson/sync/protocol';
import { openSyncApp, type SyncApp } from './app.ts';
import { NODE_REQUEST } from './http/bodies.ts';
import { checkGiven, type SyncAppOptions } from './options.ts';

export const DEFAULT_PORT = 8787;
/** How long a stop waits for requests that are still arriving. */
const STOP_GRACE = 10_000;
/** Longer than the idle time-outs of common proxies, which must be the ones to hang up. */
const KEEP_ALIVE = 65_000;

/** What `startSyncServer` takes. */
export interface SyncServerOptions extends SyncAppOptions {
  /** Defaults to 8787. `0` takes any free port. */
  readonly port?: number;
  /** Defaults to `127.0.0.1`, which other machines cannot reach. */
  readonly host?: string;
}

/** A sync server that is listening. */
export interface SyncServer extends Pick<
  SyncApp,
  'spaces' | 'openStore' | 'eraseAccount' | 'collectBlobs'
> {
  /** What to give `startSync`. */
  readonly url: string;
  readonly port: number;
  /** Stops listening, lets running requests finish, and closes the database. */
  close(): Promise<void>;
}

/**
 * Opens the database and serves sync from it, on loopback unless `host` says otherwise.
 *
 * @throws `sync-listen-failed`, or what `openSyncApp` throws.
 */
export async function startSyncServer(options: SyncServerOptions): Promise<SyncServer> {
  checkGiven(options, 'startSyncServer');
  return listen(options, { ownsProcess: false });
}

/** In a process of its own, Hono may put its lighter `Request` and `Response` in place of Node's. */
export async function listen(
  options: SyncServerOptions,
  { ownsProcess }: { ownsProcess: boolean },
): Promise<SyncServer> {
  const { port: wanted = DEFAULT_PORT } = options;
  // To Node, an empty host means every interface.
  const host = options.host || '127.0.0.1';
  const sync = await openSyncApp(options);
  const server = createServer(
    { keepAliveTimeout: KEEP_ALIVE, noDelay: true },
    getRequestListener(
      (request, { incoming, outgoing }) =>
        sync.app.fetch(request, { [NODE_REQUEST]: incoming, outgoing }),
      { overrideGlobalObjects: ownsProcess },
    ),
  );
  const replies = new Set<Promise<unknown>>();
  server.on('request', (_request, response) => {
    const sent = new Promise((resolve) => response.once('close', resolve));
    replies.add(sent);
    void sent.then(() => replies.delete(sent));
  });
  try {
    await once(server.listen({ port: wanted, host, backlog: 4096 }), 'listening');
  } catch (cause) {
    await sync.close();
    const message = `The sync server cannot listen on ${host}:${wanted}: ${(cause as Error).message}`;
    throw new KeelsonError('sync-listen-failed', message, { cause });
  }

  async function close(): Promise<void> {
    const closed = new Promise((resolve) => server.close(resolve));
    const impatience = setTimeout(() => server.closeAllConnections(), STOP_GRACE);
    try {
      await sync.close();
      await Promise.all(replies);
    } finally {
      clearTimeout(impatience);
      server.closeAllConnections();
      await closed;
    }
  }

  const { port } = server.address() as AddressInfo;
  let closing: Promise<void> | undefined;
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${port}`,
    port,
    spaces: sync.spaces,
    openStore: sync.openStore,
    eraseAccount: sync.eraseAccount,
    collectBlobs: sync.collectBlobs,
    close: () => (closing ??= close()),
  };
}
