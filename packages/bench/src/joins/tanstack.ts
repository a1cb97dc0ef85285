import {
  BasicIndex,
  BTreeIndex,
  createCollection,
  createLiveQueryCollection,
  eq,
  localOnlyCollectionOptions,
  sum,
  type Collection,
} from '@tanstack/db';
import { toTotal, VIEW, type JoinAdapter, type Shop } from './shop.ts';

function collectionOf<T extends { id: string }>(initialData: T[]): Collection<T, string> {
  const getKey = ({ id }: T): string => id;
  return createCollection(localOnlyCollectionOptions<T, string>({ getKey, initialData }));
}

/** Loads the shop in memory, with an index for each key that is joined, filtered or ordered by. */
export async function load(shop: Shop): Promise<JoinAdapter> {
  const customers = collectionOf(shop.customers);
  const orders = collectionOf(shop.orders);
  const lines = collectionOf(shop.lines);
  await Promise.all([customers.preload(), orders.preload(), lines.preload()]);
  const basic = { indexType: BasicIndex };
  customers.createIndex(({ id }) => id, basic);
  customers.createIndex(({ country }) => country, basic);
  orders.createIndex(({ id }) => id, basic);
  orders.createIndex(({ customer }) => customer, basic);
  lines.createIndex(({ order }) => order, basic);
  lines.createIndex(({ amount }) => amount, { indexType: BTreeIndex });

  return {
    watch(show) {
      const largest = createLiveQueryCollection((query) =>
        query
          .from({ customer: customers })
          .innerJoin({ order: orders }, ({ customer, order }) => eq(order.customer, customer.id))
          .innerJoin({ line: lines }, ({ order, line }) => eq(line.order, order.id))
          .where(({ customer }) => eq(customer.country, VIEW.country))
          .select(({ line }) => ({ id: line.id, amount: line.amount }))
          .orderBy(({ line }) => line.amount, 'desc')
          .limit(VIEW.lines),
      );
      // Both totals are derived from this one, so that the lines are joined only once for them.
      const spent = createLiveQueryCollection((query) =>
        query
          .from({ line: lines })
          .innerJoin({ order: orders }, ({ line, order }) => eq(line.order, order.id))
          .groupBy(({ order }) => order.customer)
          .select(({ order, line }) => ({ key: order.customer, total: sum(line.amount) })),
      );
      const top = createLiveQueryCollection((query) =>
        query
          .from({ row: spent })
          .orderBy(({ row }) => row.total, 'desc')
          .limit(VIEW.customers),
      );
      const countries = createLiveQueryCollection((query) =>
        query
          .from({ row: spent })
          .innerJoin({ customer: customers }, ({ row, customer }) => eq(row.key, customer.id))
          .groupBy(({ customer }) => customer.country)
          .select(({ customer, row }) => ({ key: customer.country, total: sum(row.total) })),
      );
      const atOnce = { includeInitialState: true };
      largest.subscribeChanges(
        () =>
          show(
            'largest',
            largest.toArray.map(({ id }) => id),
          ),
        atOnce,
      );
      top.subscribeChanges(() => show('top', top.toArray.map(toTotal)), atOnce);
      countries.subscribeChanges(() => show('countries', countries.toArray.map(toTotal)), atOnce);
      return Promise.all([largest.preload(), top.preload(), countries.preload()]);
    },
    edit(edit) {
      const transaction =
        'line' in edit
          ? lines.update(edit.line, (draft) => void (draft.amount = edit.amount))
          : customers.update(edit.customer, (draft) => void (draft.country = edit.country));
      return transaction.isPersisted.promise;
    },
  };
}
