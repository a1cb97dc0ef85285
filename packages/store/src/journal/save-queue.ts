import type { OnError } from '@keelson/live';
import type { ChangeSet } from '../changes/change-set.ts';
import { closedError } from '../closed-error.ts';
import type { Platform } from '../platform.ts';
import { codeOf, storageFailure } from '../storage/failures.ts';
import { encodeEntry, piecesOf } from './entries.ts';
import type { Journal } from './journal.ts';

/** Transactions are grouped into one entry until it has about this many characters. */
const ENTRY_SIZE = 512 * 1024;
const FIRST_RETRY = 250;
const LAST_RETRY = 8000;

/** Change sets that are saved together or not at all. */
interface Transaction {
  readonly local: boolean;
  changeSets: readonly ChangeSet[];
}

interface Batch {
  readonly entry: Uint8Array | undefined;
  readonly transactions: number;
}

interface Waiter {
  readonly target: number;
  resolve(): void;
  reject(error: unknown): void;
}

export interface SaveQueueOptions {
  readonly journal: Journal;
  readonly platform: Platform;
  readonly onError: OnError;
  /** All that is in memory, to save again after a wipe. */
  wholeState(): ChangeSet;
  statusChanged(): void;
}

/** Takes transactions at once, and saves them in order behind the writer's back. */
export class SaveQueue {
  /** Why the latest attempt failed, until one succeeds. */
  failure: unknown;
  /** The size of all the entries that it has saved. */
  savedBytes = 0;
  private waiting: Transaction[] = [];
  /** How many transactions were ever saved. */
  private saved = 0;
  /** The journal's generation in which all that is not waiting is saved. */
  private generation = 0;
  private waiters: Waiter[] = [];
  /** Kept through failures, so that a retry does not serialise again. */
  private batch: Batch | undefined;
  private running = false;
  private stopped = false;
  private retryDelay = FIRST_RETRY;
  private cancelRetry: (() => void) | undefined;

  constructor(private readonly options: SaveQueueOptions) {}

  get isEmpty(): boolean {
    return this.waiting.length === 0 && !this.owesWholeState;
  }

  /** The storage was wiped, and does not yet hold again what is in memory. */
  get owesWholeState(): boolean {
    return this.generation !== this.options.journal.generation;
  }

  /** Queues a transaction. Until the next microtask, emptying its `changeSets` withdraws it. */
  add(transaction: Transaction): void {
    this.waiting.push(transaction);
    if (!this.cancelRetry) this.start();
  }

  /** Resolves once all that is queued now is saved. After a failure, it tries again at once. */
  flush(): Promise<void> {
    if (this.isEmpty) return Promise.resolve();
    if (this.stopped) return Promise.reject(this.failure ?? closedError());
    return new Promise((resolve, reject) => {
      this.waiters.push({ target: this.saved + this.waiting.length, resolve, reject });
      this.start();
    });
  }

  /** Starts saving in a microtask, so that the writes of one task share an entry. */
  start(): void {
    if (this.running || this.stopped) return;
    this.running = true;
    this.cancelRetry?.();
    this.cancelRetry = undefined;
    void Promise.resolve().then(() => this.run());
  }

  /** Gives up retrying. */
  stop(): void {
    this.stopped = true;
    this.cancelRetry?.();
  }

  private async run(): Promise<void> {
    this.options.statusChanged();
    try {
      while (!this.isEmpty) await this.saveNext();
      this.running = false;
    } catch (error) {
      this.running = false;
      this.fail(Object.assign(storageFailure(error, 'save-failed'), { retry: () => this.flush() }));
    }
    this.options.statusChanged();
  }

  private async saveNext(): Promise<void> {
    const { journal } = this.options;
    const { generation } = journal;
    if (this.owesWholeState) {
      const entry = encodeEntry(true, [piecesOf(this.options.wholeState())]);
      if (!(await journal.append(entry, generation))) return;
      this.generation = generation;
    } else {
      const { entry, transactions } = (this.batch ??= this.nextBatch());
      if (entry && !(await journal.append(entry, generation))) return;
      this.savedBytes += entry?.length ?? 0;
      this.batch = undefined;
      this.waiting.splice(0, transactions);
      this.saved += transactions;
    }
    this.retryDelay = FIRST_RETRY;
    if (this.failure !== undefined) {
      this.failure = undefined;
      this.options.statusChanged();
    }
    const unserved = this.waiters.findIndex(({ target }) => target > this.saved);
    for (const waiter of this.waiters.splice(0, unserved < 0 ? Infinity : unserved)) {
      waiter.resolve();
    }
  }

  private nextBatch(): Batch {
    const { local } = this.waiting[0] as Transaction;
    const texts: string[][] = [];
    let size = 0;
    let transactions = 0;
    for (const transaction of this.waiting) {
      if (transaction.local !== local || size >= ENTRY_SIZE) break;
      for (const changeSet of transaction.changeSets) {
        const pieces = piecesOf(changeSet);
        texts.push(pieces);
        for (const piece of pieces) size += piece.length;
      }
      transactions++;
    }
    return { entry: texts.length > 0 ? encodeEntry(local, texts) : undefined, transactions };
  }

  private fail(error: unknown): void {
    const isNews = codeOf(error) !== codeOf(this.failure);
    if (isNews) this.failure = error;
    if (!this.stopped) {
      this.cancelRetry = this.options.platform.setTimer(() => this.start(), this.retryDelay);
      this.retryDelay = Math.min(this.retryDelay * 2, LAST_RETRY);
    }
    for (const waiter of this.waiters.splice(0)) waiter.reject(error);
    if (isNews) this.options.onError(error);
  }
}
