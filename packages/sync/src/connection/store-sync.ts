import { deepEqual, derive } from '@keelson/live';
import type { StoreReplica } from '@keelson/store/replica';
import { startEngine, type Link } from '../engine/engine.ts';
import { hasCode } from '../failures.ts';
import type { Role } from '../protocol/spaces.ts';
import { roleTest } from '../roles.ts';
import type { Sync, SyncStatus } from '../sync.ts';
import type { Directory } from './directory.ts';
import { forget, keep } from './kept-spaces.ts';

function withRole(status: SyncStatus, role: Role | undefined): SyncStatus {
  if (hasCode(status.error, 'sync-access-lost', 'sync-account-mismatch')) return status;
  if (role) return Object.freeze({ ...status, role });
  // The list is on its way, or the round that finds the access lost.
  return status.state === 'idle' ? Object.freeze({ ...status, state: 'syncing' }) : status;
}

/** Syncs one store of a connection, shows its role, and keeps the list of spaces with its data. */
export function syncStore(
  replica: StoreReplica,
  link: Link,
  { identity, spaces }: Directory,
  hint: number | null,
): Omit<Sync, 'presence'> {
  const { space, platform, onError } = link;
  const role = derive([spaces.live], (list) => list.find(({ id }) => id === space)?.role);
  /** Whether the server has taken the store for this token's, and whose that token was. */
  let isAccepted = false;
  let owner: string | undefined;
  let kept: unknown;
  let hasStopped = false;
  let saved: Promise<unknown> | undefined;

  function save(): void {
    const [account, list] = [identity.value, spaces.live.value];
    if (!isAccepted || !account || (owner ??= account) !== account || list === kept) return;
    kept = list;
    saved = keep(replica, { account, hint, at: platform.now(), spaces: list });
  }

  const engine = startEngine(replica, {
    ...link,
    onSynced() {
      link.onSynced?.();
      isAccepted = true;
      save();
      if (space && !role.value) spaces.fetching.request();
    },
    onStop(error) {
      hasStopped = true;
      for (const watch of watches) watch.unsubscribe();
      if (space && error) {
        saved = forget(replica, space, platform.now());
        spaces.fetching.request();
      }
      link.onStop?.(error);
    },
  });

  let hadRole = false;
  const watches = [
    derive([identity, spaces.live], (...both) => both).subscribe(save),
    role.subscribe((now) => {
      // A list may be stale, so only the server's refusal of a round ends a sync.
      if (hadRole && !now) engine.syncNow().catch(() => {});
      hadRole = now !== undefined;
    }),
  ];

  const status = space
    ? derive([engine.status, role], withRole, { equals: deepEqual, onError })
    : engine.status;
  return {
    status,
    hasRole: roleTest(derive([status], (now) => (space ? now.role : 'owner'))),
    async syncNow() {
      // The role is part of what the server has to say. A failure shows in the round too.
      const listed = space && !hasStopped && spaces.fetching.runNow().catch(() => {});
      await engine.syncNow();
      await listed;
      await saved;
    },
    async stop() {
      await engine.stop();
      await saved;
    },
  };
}
