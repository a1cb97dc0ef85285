import type { Schema, Store } from '@keelson/store';
import { PROTOCOL_VERSION, REFUSALS } from '@keelson/sync/protocol';
import { Hono, type Context, type MiddlewareHandler } from 'hono';
import { accountKey } from './accounts/account.ts';
import { createAccounts } from './accounts/accounts.ts';
import { SQLITE } from './database/dialects.ts';
import { openDatabase } from './database/open.ts';
import { within } from './deadline.ts';
import { createHostedStores, type HostedStoreOptions } from './hosted/hosted-stores.ts';
import { gate, spaceIn, type Gated } from './http/gate.ts';
import { guardOrigins } from './http/origins.ts';
import { createRateLimit } from './http/rate-limit.ts';
import { logRoutes } from './http/routes.ts';
import { spaceRoutes } from './http/space-routes.ts';
import { streamRoutes } from './http/stream-routes.ts';
import { checkGiven, invalidOption, type SyncAppOptions } from './options.ts';
import { createPresence } from './presence/presence.ts';
import { isRefusal, refusal, unavailable } from './refusal.ts';
import { resolveSettings } from './settings.ts';
import { serverSpaces, type ServerSpaces } from './spaces/server-spaces.ts';
import { createSpaces } from './spaces/spaces.ts';
import { createStreams } from './streams/streams.ts';
import { scheduleUpkeep } from './upkeep.ts';

/** Less than a load balancer commonly waits for its probe. */
const HEALTH_TIMEOUT = 3000;
/** How often a hosted store looks into a SQLite file for the commits of other processes. */
const FILE_POLL_INTERVAL = 500;

/** The sync server without a socket. */
export interface SyncApp {
  /** Mount it with `host.route('/sync', app)`, or call its `fetch`. */
  readonly app: Hono;
  /** Manages spaces and their members, with no role needed. */
  readonly spaces: ServerSpaces;
  /**
   * Opens a live store on the data of a space or an account. Its writes reach the devices, and its
   * `flush` resolves once they are in the database. It closes with the server.
   *
   * @throws `sync-access-lost` if there is no such space.
   */
  openStore<S extends Schema>(options: HostedStoreOptions<S>): Promise<Store<S>>;
  /**
   * Removes all data of an account, and takes it out of its spaces. Revoke its tokens first, or its
   * devices upload the data again.
   */
  eraseAccount(id: string): Promise<void>;
  /** Removes the blobs whose grace period is over, at once. It needs the option `collectBlobs`. */
  collectBlobs(): Promise<{ removed: number }>;
  /** Ends the streams, lets running requests finish, and closes the database. */
  close(): Promise<void>;
}

/**
 * Opens the database, and gives a Hono app that serves the sync protocol from it.
 *
 * @throws `sync-options-invalid`, `sync-database-unavailable` or `sync-database-too-new`.
 */
