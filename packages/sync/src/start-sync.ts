import { KeelsonError } from '@keelson/errors';
import { constant } from '@keelson/live';
import type { StoreControls } from '@keelson/store';
import { replicaOf } from '@keelson/store/replica';
import { SPACES_NOTE, startEngine } from './engine/engine.ts';
import { createBlobReaders } from './network/blob-reader.ts';
import { createTransport } from './network/transport.ts';
import { resolveOptions } from './options.ts';
import { roleTest } from './roles.ts';
import { CURSOR_NOTE } from './rounds/cursor.ts';
import type { Sync, SyncOptions } from './sync.ts';
import { createAccountFeeds } from './tabs/account-streams.ts';

function refusePresence(state: object | undefined): void {
  if (!state) return;
  const message = 'Presence needs a connection. Use connect(options).sync(store), not startSync.';
  throw new KeelsonError('sync-presence-unavailable', message);
}

/**
 * Keeps a store in step with the other devices of an account, starting with the data that it
 * already holds. Call it in every tab: they agree on the one that holds the connection.
 *
 * @example
 * const sync = startSync(store, { url: 'https://sync.example', token, onError: errors.report });
 *
 * @throws `sync-options-invalid`
 */
export function startSync(store: StoreControls, options: SyncOptions): Sync {
  const replica = replicaOf(store);
  const settings = resolveOptions(options, 'startSync');
  const { base, platform } = settings;
  const transport = createTransport(base, options.token, platform);
  // It asks for no spaces, so an app that has none does not download their code.
  const feeds = createAccountFeeds({ base, transport, platform });
  const blobs = createBlobReaders()(transport);
  const engine = startEngine(replica, { ...settings, transport, feeds, blobs });
  const presence = { set: refusePresence, others: constant([]) };
  return { ...engine, presence, hasRole: roleTest(constant('owner')) };
}

/**
 * Makes a store forget its account or space, and how far it had synced. Its data stays, and is sent
 * whole to the one that it syncs with next. Stop sync in every tab first.
 */
export async function resetSync(store: StoreControls): Promise<void> {
  const replica = replicaOf(store);
  await replica.updateNote(CURSOR_NOTE, () => null);
  await replica.updateNote(SPACES_NOTE, () => undefined);
  await replica.retain(undefined);
}
