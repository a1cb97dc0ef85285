export { connect, type Connection, type StoreSyncOptions } from './connect.ts';
export type { Spaces } from './connection/spaces.ts';
export type { SyncChannel, SyncPlatform } from './platform.ts';
export type { Invite, InviteOptions, Member, OpenInvite, Role, Space } from './protocol/spaces.ts';
export { discardRefusedWrites, refusedWrites } from './refused-writes.ts';
export type { RefusedWrite } from './rounds/refused-writes.ts';
export { signOut, type SignOutOptions } from './sign-out.ts';
export { resetSync, startSync } from './start-sync.ts';
export type {
  Presence,
  PresenceEntry,
  Sync,
  SyncOptions,
  SyncProgress,
  SyncStatus,
  SyncToken,
} from './sync.ts';
