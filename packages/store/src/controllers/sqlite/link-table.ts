import type { Link, Scalar, Side } from '../controller.ts';
import { defineInsert, type Connection, type Insert } from './connection.ts';
import { escapeText, joinTexts, splitTexts, unescapeText } from './escape.ts';
import { Frontier } from './frontier.ts';
import { stateIn, type SharedStates } from './shared-states.ts';
import { SCAN_PAGE, type Table } from './table.ts';

/** The row numbers at the two ends of a link. */
export type Pair = readonly [a: number, b: number];

/** The SQL for some links as one text: of each, `v`, the state, and then the `more` values. */
function selectLinks(more: readonly string[], from: string): string {
  const texts = joinTexts(['l.v', stateIn('l.s'), ...more]);
  return `SELECT group_concat(texts, char(1)) FROM (SELECT ${texts} AS texts FROM ${from})`;
}

function linkAt(texts: readonly string[], at: number, from: string, to: string): Link {
  return { from, to, visible: texts[at] === '1', state: texts[at + 1] as string };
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
      get: selectLinks([], `${name} l WHERE a = ? AND b = ?`),
      remove: `DELETE FROM ${name} WHERE a = ? AND b = ?`,
      from: selectLinks(['t.id'], `${name} l ${joinTo} WHERE a = ?`),
      to: selectLinks(['f.id'], `${name} l ${joinFrom} WHERE b = ?`),
      'few from': `SELECT t.id FROM ${name} l ${joinTo} WHERE a = ? AND l.v = 1 LIMIT +?`,
      'few to': `SELECT f.id FROM ${name} l ${joinFrom} WHERE b = ? AND l.v = 1 LIMIT +?`,
      scan: selectLinks(
        ['f.id', 't.id', 'a', 'b'],
        `${name} l ${joinFrom} ${joinTo} WHERE (a, b) > (?, ?) ORDER BY a, b LIMIT ${SCAN_PAGE}`,
      ),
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
    const texts = this.read(this.sql.get, [a, b]);
    return texts.length > 0 ? linkAt(texts, 0, from, to) : undefined;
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
    const texts = this.read(this.sql[side], [found.n]);
    const links: Link[] = [];
    for (let at = 0; at < texts.length; at += 3) {
      const other = texts[at + 2] as string;
      links.push(side === 'from' ? linkAt(texts, at, id, other) : linkAt(texts, at, other, id));
    }
    return links;
  }

  /** The ids that a row on `side` has visible links to, unless there are more than `most`. */
  fewOf(side: Side, id: string, most: number): string[] | undefined {
    const sql = this.sql[`few ${side}`];
    const rows = this.connection.all(sql, [this[side].find(id)?.n ?? 0, most + 1]);
    return rows.length > most ? undefined : rows.map(([other]) => unescapeText(other as string));
  }

  *scan(): Generator<Link> {
    for (let after = [0, 0]; ;) {
      const texts = this.read(this.sql.scan, after);
      if (texts.length === 0) return;
      for (let at = 0; at < texts.length; at += 6)
        yield linkAt(texts, at, texts[at + 2] as string, texts[at + 3] as string);
      after = texts.slice(-2).map(Number);
    }
  }

  private read(sql: string, values: readonly Scalar[]): string[] {
    return splitTexts(this.connection.first(sql, values)?.[0]);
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
