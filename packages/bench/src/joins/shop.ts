import { seeded } from '../workload/words.ts';

/** The libraries that have joins and totals. */
export const JOINERS = ['keelson', 'keelson-sqlite', 'tinybase', 'tanstack'] as const;
export type Joiner = (typeof JOINERS)[number];

/** The country whose largest lines are listed, and the lengths of the two lists. */
export const VIEW = { country: 'country 0', lines: 50, customers: 10 };

const COUNTRIES = 20;
const EDITS = 90;

export type Customer = { id: string; name: string; country: string };
export type Order = { id: string; customer: string };
export type Line = { id: string; order: string; amount: number };

export interface Shop {
  readonly customers: Customer[];
  readonly orders: Order[];
  readonly lines: Line[];
}

export type Total = readonly [key: string, total: number];

export function toTotal({ key, total }: { key?: string | undefined; total: number }): Total {
  return [key ?? '', total];
}

/** What the three live queries show. */
export interface Shown {
  /** The ids of the largest lines of the customers in one country. */
  largest: readonly string[];
  /** The customers who have spent most. */
  top: readonly Total[];
  /** What each country has spent, in any order. */
  countries: readonly Total[];
}

export type Edit =
  | { readonly line: string; readonly amount: number }
  | { readonly customer: string; readonly country: string };

/** What a library must do. Only `watch` and `edit` are timed. */
export interface JoinAdapter {
  watch(show: <View extends keyof Shown>(view: View, value: Shown[View]) => void): unknown;
  /** Resolves when the library has nothing left to do for the edit. */
  edit(edit: Edit): unknown;
}

/** Every customer has 10 orders of 10 lines, at any size. No two lines have one amount. */
export function generateShop(size: number): Shop {
  const random = seeded(size);
  const some = <T>(length: number, make: (at: number) => T): T[] =>
    Array.from({ length }, (_, at) => make(at));
  const [customers, orders] = [Math.ceil(size / 100), Math.ceil(size / 10)];
  return {
    customers: some(customers, (at) => ({
      id: `c${at}`,
      name: `Customer ${at}`,
      country: `country ${at % COUNTRIES}`,
    })),
    orders: some(orders, (at) => ({ id: `o${at}`, customer: `c${at % customers}` })),
    lines: some(size, (at) => ({
      id: `l${at}`,
      order: `o${at % orders}`,
      amount: Math.floor(random() * 1000) * size + at,
    })),
  };
}

/** Edits that show, each with the one that takes it back. */
export function editsOf({ customers, lines }: Shop): Record<'line' | 'customer', [Edit, Edit][]> {
  const isListed = (at: number): boolean =>
    customers[at % customers.length]?.country === VIEW.country;
  const spread = <T>(all: T[]): T[] =>
    Array.from({ length: EDITS }, (_, at) => all[(at * 7919) % all.length] as T);
  // So large that the line leads its list, and its customer the top ten.
  const huge = 1e6 * lines.length;
  return {
    line: spread(lines.filter((_, at) => isListed(at))).map(({ id, amount }) => [
      { line: id, amount: huge + amount },
      { line: id, amount },
    ]),
    customer: spread(customers.filter((_, at) => !isListed(at))).map(({ id, country }) => [
      { customer: id, country: VIEW.country },
      { customer: id, country },
    ]),
  };
}

/** Puts the totals of the countries in one order. */
export function inOrder(shown: Shown): Shown {
  const { largest, top, countries } = shown;
  return { largest, top, countries: countries.toSorted(([a], [b]) => (a < b ? -1 : 1)) };
}

/** The right answer, worked out with plain arrays, with one edit or none. */
export function answer({ customers, orders, lines }: Shop, edit: Partial<Edit> = {}): Shown {
  const countryOf = new Map(customers.map(({ id, country }) => [id, country]));
  if ('country' in edit) countryOf.set(edit.customer as string, edit.country as string);
  const customerOf = new Map(orders.map(({ id, customer }) => [id, customer]));
  const [spent, countries] = [new Map<string, number>(), new Map<string, number>()];
  const listed: Total[] = [];
  for (const line of lines) {
    const amount = 'line' in edit && edit.line === line.id ? (edit.amount as number) : line.amount;
    const customer = customerOf.get(line.order) as string;
    const country = countryOf.get(customer) as string;
    spent.set(customer, (spent.get(customer) ?? 0) + amount);
    countries.set(country, (countries.get(country) ?? 0) + amount);
    if (country === VIEW.country) listed.push([line.id, amount]);
  }
  const most = (all: Total[], count: number): Total[] =>
    all.sort(([, a], [, b]) => b - a).slice(0, count);
  return inOrder({
    largest: most(listed, VIEW.lines).map(([id]) => id),
    top: most([...spent], VIEW.customers),
    countries: [...countries],
  });
}
