import type { Frame } from '@keelson/sync/protocol';
import type { Dialect } from './dialects.ts';
import type { Sql } from './sql.ts';

/** A frame. That of a space names the revision of its members, which is not sent to devices. */
export interface LogFrame extends Frame {
  readonly revision?: string;
}

/** Gives the frame of a commit that this process made, which its streams then need not read. */
export type OwnFrame = () => LogFrame;

/** A transaction that writes for one account or space. */
export interface Writing {
  readonly sql: Sql;
  /** Has every process woken for this account, once the transaction has committed. */
  announce(frame?: OwnFrame): void;
  /** The same for another key. */
  announceOther(key: string): void;
  /** Also takes the lock of another key. All who do so must take their two locks in the same order. */
  lock(key: string): Promise<unknown>;
}

/** What differs between SQLite and PostgreSQL. All else is written once, on top of it. */
export interface Database {
  readonly dialect: Dialect;
  /** Runs one `SELECT` by itself, which costs less than `read`. */
  readonly select: Sql;
  /** Runs `work` on one snapshot of the data. */
  read<T>(work: (sql: Sql) => Promise<T>): Promise<T>;
  /**
   * Runs `work` as a durable transaction. Those of one account run one after another in all
   * processes, so sequence numbers commit in order and a pull cannot step over one. A `lengthy` one
   * has statements that may take minutes.
   */
  write<T>(
    account: string,
    work: (writing: Writing) => Promise<T>,
    options?: { lengthy?: boolean },
  ): Promise<T>;
  /** Passes a message to the other processes. One whose listener is down misses it. */
  tell(message: string): Promise<void>;
  close(): Promise<void>;
}

export interface DatabaseEvents {
  /** An account has a new commit. `undefined`: announcements were missed, so any may have. */
  readonly onCommit: (account: string | undefined, frame?: OwnFrame) => void;
  /** Another process has a message. */
  readonly onMessage?: (message: string) => void;
  readonly onError: (error: unknown) => void;
}

export interface DatabaseSettings extends DatabaseEvents {
  /** How long to wait for a silent connection or a lock, in milliseconds. */
  readonly timeout?: number;
  /** Whether it needs the tables that count usage and references to blobs. */
  readonly ledger?: boolean;
}
