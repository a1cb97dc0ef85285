import type { OnError } from '@keelson/live';
import type { ChangeSet } from '../changes/change-set.ts';
import { closedError } from '../closed-error.ts';
import type { Platform } from '../platform.ts';
import { codeOf, storageFailure } from '../storage/failures.ts';
import { backOff } from './back-off.ts';
import { joinChangeSets, type Journalled, type WatchedContents } from './contents.ts';
import { draftOf, joinDrafts, type Draft } from './entries.ts';
import type { Journal } from './journal.ts';

/** Transactions are grouped into one entry until it has about this many characters. */
const ENTRY_SIZE = 512 * 1024;
/**
 * How many characters may be saved twice, until the queue is next empty, so that writes need not
 * wait for earlier ones. Each such write counts at least `each`, so that a flood is still grouped.
 */
const OVERLAP = { budget: 128 * 1024, each: 1024 };
const RETRY = { first: 250, last: 8000 };

/** Change sets that are saved together or not at all. */
interface Transaction {
  readonly local: boolean;
  readonly changeSets: readonly ChangeSet[];
  /** Kept through failures, so that a retry does not serialise again. */
  draft?: Draft;
  stage?: 'sent' | 'saved';
}

function serialised(transaction: Transaction): Draft {
  return (transaction.draft ??= draftOf(transaction.changeSets, transaction.local));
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
  /** The latest entry that went to the storage without waiting, until it is answered. */
  private overlapping: Promise<unknown> | undefined;
  private overlapIsDue = false;
  private overlapSpent = 0;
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
    const isQueued = this.add(transaction);
    // The change sets are the caller's, who may change them before they are saved.
    const isNews = this.contents.merge(changeSets) || this.journal.takesBack;
    if (isNews && isQueued) transaction.draft = draftOf(changeSets, local);
    await this.flush();
  }

  /** Merges what the journal holds. What is still to be saved comes after whatever that takes back. */
  absorb(saved: readonly Journalled[], afresh: boolean): void {
    const { contents } = this;
    const changeSets = [...saved];
    if (afresh && !this.owesWholeState)
      changeSets.unshift({ changes: [], voids: joinChangeSets(contents.emit()).changes });
    for (const transaction of changeSets.some(({ voids }) => voids) ? this.waiting : []) {
      for (const pieces of transaction.stage === 'saved' ? [] : serialised(transaction).texts)
        changeSets.push(JSON.parse(pieces.join('')) as ChangeSet);
    }
    contents.merge(changeSets);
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

  /** Gives up. What is unsaved has then failed for `reason`, if one is given. */
  stop(reason?: unknown): void {
    this.stopped = true;
    this.cancelRetry?.();
    if (reason === undefined || this.isEmpty) return;
    this.failure = reason;
    this.host.statusChanged();
  }

  private add(transaction: Transaction): boolean {
    if (this.journal.isVolatile && !(transaction.local && this.keepsOutbox)) return false;
    this.waiting.push(transaction);
    if (!this.running && !this.cancelRetry) this.start();
    else if (transaction.local && !this.overlapIsDue) {
      this.overlapIsDue = true;
      void Promise.resolve().then(() => this.overlap());
    }
    return true;
  }

  private async run(): Promise<void> {
    this.host.statusChanged();
    try {
      while (!this.isEmpty) await this.saveNext();
      this.overlapSpent = 0;
      this.running = false;
    } catch (error) {
      this.running = false;
      this.fail(storageFailure(error, 'save-failed'));
    }
    this.host.statusChanged();
  }

  private async saveNext(): Promise<void> {
    const { journal } = this;
    while (this.overlapping) await this.overlapping;
    if (this.owesWholeState) {
      const { generation } = journal;
      const draft = draftOf([joinChangeSets(this.contents.emit())], true);
      if (!(await journal.append(draft, generation))) return;
      this.generation = generation;
    } else {
      const batch: Transaction[] = [];
      let size = 0;
      for (const transaction of this.waiting) {
        if (transaction.local !== this.waiting[0]?.local || size >= ENTRY_SIZE) break;
        batch.push(transaction);
        size += serialised(transaction).size;
      }
      if (!(await this.send(batch.filter(({ stage }) => stage !== 'saved')))) return;
      this.savedBytes += size;
      this.waiting.splice(0, batch.length);
      this.saved += batch.length;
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

  /**
   * Hands new writes to a storage that is still busy, as the page may be gone before it is done. The
   * entry repeats the unanswered writes before them, so that it keeps the order even if those fail.
   */
  private overlap(): void {
    this.overlapIsDue = false;
    const mayOverlap = this.running && this.failure === undefined && !this.owesWholeState;
    if (!mayOverlap || !this.journal.canOverlap || this.overlapSpent >= OVERLAP.budget) return;
    const batch: Transaction[] = [];
    let [size, repeated, cost] = [0, 0, OVERLAP.each];
    for (const transaction of this.waiting) {
      if (!transaction.local || transaction.stage === 'saved') continue;
      if (size >= ENTRY_SIZE) break;
      const draft = serialised(transaction);
      batch.push(transaction);
      size += draft.size;
      if (transaction.stage !== 'sent') continue;
      repeated += draft.local;
      if (this.overlapSpent + (cost += draft.size) > OVERLAP.budget) return;
    }
    if (!batch.some(({ stage, draft }) => !stage && draft?.local)) return;
    this.overlapSpent += cost;
    // After a failure, the writes are sent again in their turn, which reports it.
    const answered = (): void => void (this.overlapping === sent && (this.overlapping = undefined));
    const sent: Promise<void> = this.send(batch, repeated).then(answered, answered);
    this.overlapping = sent;
  }

  /** Saves transactions as one entry. `repeated` of them are counted in an earlier entry. */
  private async send(batch: readonly Transaction[], repeated = 0): Promise<boolean> {
    const draft = joinDrafts(batch.map(serialised));
    if (draft.texts.length === 0) return true;
    for (const transaction of batch) transaction.stage = 'sent';
    const local = draft.local - repeated;
    if (!(await this.journal.append({ ...draft, local }, this.generation))) return false;
    for (const transaction of batch) transaction.stage = 'saved';
    return true;
  }

  private fail(error: Error): void {
    const isNews = codeOf(error) !== codeOf(this.failure);
    if (isNews) this.failure = error;
    if (!this.stopped) {
      Object.assign(error, { retry: () => this.flush() });
      const delay = backOff(++this.failures, RETRY);
      this.cancelRetry = this.host.platform.setTimer(() => this.start(), delay);
    }
    for (const waiter of this.waiters.splice(0)) waiter.reject(error);
    if (isNews) this.host.onError(error);
  }
}
