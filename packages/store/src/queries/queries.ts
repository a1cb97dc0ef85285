import type { Live, Notifier, OnError } from '@keelson/live';
import type { Row, TableLayout } from '../controllers/controller.ts';
import type { EntityModel } from '../model/model.ts';
import type { Edit, TrackedDatabase } from '../state/tracked-database.ts';
import { changeFeed, type EntityChange } from './change-feed.ts';
import { compilePlan } from './compile.ts';
import { IdsResult } from './ids-result.ts';
import { LiveQuery, type QueryHost, type Watcher } from './live-query.ts';
import { filterKey, planKey } from './query-key.ts';
import { changesIn, type RecordChange } from './record-change.ts';
import { countResult, recordResult, type Result } from './results.ts';
import { Router } from './router.ts';
import { WeakCache } from './weak-cache.ts';

/** The live queries of one store. Equal queries are one query. */
export class Queries implements QueryHost {
  isClosed = false;
  /** How often a live value was asked for. */
  asked = 0;
  readonly cache = new WeakCache();
  readonly unsettled = new Set<Watcher>();
  readonly owners = new WeakMap<object, Watcher>();
  private readonly rows = new WeakMap<object, Row>();
  private readonly routers: Router<Watcher>[];
  private committedRevisions: readonly number[];

  constructor(
    private readonly tracked: TrackedDatabase,
    readonly notifier: Notifier,
    readonly onError: OnError,
  ) {
    this.routers = tracked.layout.tables.map((table) => new Router(table));
    this.committedRevisions = [...tracked.revisions];
  }

  ids(entity: EntityModel, query: unknown): Live<readonly string[]> {
    const plan = compilePlan(entity, query);
    return this.shared(
      `ids ${planKey(plan)}`,
      () => new IdsResult(this.tracked.database, this.layout(entity), plan),
    );
  }

  count(entity: EntityModel, query: unknown): Live<number> {
    // A list's own query can be passed, and counts all that it selects.
    const { table, where, search } = compilePlan(entity, query);
    const filter = { table, where, search };
    return this.shared(`count ${filterKey(filter)}`, () =>
      countResult(this.tracked.database, this.layout(entity), filter),
    );
  }

  one(entity: EntityModel, id: string): Live<Readonly<Record<string, unknown>> | undefined> {
    return this.shared(`one ${entity.table} ${id}`, () =>
      recordResult(this.tracked.database, entity, id, this.rows),
    );
  }

  feed(entity: EntityModel, listener: (change: EntityChange) => void): () => void {
    let isStopped = false;
    const deliver = (change: EntityChange): void =>
      this.notifier.enqueue(() => this.attempt(() => isStopped || listener(change)));
    const unwatch = this.watch(changeFeed(entity.table, deliver));
    return () => {
      if (!isStopped) unwatch();
      isStopped = true;
    };
  }

  /** Brings every watched value up to date after a transaction, and only then tells subscribers. */
  commit(edits: readonly Edit[], local: boolean): void {
    this.committedRevisions = [...this.tracked.revisions];
    const affected = new Map<Watcher, RecordChange[]>();
    for (const [table, changes] of changesIn(edits, this.tracked, (t) => !this.router(t).isEmpty)) {
      for (const change of changes.values()) this.router(table).route(change, affected);
    }
    const unsettled = [...this.unsettled];
    this.unsettled.clear();
    for (const [watcher, changes] of affected) this.attempt(() => watcher.patch(changes, local));
    for (const watcher of unsettled) this.attempt(() => watcher.settle());
    for (const watcher of [...affected.keys(), ...unsettled]) watcher.notify();
  }

  revision(table: number): number {
    return this.tracked.revisions[table] as number;
  }

  isDirty(table: number): boolean {
    return this.tracked.revisions[table] !== this.committedRevisions[table];
  }

  watch(watcher: Watcher): () => void {
    return this.router(watcher.table).add(watcher);
  }

  /** The transaction stands whatever happens to one query, so a failure is only reported. */
  private attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.notifier.enqueue(() => this.onError(error));
    }
  }

  private shared<T>(key: string, make: () => Result<T>): Live<T> {
    this.asked++;
    return this.cache.get(key, () => new LiveQuery(this, make())).live;
  }

  private router(table: number): Router<Watcher> {
    return this.routers[table] as Router<Watcher>;
  }

  private layout({ table }: EntityModel): TableLayout {
    return this.tracked.layout.tables[table] as TableLayout;
  }
}
