import type { OnError } from '@keelson/live';
import type { ChangeSet } from '../changes/change-set.ts';
import { closedError } from '../closed-error.ts';
import type { Platform } from '../platform.ts';
import { codeOf, storageFailure } from '../storage/failures.ts';
import { backOff } from './back-off.ts';
import { joinChangeSets, type WatchedContents } from './contents.ts';
import { encodeEntry, piecesOf } from './entries.ts';
import type { Journal } from './journal.ts';
import type { Sum } from './totals.ts';

/** Transactions are grouped into one entry until it has about this many characters. */
const ENTRY_SIZE = 512 * 1024;
const RETRY = { first: 250, last: 8000 };

/** Change sets that are saved together or not at all. */
interface Transaction {
  readonly local: boolean;
  changeSets: readonly ChangeSet[];
}

interface Batch {
  readonly entry: { readonly bytes: Uint8Array; readonly sum: Sum } | undefined;
  readonly transactions: number;
}

interface Waiter {
  readonly target: number;
  resolve(): void;
  reject(error: unknown): void;
}

interface SaveQueueHost {
  readonly platform: Platform;
  readonly onError: OnError;
  statusChanged(): void;
}

/** Takes transactions at once, and saves them in order behind the writer's back. */
export class SaveQueue {
  /** Why the latest attempt failed, until one succeeds. */
  failure: unknown;
  /** The size of all the entries that it has saved. */
  savedBytes = 0;
  /** Whether a store with no storage journals its own writes, for sync. */
  keepsOutbox = false;
  /** Set when the store starts to close, which ends merging. */
  isClosing = false;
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
  private failures = 0;
  private cancelRetry: (() => void) | undefined;

  constructor(
    readonly journal: Journal,
    readonly contents: WatchedContents,
    private readonly host: SaveQueueHost,
  ) {}

  get isEmpty(): boolean {
    return this.waiting.length === 0 && !this.owesWholeState;
  }

  /** The storage was wiped, and does not yet hold again what is in memory. */
  get owesWholeState(): boolean {
    return this.generation !== this.journal.generation;
  }

  /** Takes a local transaction that is already in the contents. */
  append(changeSet: ChangeSet): void {
    for (const watcher of this.contents.watchers) watcher(changeSet);
    this.add({ local: true, changeSets: [changeSet] });
  }

  /** Merges change sets into the contents as one transaction, and resolves once they are saved. */
  async merge(changeSets: readonly ChangeSet[], { local }: { local: boolean }): Promise<void> {
    if (this.isClosing) throw closedError();
    // It is queued first, so that it is saved before whatever is written in answer to it.
    const transaction: Transaction = { local, changeSets: [] };
    this.add(transaction);
    if (this.contents.merge(changeSets)) transaction.changeSets = changeSets;
    await this.flush();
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

  private add(transaction: Transaction): void {
    if (this.journal.isVolatile && !(transaction.local && this.keepsOutbox)) return;
    this.waiting.push(transaction);
    if (!this.cancelRetry) this.start();
  }

  private async run(): Promise<void> {
    this.host.statusChanged();
    try {
      while (!this.isEmpty) await this.saveNext();
      this.running = false;
    } catch (error) {
      this.running = false;
      this.fail(Object.assign(storageFailure(error, 'save-failed'), { retry: () => this.flush() }));
    }
    this.host.statusChanged();
  }

  private async saveNext(): Promise<void> {
    const { journal } = this;
    const { generation } = journal;
    if (this.owesWholeState) {
      const changeSets = [joinChangeSets(this.contents.emit())];
      const { entry } = this.batchOf([{ local: true, changeSets }]);
      if (entry && !(await journal.append(entry.bytes, entry.sum, generation))) return;
      this.generation = generation;
    } else {
      const { entry, transactions } = (this.batch ??= this.batchOf(this.waiting));
      if (entry && !(await journal.append(entry.bytes, entry.sum, generation))) return;
      this.savedBytes += entry?.bytes.length ?? 0;
      this.batch = undefined;
      this.waiting.splice(0, transactions);
      this.saved += transactions;
    }
    this.failures = 0;
    if (this.failure !== undefined) {
      this.failure = undefined;
      this.host.statusChanged();
    }
    const unserved = this.waiters.findIndex(({ target }) => target > this.saved);
    for (const waiter of this.waiters.splice(0, unserved < 0 ? Infinity : unserved)) {
      waiter.resolve();
    }
  }

  private batchOf(waiting: readonly Transaction[]): Batch {
    const { local } = waiting[0] as Transaction;
    const changeSets: ChangeSet[] = [];
    const texts: string[][] = [];
    let size = 0;
    let transactions = 0;
    for (const transaction of waiting) {
      if (transaction.local !== local || size >= ENTRY_SIZE) break;
      for (const changeSet of transaction.changeSets) {
        const pieces = piecesOf(changeSet);
        changeSets.push(changeSet);
        texts.push(pieces);
        for (const piece of pieces) size += piece.length;
      }
      transactions++;
    }
    if (texts.length === 0) return { entry: undefined, transactions };
    const bytes = encodeEntry(local, texts);
    const sum = this.journal.sumOf({ local: local ? texts.length : 0, changeSets }, bytes.length);
    return { entry: { bytes, sum }, transactions };
  }

  private fail(error: unknown): void {
    const isNews = codeOf(error) !== codeOf(this.failure);
    if (isNews) this.failure = error;
    if (!this.stopped) {
      this.cancelRetry = this.host.platform.setTimer(
        () => this.start(),
        backOff(++this.failures, RETRY),
      );
    }
    for (const waiter of this.waiters.splice(0)) waiter.reject(error);
    if (isNews) this.host.onError(error);
  }
}
