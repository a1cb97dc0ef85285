import type { StoreReplica } from '@keelson/store/replica';
import type { Transport } from '../network/transport.ts';
import type { SyncPlatform } from '../platform.ts';
import type { SyncProgress } from '../sync.ts';
import type { Cursors } from './cursor.ts';
import type { RefusedWrites } from './refused-writes.ts';

/** What the steps of a round work with. */
export interface RoundContext {
  readonly replica: StoreReplica;
  readonly cursors: Cursors;
  readonly refusedWrites: RefusedWrites;
  readonly transport: Transport;
  readonly platform: SyncPlatform;
  /** Says that the round is exchanging changes, and how far a long transfer has come. */
  working(progress?: SyncProgress): void;
}
