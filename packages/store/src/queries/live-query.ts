import { createLive, type Live, type Notifier, type OnError } from '@keelson/live';
import { closedError } from '../closed-error.ts';
import type { RecordChange } from './record-change.ts';
import type { Result } from './results.ts';
import type { Interest } from './router.ts';

/** Whatever follows the changes to a table. */
export interface Listener {
  /** Takes in a committed transaction. */
  patch(changes: readonly RecordChange[], local: boolean): void;
  notify(): void;
}

/** A live query of any type, as its host drives it. */
export interface Watcher extends Listener, Interest {
  readonly table: number;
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
  readonly table: number;
  readonly where: Interest['where'];
  readonly reads: number;
  readonly live: Live<T>;
  private known: { value: T } | undefined;
  /** The value from before the open transaction, while `known` is one from inside it. */
  private committed: { value: T } | undefined;
  /** The table's revision when the value was last known to be right. */
  private revision = -1;
  private isPatchable = false;
  private changed: (() => void) | undefined;

  constructor(
    private readonly host: QueryHost,
    private readonly result: Result<T>,
  ) {
    this.table = result.table;
    this.where = result.where;
    this.reads = result.reads;
    this.live = createLive({
      read: () => this.read(),
      watch: (changed) => this.watch(changed),
      notifier: host.notifier,
      onError: host.onError,
    });
  }

  patch(changes: readonly RecordChange[]): void {
    if (!this.isPatchable || !this.known) return;
    // Should the patch throw, the next read runs the query again.
    this.isPatchable = false;
    this.keep(this.result.patch(this.known.value, changes));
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
    const { host, table } = this;
    return this.revision === host.revision(table) || (this.isPatchable && !host.isDirty(table));
  }

  private read(): T {
    if (this.host.isClosed && !this.known) throw closedError();
    if (!this.host.isClosed && !this.isCurrent) this.run();
    return (this.known as { value: T }).value;
  }

  private run(): void {
    const { host, table } = this;
    const isDirty = host.isDirty(table);
    if (isDirty && !host.unsettled.has(this)) {
      host.unsettled.add(this);
      this.committed = this.known;
    }
    this.keep(this.result.run());
    this.revision = host.revision(table);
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
      if (this.isCurrent) this.revision = this.host.revision(this.table);
      this.isPatchable = false;
      this.changed = undefined;
    };
  }
}
