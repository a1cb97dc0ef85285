import type { Condition, Filter, Plan, Row } from '../controller.ts';
import { conjuncts, holds, orderRows } from '../evaluate.ts';
import type { Connection } from './connection.ts';
import { splitTexts } from './escape.ts';
import { SearchIndex } from './search-index.ts';
import { buildSelect, type Select, type Source } from './select.ts';
import { WholeLists, type Listing, type WholeList } from './whole-lists.ts';

/** Up to this many matches of a search, looking each up beats reading the list that it narrows. */
const FEW_MATCHES = 400;

/** Up to this many links of one record, sorting them here beats SQLite's temporary tables. */
const FEW_LINKS = 12;

function isOnFields(condition: Condition): boolean {
  if (condition.op === 'not') return isOnFields(condition.of);
  return 'of' in condition ? condition.of.every(isOnFields) : condition.op !== 'linked';
}

/** The flagged row numbers, unless there are more than a few. */
function fewFlagged(flags: Uint8Array): number[] | undefined {
  const numbers: number[] = [];
  for (let n = flags.indexOf(1); n >= 0; n = flags.indexOf(1, n + 1))
    if (numbers.push(n) > FEW_MATCHES) return undefined;
  return numbers;
}

/** How many of some row numbers are flagged, counting up to `most`. */
function countFlagged(numbers: readonly number[], flags: Uint8Array, most = Infinity): number {
  let count = 0;
  for (let at = 0; at < numbers.length && count < most; at++)
    count += flags[numbers[at] as number] as number;
  return count;
}

/** Answers the queries on one table. An answer is `undefined` when SQL cannot say the filter. */
export class Finder {
  readonly search: SearchIndex;
  readonly lists: WholeLists;

  constructor(
    private readonly connection: Connection,
    private readonly source: Source,
  ) {
    this.search = new SearchIndex(connection, source.table);
    this.lists = new WholeLists(connection, source);
  }

  ids(plan: Plan): string[] | undefined {
    const { layout } = this.source.table;
    const few = this.linkedToOne(plan);
    if (few) return orderRows(layout, plan, few);
    const { offset, limit } = plan;
    const way = this.route(plan);
    if (!way) return undefined;
    if (!('sql' in way)) return this.searched(way, plan);
    const maySearchNext = plan.search.length === 0 && layout.search.length > 0;
    if (maySearchNext && limit === Infinity) return this.whole(plan, way).slice(offset);
    // SQLite plans a statement again for each value of a bare variable in its LIMIT.
    const sql = `SELECT group_concat(id, char(1)) FROM (${way.sql} LIMIT +? OFFSET +?)`;
    const most = Number.isSafeInteger(limit) ? limit : -1;
    return splitTexts(this.connection.first(sql, [...way.values, most, offset])?.[0]);
  }

  count(filter: Filter): number | undefined {
    const way = this.route({ ...filter, order: [] });
    if (!way) return undefined;
    if ('sql' in way)
      return Number(this.connection.first(`SELECT count(*) FROM (${way.sql})`, way.values)?.[0]);
    return countFlagged(way.numbers, this.search.find(filter.search));
  }

  /** The rows of a query such as "the tags of this link", which every row of a list may ask. */
  private linkedToOne({ where, search }: Filter): Row[] | undefined {
    const { table, links } = this.source;
    const parts = conjuncts(where);
    const [link, another] = parts.filter((part) => !isOnFields(part));
    if (search.length > 0 || another || link?.op !== 'linked' || link.ids?.size !== 1)
      return undefined;
    const [id = ''] = link.ids;
    return links[link.relation]
      ?.fewOf(link.side === 'from' ? 'to' : 'from', id, FEW_LINKS)
      ?.flatMap((own) => table.find(own)?.row ?? [])
      .filter((row) => row.visible && holds(table.layout, where, row, () => true));
  }

  /** All the ids of a list. A long one is kept for the search that may narrow it. */
  private whole(listing: Listing, select: Select): readonly string[] {
    const known = this.lists.known(listing, select)?.ids;
    if (known) return known;
    const list = this.lists.read(select, true);
    if (list.numbers.length > FEW_MATCHES) this.lists.keep(select, list);
    return list.ids as string[];
  }

  private searched({ numbers, ids }: WholeList, { search, offset, limit }: Plan): string[] {
    const flags = this.search.find(search);
    // Counting first costs less than the fresh memory of an array that grows.
    const length = Math.max(countFlagged(numbers, flags, offset + limit) - offset, 0);
    if (length === 0) return [];
    const found = new Array<string>(length);
    for (let at = 0, place = -offset; place < length; at++) {
      const n = numbers[at] as number;
      if (flags[n] === 0) continue;
      if (place >= 0) found[place] = ids ? (ids[at] as string) : this.search.idOf(n);
      place++;
    }
    return found;
  }

  /** The SQL that answers a query, or the list that its search has to narrow. */
  private route(listing: Listing): Select | WholeList | undefined {
    const { source, lists } = this;
    const select = buildSelect(source, listing, listing.order);
    if (!select || listing.search.length === 0) return select;
    const known = lists.known(listing, select);
    if (known) return known;
    const few = fewFlagged(this.search.find(listing.search));
    return few
      ? buildSelect(source, listing, listing.order, few)
      : lists.keep(select, lists.read(select, false));
  }
}
