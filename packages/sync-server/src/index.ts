export type {
  Invite,
  InviteOptions,
  Member,
  OpenInvite,
  Role,
  Space,
} from '@keelson/sync/protocol';
export { openSyncApp, type SyncApp } from './app.ts';
export type { HostedStoreOptions } from './hosted/hosted-stores.ts';
export {
  DEFAULT_LIMITS,
  type Authenticate,
  type BlobCollection,
  type LogEntry,
  type SpaceLimits,
  type SyncAppOptions,
  type SyncLimits,
  type SyncQuota,
  type SyncTimeouts,
} from './options.ts';
export type { ServerPlatform } from './platform.ts';
export type {
  CommittedTransaction,
  OnCommit,
  ProposedTransaction,
  RecordReader,
  Rules,
  Validate,
} from './rules/rules.ts';
export { startSyncServer, type SyncServer, type SyncServerOptions } from './server.ts';
export type { NewSpace, ServerSpaces } from './spaces/server-spaces.ts';
export { jwtVerifier, type JwtOptions } from './tokens/jwt.ts';
export { staticTokens } from './tokens/static-tokens.ts';
