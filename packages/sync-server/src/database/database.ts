import type { Frame } from '@keelson/sync/protocol';

export type SqlValue = string | number | Uint8Array | null;

/**
 * Runs a statement that is valid in both databases, with `?` for each value. Statements run in order.
 * One that writes may resolve early, and its failure is then that of a later one, or of the commit.
 */
export type Sql = <Row = never>(statement: string, values: readonly SqlValue[]) => Promise<Row[]>;

/** Gives the frame of a commit that this process made, which its streams then need not read. */
export type OwnFrame = () => Frame;

/** A transaction that writes for one account. */
export interface Writing {
  readonly sql: Sql;
  /** Has every process woken for this account, once the transaction has committed. */
  announce(frame?: OwnFrame): void;
}

/** What differs between SQLite and PostgreSQL. All else is written once, on top of it. */
export interface Database {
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
  close(): Promise<void>;
}

export interface DatabaseEvents {
  /** An account has a new commit. `undefined`: announcements were missed, so any may have. */
  readonly onCommit: (account: string | undefined, frame?: OwnFrame) => void;
  readonly onError: (error: unknown) => void;
}

export interface DatabaseSettings extends DatabaseEvents {
  /** How long to wait for a silent connection or a lock, in milliseconds. */
  readonly timeout?: number;
}

const LARGEST_BATCH = 256;

/** Cuts a list into runs whose lengths are powers of two, so few statements need preparing. */
export function* batches<T>(items: readonly T[]): Generator<T[]> {
  let length = LARGEST_BATCH;
  for (let start = 0; start < items.length; start += length) {
    while (length > items.length - start) length /= 2;
    yield items.slice(start, start + length);
  }
}

/** Repeats a piece of SQL with commas between. */
export function repeat(piece: string, times: number): string {
  return Array<string>(times).fill(piece).join(',');
}
