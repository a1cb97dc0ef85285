import type { Live, Notifier, OnError } from '@keelson/live';
import type { Row, TableLayout } from '../controllers/controller.ts';
import type { EntityModel } from '../model/model.ts';
import type { AppRecord } from '../state/app-record.ts';
import type { Edit, TrackedDatabase } from '../state/tracked-database.ts';
import { AggregateResult } from './aggregate-result.ts';
import { changeFeed, type EntityChange } from './change-feed.ts';
import { compileAggregate } from './compile-aggregate.ts';
import { compileQuery } from './compile.ts';
import { isCondition, isPlan } from './expressions.ts';
import { plainIds } from './ids-result.ts';
import { joined, joinedCount, joinedIds } from './joined-results.ts';
import { LiveQuery, type Listener, type QueryHost, type Watcher } from './live-query.ts';
import { dataKey, filterKey, planKey } from './query-key.ts';
import { changesIn, type RecordChange } from './record-change.ts';
import { countResult, MOST_CHANGES, recordResult, type Result } from './results.ts';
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
  private readonly timeZones = new Set<unknown>();
  private readonly routers: Router<Watcher>[];
  private readonly feeds: Set<Listener>[];
  private committedRevisions: readonly number[];

  constructor(
    private readonly tracked: TrackedDatabase,
    readonly notifier: Notifier,
    readonly onError: OnError,
  ) {
    this.routers = tracked.layout.tables.map((table) => new Router(table));
    this.feeds = tracked.layout.tables.map(() => new Set());
    this.committedRevisions = [...tracked.revisions];
  }

  ids(entity: EntityModel, given: unknown): Live<readonly string[]> {
    const { tracked } = this;
    const query = compileQuery(entity, given);
    return isPlan(query)
      ? this.shared(`ids ${planKey(query)}`, () =>
          plainIds(tracked.database, this.layout(entity), query),
        )
      : this.shared(`ids ${dataKey(query)}`, () => joinedIds(tracked, query));
  }

  /** The ids that a query selects now. */
  idsOnce(entity: EntityModel, given: unknown): readonly string[] {
    const query = compileQuery(entity, given);
    return isPlan(query)
      ? this.tracked.database.ids(query)
      : joinedIds(this.tracked, query).run([]);
  }

  count(entity: EntityModel, query: unknown): Live<number> {
    // A list's own query can be passed, and counts all that it selects.
    const { table, where, search } = compileQuery(entity, query);
    if (!isCondition(where)) {
      const filter = { table, where, search };
      return this.shared(`count ${dataKey(filter)}`, () => joinedCount(this.tracked, filter));
    }
    const filter = { table, where, search };
    return this.shared(`count ${filterKey(filter)}`, () =>
      countResult(this.tracked.database, this.layout(entity), filter),
    );
  }

  aggregate(entity: EntityModel, given: unknown): Live<readonly AppRecord[]> {
    const query = compileAggregate(entity, given, this.timeZones);
    return this.shared(`aggregate ${dataKey(query)}`, () =>
      joined(this.tracked, query, (selection) => new AggregateResult(selection, query)),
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
    const feeds = this.feeds[entity.table] as Set<Listener>;
    const feed = changeFeed(deliver);
    feeds.add(feed);
    return () => {
      feeds.delete(feed);
      isStopped = true;
    };
  }

  /** Brings every watched value up to date after a transaction, and only then tells subscribers. */
  commit(edits: readonly Edit[], local: boolean): void {
    // After many edits, running a table's queries again costs less than finding out what moved.
    const isRouted = this.routers.map(({ queries }, table) => {
      const edited = this.revision(table) - (this.committedRevisions[table] as number);
      if (edited <= Math.max(MOST_CHANGES, queries.size)) return queries.size > 0;
      for (const query of queries) this.unsettled.add(query);
      return false;
    });
    this.committedRevisions = [...this.tracked.revisions];
    const affected = new Map<Listener, RecordChange[]>();
    const isWatched = (table: number): boolean => isRouted[table] || !!this.feeds[table]?.size;
    const all = changesIn(edits, this.tracked, isWatched);
    for (const [table, byId] of all) {
      const changes = [...byId.values()].filter(({ mask }) => mask !== 0);
      if (isRouted[table]) for (const change of changes) this.router(table).route(change, affected);
      if (changes.length > 0)
        for (const feed of this.feeds[table] ?? []) affected.set(feed, changes);
    }
    const unsettled = [...this.unsettled];
    this.unsettled.clear();
    // A query of several tables may have heard of the changes to some of them only.
    for (const watcher of unsettled) affected.delete(watcher);
    for (const [watcher, changes] of affected)
      this.attempt(() => watcher.patch(changes, all, local));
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
    const stops = watcher.interests.map((each) => this.router(each.table).add(watcher, each));
    return () => stops.forEach((stop) => stop());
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
