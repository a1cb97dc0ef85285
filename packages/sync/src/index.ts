export type { SyncPlatform } from './platform.ts';
export { signOut, type SignOutOptions } from './sign-out.ts';
export { resetSync, startSync } from './start-sync.ts';
export type { Sync, SyncOptions, SyncProgress, SyncStatus, SyncToken } from './sync.ts';
