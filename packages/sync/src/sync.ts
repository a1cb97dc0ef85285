import type { KeelsonError } from '@keelson/errors';
import type { Live, OnError } from '@keelson/live';
import type { SyncPlatform } from './platform.ts';
import type { Role } from './protocol/spaces.ts';

/** How far a transfer of several requests has come. */
export interface SyncProgress {
  readonly direction: 'up' | 'down';
  /**
   * Bytes or blobs on the way up; records and links on the way down. In a first sync, one that has
   * arrived counts as a half until it is merged.
   */
  readonly done: number;
  readonly total: number;
}

/** How a device stands with the server. It is meaningful in every tab. */
export interface SyncStatus {
  /** `offline` also stands for a server that cannot be reached, and for a sync that was stopped. */
  readonly state: 'idle' | 'syncing' | 'offline' | 'error';
  /** How many transactions of this device the server has yet to acknowledge. */
  readonly pending: number;
  /** Present during a long transfer. */
  readonly progress?: SyncProgress;
  /** When this device last exchanged changes with the server, by its own clock. */
  readonly lastSyncedAt?: Date;
  /** Present in the state `error`. Its `code` starts with `sync-`. */
  readonly error?: KeelsonError;
  /** Whether this device has a stream open, on which changes arrive at once. */
  readonly connected: boolean;
  /** Whether this tab is the one that syncs for the device. */
  readonly leader: boolean;
  /** The account's role, for the store of a space. Offline, it is the last one known. */
  readonly role?: Role;
}

/** A credential, or a function that gives one. It is asked again when the server refuses it. */
export type SyncToken = string | ((request: { refresh: boolean }) => string | Promise<string>);

/** What `startSync` and `connect` take. */
export interface SyncOptions {
  /** Where the server is, or is mounted. In a page it may be relative, such as `/sync`. */
  readonly url: string | URL;
  readonly token: SyncToken;
  /** Receives each kind of failure once, until sync works again. Being offline is no failure. */
  readonly onError?: OnError;
  /** `false` opens no stream, and asks for changes every `pollInterval` instead. */
  readonly stream?: boolean;
  /** Milliseconds between pulls while no stream is open. Defaults to 30,000. */
  readonly pollInterval?: number;
  /** Replaces the network, time, chance, or the online and focus signals. */
  readonly platform?: Partial<SyncPlatform>;
}

/** Another device or tab that has set a state. The state is what that device sent, unchecked. */
export interface PresenceEntry {
  readonly account: string;
  readonly state: Readonly<Record<string, unknown>>;
}

/** What the devices that have a store open are doing just now. Nothing of it is stored. */
export interface Presence {
  /**
   * Replaces this sync's state, which is JSON of up to 4 KiB. `undefined` takes it away. It may be
   * called at any rate, and the others get the latest.
   *
   * @throws `sync-presence-too-large`, `sync-presence-invalid`, `sync-presence-unavailable`
   */
  set(state: object | undefined): void;
  /** The other devices and tabs that have set a state. It is empty while no stream is open. */
  readonly others: Live<readonly PresenceEntry[]>;
}

/** A running sync. */
export interface Sync {
  readonly status: Live<SyncStatus>;
  /** It works for a sync that `connection.sync` started. */
  readonly presence: Presence;
  /** Whether the account has this role or a higher one. In its own data it has every role. */
  hasRole(role: Role): Live<boolean>;
  /** Pushes every earlier write and pulls everything, from any tab. Rejects when it cannot. */
  syncNow(): Promise<void>;
  /** Ends all requests and timers. What is unsent stays in the outbox. Closing the store does it too. */
  stop(): Promise<void>;
}