export async function openSyncApp(options: SyncAppOptions): Promise<SyncApp> {
  checkGiven(options, 'openSyncApp');
  const { authenticate, log } = options;
  const settings = resolveSettings(options);
  const { limits, timeouts, platform, onError, grace, ledger } = settings;
  const origins = guardOrigins(options.allowedOrigins);
  const presence = createPresence(async (message) => database.tell(message), platform);
  const streams = createStreams({
    select: (statement, values) => database.select(statement, values),
    presence,
    readFrame: (account, from) => accounts.frame(account, from),
    perAccount: limits.streams,
    platform,
    onError,
  });
  const database = await openDatabase(options.database, {
    onCommit: streams.wake,
    onMessage: presence.hear,
    onError,
    timeout: timeouts.database,
    ledger,
  });
  const accounts = createAccounts(database, settings);
  const spaces = createSpaces(database, settings);
  const isFile = database.dialect === SQLITE && options.database !== ':memory:';
  const hosted = createHostedStores({
    ...{ accounts, streams, platform, onError },
    pollInterval: isFile ? FILE_POLL_INTERVAL : undefined,
    isClosing: () => closing !== undefined,
  });
  const running = new Set<Promise<unknown>>();
  let closing: Promise<void> | undefined;

  const logged: MiddlewareHandler<Gated> = async (context, next) => {
    const started = platform.now();
    context.header('cache-control', 'no-store, no-transform');
    context.header('x-content-type-options', 'nosniff');
    await next();
    const { error, req, res } = context;
    log?.({
      level: res.status === 500 ? 'error' : error ? 'warn' : 'info',
      event: 'request',
      method: req.method,
      path: req.path,
      status: res.status,
      ms: platform.now() - started,
      account: (context.var as Partial<Gated['Variables']>).caller?.account,
      ...(isRefusal(error) && { code: error.code, message: error.message }),
    });
  };

  /** Runs work that `close` waits for. */
  async function run<T>(work: () => Promise<T>): Promise<T> {
    if (closing) throw refusal('sync-unavailable', 'The server is stopping.');
    const result = work();
    running.add(result);
    return result.finally(() => running.delete(result));
  }

  const counted: MiddlewareHandler = (_context, next) => run(next);

  async function collectBlobs(): Promise<{ removed: number }> {
    if (grace === undefined)
      throw invalidOption('Collecting blobs needs the option "collectBlobs".');
    const removed = await run(() => accounts.collectBlobs(grace, () => closing !== undefined));
    if (removed > 0) log?.({ level: 'info', event: 'collected', blobs: removed });
    return { removed };
  }

  async function upkeep(): Promise<void> {
    await run(accounts.dropAbandonedUploads);
    if (!closing) await run(spaces.dropExpiredInvites);
    if (grace !== undefined && !closing) await collectBlobs();
  }

  const stopUpkeep = scheduleUpkeep(
    () => upkeep().catch(onError),
    settings.upkeepInterval,
    platform,
  );

  function refuse(error: unknown, context: Context): Response {
    if (!isRefusal(error)) {
      onError(error);
      return refuse(refusal('sync-server-failed', 'The sync server failed. See its log.'), context);
    }
    const { code, message, cause } = error;
    if (code === 'sync-unavailable' && cause) onError(cause);
    const { retryAfter = 1 } = error as { retryAfter?: number };
    if (code === 'sync-rate-limited') context.header('retry-after', String(retryAfter));
    return context.json({ error: { code, message } }, REFUSALS[code]);
  }

  // Nothing matches every path, so that the app can be mounted at the root of another.
  const app = new Hono().onError(refuse);
  app.get('/health', counted, async (context) => {
    const answer = database.select('SELECT version FROM keelson_format', []);
    await within(HEALTH_TIMEOUT, 'The database', answer).catch((error: unknown) => {
      throw isRefusal(error) ? error : unavailable('The database', error);
    });
    return context.json({ status: 'ok', protocol: PROTOCOL_VERSION });
  });
  const current = `/v${PROTOCOL_VERSION}`;
  const withinRate = createRateLimit(limits.requestsPerSecond, platform.now);
  app.use(
    `${current}/*`,
    logged,
    origins,
    counted,
    gate(authenticate, timeouts.authenticate, withinRate),
  );
  app.route(
    current,
    logRoutes(accounts, limits, () => undefined),
  );
  app.route(current, streamRoutes(streams, presence, settings));
  app.route(`${current}/spaces`, spaceRoutes(spaces, settings));
  app.route(`${current}/spaces/:space`, logRoutes(accounts, limits, spaceIn));
  app.all(`${current}/*`, () => {
    throw refusal('sync-not-found', 'The sync protocol has no such request.');
  });
  app.all('/:version{v[0-9]+}/pull', logged, origins, () => {
    throw refusal(
      'sync-version-unsupported',
      `This server speaks version ${PROTOCOL_VERSION} of the sync protocol. Upgrade the older side.`,
    );
  });

  async function close(): Promise<void> {
    stopUpkeep();
    streams.close();
    await Promise.allSettled(running);
    await presence.close();
    // `onCommit` may write to a hosted store, and is told of what those save as they close.
    await accounts.settle();
    await hosted.close();
    await accounts.settle();
    await database.close();
  }

  return {
    app,
    spaces: serverSpaces(spaces, run),
    openStore: (storeOptions) => run(() => hosted.open(storeOptions)),
    async eraseAccount(id) {
      if (typeof id !== 'string') throw invalidOption('eraseAccount needs the id of an account.');
      await run(() => spaces.erase(id).then(() => accounts.erase(accountKey(id))));
    },
    collectBlobs,
    close: () => (closing ??= close()),
  };
}
