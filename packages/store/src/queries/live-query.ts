import { createLive, type Live, type Notifier, type OnError } from '@keelson/live';
import { closedError } from '../closed-error.ts';
import type { Changes, RecordChange } from './record-change.ts';
import type { Result } from './results.ts';
import type { Interest } from './router.ts';

/** Whatever follows the changes to a table. */
export interface Listener {
  /** Takes in a committed transaction. */
  patch(changes: readonly RecordChange[], all: Changes, local: boolean): void;
  notify(): void;
}

/** A live query of any type, as its host drives it. */
export interface Watcher extends Listener {
  readonly interests: readonly Interest[];
  /** Runs again after a transaction that it was read in the middle of, or that was very large. */
  settle(): void;
}

/** What a live query needs from its store. */
export interface QueryHost {
  readonly notifier: Notifier;
  readonly onError: OnError;
  readonly isClosed: boolean;
  /** Rises with every edit to a table. */
  revision(table: number): number;
  /** Whether the open transaction has edited a table. */
  isDirty(table: number): boolean;
  /** The queries that were run on uncommitted data. Their values cannot be patched. */
  readonly unsettled: Set<Watcher>;
  /** Makes a value keep its query alive, so that asking again gives the identical value. */
  readonly owners: WeakMap<object, Watcher>;
  watch(watcher: Watcher): () => void;
}

/** With subscribers, its value is patched at each commit. Without, it is checked when it is read. */
export class LiveQuery<T> implements Watcher {
  readonly interests: readonly Interest[];
  readonly live: Live<T>;
  private known: { value: T } | undefined;
  /** The value from before the open transaction, while `known` is one from inside it. */
  private committed: { value: T } | undefined;
  /** The revision of its tables when the value was last known to be right. */
  private revision = -1;
  private isPatchable = false;
  private changed: (() => void) | undefined;

  constructor(
    private readonly host: QueryHost,
    private readonly result: Result<T>,
  ) {
    this.interests = result.interests;
    this.live = createLive({
      read: () => this.read(),
      watch: (changed) => this.watch(changed),
      notifier: host.notifier,
      onError: host.onError,
    });
  }

  patch(changes: readonly RecordChange[], all: Changes): void {
    if (!this.isPatchable || !this.known) return;
    // Should the patch throw, the next read runs the query again.
    this.isPatchable = false;
    this.keep(this.result.patch(this.known.value, changes, all));
    this.isPatchable = true;
  }

  settle(): void {
    this.revision = -1;
    if (this.changed || this.committed) this.run();
    this.committed = undefined;
  }

  notify(): void {
    this.changed?.();
  }

  private get isCurrent(): boolean {
    return this.revision === this.latestRevision || (this.isPatchable && !this.isDirty);
  }

  private get latestRevision(): number {
    let sum = 0;
    for (const { table } of this.interests) sum += this.host.revision(table);
    return sum;
  }

  private get isDirty(): boolean {
    return this.interests.some(({ table }) => this.host.isDirty(table));
  }

  private read(): T {
    if (this.host.isClosed && !this.known) throw closedError();
    if (!this.host.isClosed && !this.isCurrent) this.run();
    return (this.known as { value: T }).value;
  }

  private run(): void {
    const { host, isDirty } = this;
    if (isDirty && !host.unsettled.has(this)) {
      host.unsettled.add(this);
      this.committed = this.known;
    }
    const kept: T[] = [];
    for (const each of [this.committed, this.known]) if (each) kept.push(each.value);
    // Should the run throw, what the result holds is not fit for a patch.
    this.isPatchable = false;
    this.keep(this.result.run(kept));
    this.revision = this.latestRevision;
    this.isPatchable = this.changed !== undefined && !isDirty;
  }

  private keep(value: T): void {
    const same = [this.committed, this.known].find(
      (kept) => kept && (kept.value === value || this.result.equals(kept.value, value)),
    );
    this.known = same ?? { value };
    if (!same && typeof value === 'object' && value !== null) this.host.owners.set(value, this);
  }

  private watch(changed: () => void): () => void {
    this.read();
    this.changed = changed;
    this.isPatchable = !this.host.unsettled.has(this);
    const unwatch = this.host.watch(this);
    return () => {
      unwatch();
      if (this.isCurrent) this.revision = this.latestRevision;
      this.isPatchable = false;
      this.changed = undefined;
    };
  }
}
