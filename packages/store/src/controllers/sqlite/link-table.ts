import type { Link, Scalar, Side } from '../controller.ts';
import { defineInsert, type Connection, type Insert } from './connection.ts';
import { escapeText, joinTexts, partTexts, unescapeText } from './escape.ts';
import { stateIn, type SharedStates } from './shared-states.ts';
import { SCAN_PAGE, type Table } from './table.ts';

/** The row numbers at the two ends of a link. */
export type Pair = readonly [a: number, b: number];

/** The cells of a link: `v`, and then its state and the ids that were not known, as one text. */
function cellsWith(...ids: string[]): string {
  return `l.v, ${joinTexts([stateIn('l.s'), ...ids])}`;
}

function decode([visible, joined]: Scalar[], from?: string, to?: string): Link {
  const texts = partTexts(joined as string) as [state: string, ...ids: string[]];
  return {
    from: from ?? (texts[1] as string),
    to: to ?? (texts.at(-1) as string),
    visible: visible === 1,
    state: texts[0],
  };
}

/**
 * The highest row number that has a link on one side. A record is mostly linked just after it is
 * created, and this knows with no look-up that such a link is new.
 */
class Frontier {
  /** All that the highest row was ever linked to, when that is known. */
  private others: Set<number> | undefined;

  constructor(private highest: number) {}

  excludes(own: number, other: number): boolean {
    return own > this.highest || (own === this.highest && this.others?.has(other) === false);
  }

  add(own: number, other: number): void {
    if (own > this.highest) [this.highest, this.others] = [own, new Set()];
    if (own === this.highest) this.others?.add(other);
  }
}

/** The links of one relation: row numbers `a` (from) and `b` (to), `v` (visible) and `s` (state). */
export class LinkTable {
  readonly name: string;
  private readonly sql: Readonly<Record<'get' | 'remove' | 'scan' | Side | `few ${Side}`, string>>;
  private readonly inserting: Insert;
  private frontiers: readonly [from: Frontier, to: Frontier] | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly states: SharedStates,
    index: number,
    readonly from: Table,
    readonly to: Table,
  ) {
    const name = (this.name = `l${index}`);
    const joinFrom = `CROSS JOIN ${from.name} f ON f.n = a`;
    const joinTo = `CROSS JOIN ${to.name} t ON t.n = b`;
    this.inserting = defineInsert(`INSERT OR REPLACE INTO ${name}`, 4);
    this.sql = {
      get: `SELECT ${cellsWith()} FROM ${name} l WHERE a = ? AND b = ?`,
      remove: `DELETE FROM ${name} WHERE a = ? AND b = ?`,
      from: `SELECT ${cellsWith('t.id')} FROM ${name} l ${joinTo} WHERE a = ?`,
      to: `SELECT ${cellsWith('f.id')} FROM ${name} l ${joinFrom} WHERE b = ?`,
      'few from': `SELECT t.id FROM ${name} l ${joinTo} WHERE a = ? AND l.v = 1 LIMIT +?`,
      'few to': `SELECT f.id FROM ${name} l ${joinFrom} WHERE b = ? AND l.v = 1 LIMIT +?`,
      scan: `SELECT ${cellsWith('f.id', 't.id')}, a, b FROM ${name} l ${joinFrom} ${joinTo}
        WHERE (a, b) > (?, ?) ORDER BY a, b LIMIT ${SCAN_PAGE}`,
    };
  }

  create(): void {
    this.connection.define(`
      CREATE TABLE ${this.name} (a INTEGER, b INTEGER, v, s, PRIMARY KEY (a, b)) WITHOUT ROWID;
      CREATE INDEX ${this.name}_b ON ${this.name} (b, a, v)`);
  }

  get(from: string, to: string): Link | undefined {
    const [a, b] = this.numbers(from, to);
    const [left, right] = this.frontiersNow();
    if (left.excludes(a, b) || right.excludes(b, a)) return undefined;
    const cells = this.connection.first(this.sql.get, [a, b]);
    return cells && decode(cells, from, to);
  }

  put([a, b]: Pair, { visible, state }: Link): void {
    const [left, right] = this.frontiersNow();
    const isNew = left.excludes(a, b) || right.excludes(b, a);
    left.add(a, b);
    right.add(b, a);
    const cell = isNew ? this.states.cellFor(state) : escapeText(state);
    this.connection.insert(this.inserting, [a, b, Number(visible), cell]);
  }

  remove(pair: Pair): void {
    this.connection.run(this.sql.remove, pair);
  }

  of(side: Side, id: string): Link[] {
    const found = this[side].find(id);
    if (!found) return [];
    return this.connection
      .all(this.sql[side], [found.n])
      .map((cells) => (side === 'from' ? decode(cells, id) : decode(cells, undefined, id)));
  }

  /** The ids that a row on `side` has visible links to, unless there are more than `most`. */
  fewOf(side: Side, id: string, most: number): string[] | undefined {
    const sql = this.sql[side === 'from' ? 'few from' : 'few to'];
    const rows = this.connection.all(sql, [this[side].find(id)?.n ?? 0, most + 1]);
    return rows.length > most ? undefined : rows.map(([other]) => unescapeText(other as string));
  }

  *scan(): Generator<Link> {
    for (let after: Scalar[] = [0, 0]; ;) {
      const page = this.connection.all(this.sql.scan, after);
      for (const cells of page) {
        after = cells.slice(2);
        yield decode(cells);
      }
      if (page.length < SCAN_PAGE) return;
    }
  }

  private frontiersNow(): readonly [from: Frontier, to: Frontier] {
    const at = (column: string): Frontier =>
      new Frontier(
        Number(this.connection.first(`SELECT max(${column}) FROM ${this.name}`, [])?.[0]),
      );
    return (this.frontiers ??= [at('a'), at('b')]);
  }

  /** No row has the number 0. */
  numbers(from: string, to: string): Pair {
    return [this.from.find(from)?.n ?? 0, this.to.find(to)?.n ?? 0];
  }
}
