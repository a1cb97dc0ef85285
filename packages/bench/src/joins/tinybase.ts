import { createQueries } from 'tinybase/queries';
import { createStore, type Store, type Table } from 'tinybase/store';
import { toTotal, VIEW, type JoinAdapter, type Shop, type Total } from './shop.ts';

function toTable(records: readonly { id: string }[]): Table {
  return Object.fromEntries(records.map(({ id, ...cells }) => [id, cells]));
}

/** Loads the shop in memory. TinyBase joins by row id, and so needs no index. */
export async function load({ customers, orders, lines }: Shop): Promise<JoinAdapter> {
  const tables = { customers: toTable(customers), orders: toTable(orders), lines: toTable(lines) };
  return adapterOf(createStore().setTables(tables));
}

function adapterOf(store: Store): JoinAdapter {
  const queries = createQueries(store);
  const totals = (query: string, ids: string[]): Total[] =>
    ids.map((id) => toTotal(queries.getResultRow(query, id) as { key: string; total: number }));
  return {
    watch(show) {
      queries.setQueryDefinition('listed', 'lines', ({ select, join, where }) => {
        select('amount');
        join('orders', 'order');
        join('customers', 'orders', 'customer');
        where('customers', 'country', VIEW.country);
      });
      // Both totals are derived from this one, so that the lines are joined only once for them.
      queries.setQueryDefinition('spent', 'lines', ({ select, join, group }) => {
        select('orders', 'customer').as('key');
        select('amount');
        join('orders', 'order');
        group('amount', 'sum').as('total');
      });
      queries.setQueryDefinition('countries', true, 'spent', ({ select, join, group }) => {
        select('customers', 'country').as('key');
        select('total');
        join('customers', 'key');
        group('total', 'sum');
      });
      const largest = ['listed', 'amount', true, 0, VIEW.lines] as const;
      const showTop = (): void => {
        const ids = queries.getResultSortedRowIds('spent', 'total', true, 0, VIEW.customers);
        show('top', totals('spent', ids));
      };
      const showCountries = (): void =>
        show('countries', totals('countries', queries.getResultRowIds('countries')));
      queries.addResultSortedRowIdsListener(...largest, (...args) => show('largest', args[6]));
      queries.addResultTableListener('spent', showTop);
      queries.addResultTableListener('countries', showCountries);
      show('largest', queries.getResultSortedRowIds(...largest));
      showTop();
      showCountries();
    },
    edit: (edit) =>
      void ('line' in edit
        ? store.setCell('lines', edit.line, 'amount', edit.amount)
        : store.setCell('customers', edit.customer, 'country', edit.country)),
  };
}
