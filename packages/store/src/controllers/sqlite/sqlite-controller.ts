import type { Controller, Database, Filter, Layout, Row } from '../controller.ts';
import { filterRows, orderRows } from '../evaluate.ts';
import type { Sqlite } from './cells.ts';
import { Connection } from './connection.ts';
import { Finder } from './finder.ts';
import { LinkTable, type Pair } from './link-table.ts';
import { loadSqlite } from './load-sqlite.ts';
import { SharedStates } from './shared-states.ts';
import { Table } from './table.ts';

function openDatabase(connection: Connection, layout: Layout, isNew: boolean): Database {
  const states = new SharedStates(connection);
  const tables = layout.tables.map((table, index) => new Table(connection, states, index, table));
  const table = (index: number): Table => tables[index] as Table;
  const links = layout.relations.map(
    ({ from, to }, index) => new LinkTable(connection, states, index, table(from), table(to)),
  );
  const finders = tables.map((each) => new Finder(connection, { table: each, links }));
  const finder = (index: number): Finder => finders[index] as Finder;
  const linkTable = (relation: number): LinkTable => links[relation] as LinkTable;
  if (isNew) for (const each of [states, ...tables, ...links]) each.create();

  function touchLink(relation: number, fromId: string, toId: string): Pair {
    const { from, to } = layout.relations[relation] as Layout['relations'][number];
    const pair = linkTable(relation).numbers(fromId, toId);
    finder(from).lists.touch(pair[0]);
    finder(to).lists.touch(pair[1]);
    return pair;
  }

  const scanFor = (filter: Filter): Row[] =>
    filterRows(database, table(filter.table).layout, filter, table(filter.table).scan());

  const database: Database = {
    getRow: (index, id) => table(index).find(id)?.row,
    putRow(index, row) {
      const held = table(index).find(row.id);
      const n = table(index).put(row, held);
      finder(index).lists.touch(n);
      const sameText =
        held?.row.visible === row.visible &&
        table(index).layout.search.every(
          (column) => held.row.values[column] === row.values[column],
        );
      if (!sameText) finder(index).search.touch(n);
    },
    removeRow(index, id) {
      const held = table(index).find(id);
      if (!held) return;
      table(index).remove(held);
      finder(index).lists.touch(held.n);
      finder(index).search.touch(held.n);
    },
    allRows: (index) => table(index).scan(),
    getLink: (relation, from, to) => linkTable(relation).get(from, to),
    putLink: (relation, link) =>
      linkTable(relation).put(touchLink(relation, link.from, link.to), link),
    removeLink: (relation, from, to) => linkTable(relation).remove(touchLink(relation, from, to)),
    linksOf: (relation, side, id) => linkTable(relation).of(side, id),
    allLinks: (relation) => linkTable(relation).scan(),
    ids: (plan) =>
      finder(plan.table).ids(plan) ?? orderRows(table(plan.table).layout, plan, scanFor(plan)),
    count: (filter) => finder(filter.table).count(filter) ?? scanFor(filter).length,
    warm: () => finders.some(({ search }) => search.warm()),
    image: (pause) => connection.image(pause),
    close() {
      connection.close();
      finders.length = tables.length = 0;
    },
  };
  return database;
}

/** Options of `sqliteController`. */
export interface SqliteControllerOptions {
  /** Where sql.js's `.wasm` file is. Bundlers and Node find it by themselves. */
  readonly wasmUrl?: string | URL | undefined;
}

/** The default controller: SQLite in WebAssembly, in memory. */
export function sqliteController({ wasmUrl }: SqliteControllerOptions = {}): Controller {
  let loading: Promise<Sqlite> | undefined;

  function load(): Promise<Sqlite> {
    return (loading ??= loadSqlite(wasmUrl).catch((error: unknown) => {
      loading = undefined;
      throw error;
    }));
  }

  return {
    imageFormat: 'sqlite-2',
    // A failure here is met again, and reported, by `open`.
    prepare: () => void load().catch(() => undefined),
    async open({ layout, image }) {
      return openDatabase(new Connection(await load(), image), layout, !image);
    },
  };
}
