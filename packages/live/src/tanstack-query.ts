import type { Subscription } from 'rxjs';
import type { Live } from './core/live.ts';
import { requireArguments } from './core/require-arguments.ts';

/** The part of a cached TanStack query that the bridge uses. */
export interface CachedQuery {
  readonly options: { readonly queryFn?: unknown };
  readonly state: { readonly data: unknown };
  setData(data: unknown, options: { manual: boolean }): unknown;
}

/** The part of TanStack Query's `QueryClient` that the bridge uses. */
export interface BridgedClient {
  getQueryCache(): {
    subscribe(listener: (event: { type: string; query: CachedQuery }) => void): () => void;
  };
}

/** A live value as query data. TanStack Query cannot hold `undefined`, so that becomes `null`. */
export type QueryData<T> = T extends undefined ? null : T;

/** Options for `useQuery`, `ensureQueryData` and the like. Spread them to add your own. */
export interface LiveQueryOptions<T, K extends readonly unknown[]> {
  readonly queryKey: K;
  readonly queryFn: () => QueryData<T>;
  readonly initialData: () => QueryData<T>;
  readonly staleTime: number;
  readonly networkMode: 'always';
  readonly structuralSharing: false;
}

/** Keeps live values current in one `QueryClient`. */
export interface QueryBridge {
  /** Options for a query that follows `live` for as long as the query is in the cache. */
  queryOptions<T, const K extends readonly unknown[]>(options: {
    readonly queryKey: K;
    readonly live: Live<T>;
  }): LiveQueryOptions<T, K>;
  /** Stops following. The cache keeps the data that it has. */
  stop(): void;
}

function dataOf<T>(live: Live<T>): QueryData<T> {
  return (live.value ?? null) as QueryData<T>;
}

/**
 * Connects live values to a TanStack Query 5 client.
 *
 * @example
 * const bridge = createQueryBridge(queryClient);
 * useQuery(bridge.queryOptions({ queryKey: ['unread'], live: unreadCount }));
 */
export function createQueryBridge(client: BridgedClient): QueryBridge {
  requireArguments('createQueryBridge(client)', client);
  // A query is recognised by its function, because `meta` would be serialised by `dehydrate`.
  const lives = new WeakMap<object, Live<unknown>>();
  const followed = new Map<CachedQuery, { live: Live<unknown>; subscription?: Subscription }>();
  const writing = new Set<CachedQuery>();

  function write(query: CachedQuery, live: Live<unknown>): void {
    if (writing.has(query)) return;
    writing.add(query);
    try {
      // A cache listener may change the live value while it hears of this write.
      for (let written = query.state.data; !Object.is(written, dataOf(live));) {
        written = dataOf(live);
        query.setData(written, { manual: true });
      }
    } finally {
      writing.delete(query);
    }
  }

  function follow(query: CachedQuery): void {
    const { queryFn } = query.options;
    const live = typeof queryFn === 'function' ? lives.get(queryFn) : undefined;
    if (!live) return;
    const entry: { live: Live<unknown>; subscription?: Subscription } = { live };
    followed.set(query, entry);
    entry.subscription = live.subscribe(() => write(query, live));
  }

  const removed = new WeakSet<CachedQuery>();
  const stopListening = client.getQueryCache().subscribe(({ type, query }) => {
    const entry = followed.get(query);
    if (type === 'removed') {
      // An observer can outlive its query, and go on raising events about it.
      removed.add(query);
      entry?.subscription?.unsubscribe();
      followed.delete(query);
    } else if (!entry) {
      if (!removed.has(query)) follow(query);
    } else if (type === 'updated') {
      // A refetch, a reset or a hydration may have put an older value in the cache.
      write(query, entry.live);
    }
  });

  return {
    queryOptions(options) {
      requireArguments('queryOptions({ queryKey, live })', options?.queryKey, options?.live);
      const { queryKey, live } = options;
      const queryFn = (): QueryData<typeof live.value> => dataOf(live);
      lives.set(queryFn, live);
      return {
        queryKey,
        queryFn,
        initialData: queryFn,
        staleTime: Infinity,
        networkMode: 'always',
        structuralSharing: false,
      };
    },
    stop() {
      stopListening();
      for (const { subscription } of followed.values()) subscription?.unsubscribe();
      followed.clear();
    },
  };
}
