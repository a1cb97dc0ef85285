import {
  defineSchema,
  entity,
  field,
  openStore,
  toId,
  type Controller,
  type Store,
} from '@keelson/store';
import { browserStorage } from '@keelson/store/browser';
import { toTotal, VIEW, type JoinAdapter, type Shop } from './shop.ts';

const schema = defineSchema({
  version: 1,
  entities: {
    customer: entity({ name: field.text(), country: field.text() }, { indexes: [['country']] }),
    order: entity({ customer: field.ref('customer') }),
    line: entity({ order: field.ref('order'), amount: field.number() }, { indexes: [['amount']] }),
  },
});

/** Loads the shop into a saved store. Each query is written as it is asked, with no shared part. */
export async function load(shop: Shop, controller?: Controller): Promise<JoinAdapter> {
  const store = await openStore({ schema, controller, storage: browserStorage('joins') });
  const { customer, order, line } = store.entities;
  store.transaction(
    () => {
      for (const one of shop.customers) customer.create(one);
      for (const one of shop.orders)
        order.create({ ...one, customer: toId('customer', one.customer) });
      for (const one of shop.lines) line.create({ ...one, order: toId('order', one.order) });
    },
    { undoable: false },
  );
  await store.compact();
  return adapterOf(store);
}

function adapterOf(store: Store<typeof schema>): JoinAdapter {
  const { customer, line } = store.entities;
  const select = { total: { sum: 'amount' } } as const;
  return {
    watch(show) {
      line
        .ids({
          where: { order: { is: { customer: { is: { country: VIEW.country } } } } },
          orderBy: { amount: 'desc' },
          limit: VIEW.lines,
        })
        .subscribe((ids) => show('largest', ids));
      line
        .aggregate({
          groupBy: { key: 'order.customer' },
          select,
          orderBy: { total: 'desc' },
          limit: VIEW.customers,
        })
        .subscribe((rows) => show('top', rows.map(toTotal)));
      line
        .aggregate({ groupBy: { key: 'order.customer.country' }, select })
        .subscribe((rows) => show('countries', rows.map(toTotal)));
    },
    edit(edit) {
      if ('line' in edit) line.update(toId('line', edit.line), { amount: edit.amount });
      else customer.update(toId('customer', edit.customer), { country: edit.country });
      return store.flush();
    },
  };
}
