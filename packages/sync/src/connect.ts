import { KeelsonError } from '@keelson/errors';
import type { StoreControls } from '@keelson/store';
import { replicaOf, type Replica } from '@keelson/store/replica';
import { createDirectory } from './connection/directory.ts';
import { createEvents, type Line, type Log } from './connection/events.ts';
import { hintOf, readKept } from './connection/kept-spaces.ts';
import { createPresences } from './connection/presence.ts';
import { createReporter } from './connection/reporter.ts';
import { checkSpaceId, createSpaces, type Spaces } from './connection/spaces.ts';
import { syncStore } from './connection/store-sync.ts';
import { createBlobReaders } from './network/blob-reader.ts';
import { inSpace, withSpaces } from './network/space-paths.ts';
import { createTransport } from './network/transport.ts';
import { invalidOptions, resolveOptions } from './options.ts';
import type { Sync, SyncOptions } from './sync.ts';
import { createAccountFeeds } from './tabs/account-streams.ts';

/** Which data a store holds. */
export interface StoreSyncOptions {
  /** The id of a space. Without it, the store holds the account's own data. */
  readonly space?: string | undefined;
}

/** One account's way to a sync server, for any number of stores. */
export interface Connection {
  readonly spaces: Spaces;
  /**
   * Keeps a store in step with a space, or with the account's own data. The store belongs to that
   * from then on, and refuses any other with `sync-account-mismatch`.
   */
  sync(store: StoreControls, options?: StoreSyncOptions): Sync;
  /** Stops every sync of this connection, and ends all requests and timers. The stores stay open. */
  close(): Promise<void>;
}

function spaceIn(options: StoreSyncOptions = {}): string | undefined {
  if (typeof options !== 'object' || options === null || 'id' in options) {
    throw invalidOptions('Name the space as in connection.sync(store, { space: team.id }).');
  }
  return options.space === undefined ? undefined : checkSpaceId(options.space);
}

/**
 * Connects to a sync server as one account. All stores of a connection share one stream, and so do
 * the connections of all tabs.
 *
 * @example
 * const connection = connect({ url: 'https://sync.example', token, onError: errors.report });
 * const team = await connection.spaces.create({ name: 'Team' });
 * const sync = connection.sync(store, { space: team.id });
 *
 * @throws `sync-options-invalid`
 */
export function connect(options: SyncOptions): Connection {
  const settings = resolveOptions(options, 'connect');
  const { base, platform, onError, pollInterval } = settings;
  const transport = withSpaces(createTransport(base, options.token, platform));
  const route = { base, transport, platform };
  const closing = new AbortController();
  const syncs = new Map<Sync, Log>();
  const reporter = createReporter(onError);
  const readBlobs = createBlobReaders();
  const presences = createPresences(settings, update);
  const hint = hintOf(options.token);
  let cancelPoll: (() => void) | undefined;
  let keptAt = -Infinity;
  let closed: Promise<unknown> | undefined;

  const directory = createDirectory({
    ...{ transport, platform, onError, closing: closing.signal },
    onOutcome: (error) => (error ? reporter.report(error) : reporter.recovered()),
    onChange: update,
  });
  const events = createEvents(route, {
    onLine,
    onClose(wasOpen) {
      presences.clear();
      // After a stream that worked, the next one tells what was missed, at no request a store.
      feeds.closed({ shouldPull: !wasOpen });
      if (!wasOpen) directory.refresh();
      setPolling();
    },
    onError: reporter.report,
  });
  const feeds = createAccountFeeds(route, {
    ...events,
    carriesAll: () => directory.identity.value !== null,
    // A server without spaces may have been upgraded while its stream was down.
    onAccountStreamClosed: directory.refresh,
  });

  function onLine(line: Line): void {
    if (line.type === 'frame') feeds.deliver(line.binding, line.frame);
    else if (line.type === 'presence') presences.told(line.space, line.peers);
    else if (line.type === 'members') directory.told(line.space, line.members);
    else if (line.type === 'spaces') directory.spaces.told(line.spaces);
    else setPolling();
  }

  const isActive = (): boolean => platform.online.value && !closing.signal.aborted;

  function setPolling(): void {
    const poll = (): void => {
      cancelPoll = undefined;
      directory.refresh();
      setPolling();
    };
    const isNeeded = isActive() && directory.identity.value && !events.isOpen();
    if (isNeeded) cancelPoll ??= platform.setTimer(poll, pollInterval);
    else cancelPoll = void cancelPoll?.();
  }

  /** Brings the stream in line with what the app has asked for. */
  function update(): void {
    const account = directory.identity.value;
    directory.enable(isActive());
    if (account && isActive() && settings.stream) {
      const logs = [...new Set(syncs.values())];
      events.join(account, { logs, members: directory.watched(), states: presences.states() });
    } else void events.leave();
    void feeds.update();
    setPolling();
  }

  async function recall(replica: Replica): Promise<void> {
    const kept = await readKept(replica, hint);
    if (!kept || kept.at <= keptAt || directory.identity.value !== undefined) return;
    keptAt = kept.at;
    directory.spaces.set(kept.spaces);
  }

  function sync(store: StoreControls, syncOptions?: StoreSyncOptions): Sync {
    const [replica, space] = [replicaOf(store), spaceIn(syncOptions)];
    if (closing.signal.aborted) {
      throw new KeelsonError('sync-stopped', 'The connection is closed. Call connect again.');
    }
    const { presence, end } = presences.open(space ?? null);
    const scoped = space ? inSpace(transport, space) : transport;
    const link = {
      ...{ ...settings, space, feeds, transport: scoped, blobs: readBlobs(scoped) },
      onError: (error: unknown) => reporter.report(error, space),
      onSynced: reporter.recovered,
      onStop() {
        syncs.delete(running);
        end();
        update();
      },
    };
    const running = { ...syncStore(replica, link, directory, hint), presence };
    syncs.set(running, space ?? null);
    void recall(replica);
    update();
    return running;
  }

  async function close(): Promise<void> {
    if (!closing.signal.aborted) {
      closing.abort();
      network.unsubscribe();
      unwatchFocus();
      const ended = [events.leave(), ...[...syncs.keys()].map((one) => one.stop())];
      update();
      closed = Promise.all([...ended, directory.close()]);
    }
    await closed;
  }

  const unwatchFocus = platform.watchFocus(() => {
    directory.spaces.fetching.request();
    directory.hurry();
    events.hurry();
  });
  const network = platform.online.subscribe(update);
  const spaces = createSpaces({ transport, platform, directory, signal: closing.signal });
  return { spaces, sync, close };
}
