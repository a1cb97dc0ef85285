import { createBinding, shallowEqual, type OnError } from '@keelson/live';
import {
  openStore,
  type SaveStatus,
  type Schema,
  type Store,
  type StoreOptions,
} from '@keelson/store';
import { replicaOf } from '@keelson/store/replica';
import { KeelsonError } from '@keelson/sync/protocol';
import type { Caller } from '../accounts/account.ts';
import type { Accounts } from '../accounts/accounts.ts';
import { invalidOption } from '../options.ts';
import type { ServerPlatform } from '../platform.ts';
import type { Streams } from '../streams/streams.ts';
import { createFollower } from './follower.ts';
import { createSender } from './sender.ts';

const RETRY_DELAY = 1000;

/** What a server gives its hosted stores. */
export interface Host {
  readonly accounts: Accounts;
  readonly streams: Pick<Streams, 'follow'>;
  readonly platform: ServerPlatform;
  readonly onError: OnError;
  /** How often to look for commits, where other processes cannot announce theirs. */
  readonly pollInterval: number | undefined;
  isClosing(): boolean;
}

function codeOf(error: unknown): string | undefined {
  return error instanceof KeelsonError ? error.code : undefined;
}

/** Opens a store in memory that follows a log, and saves to it. */
export async function hostStore<S extends Schema>(
  host: Host,
  caller: Caller,
  options: Omit<StoreOptions<S>, 'storage'>,
  onClosed: () => void,
): Promise<Store<S>> {
  const { accounts, platform } = host;
  const { onError = host.onError } = options;
  const store = await openStore({ ...options, onError });
  const replica = replicaOf(store);
  const sender = await createSender(accounts, caller, replica);
  const follower = createFollower(accounts, caller, replica, { unsent: sender.unsent, onError });
  const status = createBinding<SaveStatus>(store.saveStatus.value, {
    equals: shallowEqual,
    onError,
  });
  let saved = 0;
  /** The latest failure, which is reported once until all is well again. */
  let failure: unknown;
  let stopFollowing: (() => void) | undefined;
  let cancelTimer: (() => void) | undefined;
  let closing: Promise<void> | undefined;
  let isReleased = false;

  async function save(): Promise<void> {
    await store.flush();
    const writes = replica.writes.value;
    try {
      await sender.send();
    } catch (error) {
      status.set({ state: 'failed', error, outdated: false });
      throw error;
    }
    saved = Math.max(saved, writes);
    status.set({ state: saved < replica.writes.value ? 'saving' : 'saved', outdated: false });
  }

  function later(delay: number | undefined): void {
    cancelTimer?.();
    if (delay !== undefined && !closing) cancelTimer = platform.setTimer(keepUp, delay);
  }

  function failed(error: unknown): void {
    if (closing) return;
    if (failure === undefined || codeOf(error) !== codeOf(failure)) onError(error);
    failure = error;
    if (codeOf(error) === 'sync-access-lost') closing = release();
    later(RETRY_DELAY);
  }

  function follow(): void {
    if (closing || host.isClosing()) return;
    stopFollowing ??= host.streams.follow(caller.account, {
      onFrame: (frame) => void (follower.hear(frame) || follower.catchUp().catch(failed)),
      onEnd() {
        stopFollowing = undefined;
        later(RETRY_DELAY);
      },
    });
  }

  function keepUp(): void {
    follow();
    const saving = status.value.state === 'failed' ? save() : undefined;
    Promise.all([saving, follower.catchUp()]).then(() => {
      if (status.value.state === 'failed') return;
      failure = undefined;
      later(stopFollowing ? host.pollInterval : RETRY_DELAY);
    }, failed);
  }

  async function release(): Promise<void> {
    if (isReleased) return;
    isReleased = true;
    cancelTimer?.();
    stopFollowing?.();
    unwatch();
    writing.unsubscribe();
    onClosed();
    await store.close();
  }

  async function close(): Promise<void> {
    try {
      // The store takes writes until it closes, and each of those must be saved too.
      do await save();
      while (saved < replica.writes.value);
    } finally {
      await release();
    }
  }

  const unwatch = replica.watch(({ kind }) => {
    if (kind === 'journal') save().catch(failed);
  });
  const writing = replica.writes.subscribe((writes) => {
    if (writes > saved && status.value.state === 'saved')
      status.set({ state: 'saving', outdated: false });
  });
  replica.setBlobSource(({ hash }) => accounts.readBlob(caller, hash));
  try {
    await follower.catchUp();
  } catch (error) {
    await release();
    throw error;
  }
  follow();
  later(host.pollInterval);

  return Object.freeze({
    ...store,
    saveStatus: status,
    async flush() {
      if (!closing) return save();
      await closing;
      if (saved < replica.writes.value) throw failure;
    },
    restore: (backup) => store.restore(backup).then(save),
    close: () => (closing ??= close()),
    async erase() {
      throw invalidOption('A hosted store cannot be erased. Use eraseAccount or spaces.delete.');
    },
  } satisfies Store<S>);
}
