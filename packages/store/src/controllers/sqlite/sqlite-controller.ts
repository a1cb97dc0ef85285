import type { SqlJsStatic } from 'sql.js';
import type {
  Controller,
  Database,
  Filter,
  Layout,
  Row,
  Scalar,
  TableLayout,
} from '../controller.ts';
import { filterRows, orderRows, valueIn, withColumns } from '../evaluate.ts';
import { connect, type Connection } from './connection.ts';
import { openLinkTable, type LinkTable } from './link-table.ts';
import { loadSqlite } from './load-sqlite.ts';
import { selectColumns, selectCount, selectIds } from './select.ts';
import { openTable, type Table } from './table.ts';

function openDatabase(connection: Connection, layout: Layout): Database {
  const tables = layout.tables.map((each, position) => openTable(connection, each, position));
  const linkTables = layout.relations.map((_, position) => openLinkTable(connection, position));
  const rows = (table: number): Table => tables[table] as Table;
  const links = (relation: number): LinkTable => linkTables[relation] as LinkTable;
  const layoutOf = ({ table }: Filter): TableLayout => layout.tables[table] as TableLayout;
  const scanFor = (filter: Filter): Row[] =>
    filterRows(database, layoutOf(filter), filter, rows(filter.table).all());

  const database: Database = {
    getRow: (table, id) => rows(table).get(id),
    putRow: (table, row) => rows(table).put(row),
    removeRow: (table, id) => rows(table).remove(id),
    allRows: (table) => rows(table).all(),
    getLink: (relation, from, to) => links(relation).get(from, to),
    putLink: (relation, link) => links(relation).put(link),
    removeLink: (relation, from, to) => links(relation).remove(from, to),
    linksOf: (relation, side, id) => links(relation).of(side, id),
    allLinks: (relation) => links(relation).all(),
    ids(plan) {
      const select = selectIds(layoutOf(plan), plan);
      if (!select) return orderRows(layoutOf(plan), plan, scanFor(plan));
      return connection.run(select.sql, select.values).map(([id]) => id as string);
    },
    count(filter) {
      const select = selectCount(layoutOf(filter), filter);
      if (!select) return scanFor(filter).length;
      return connection.run(select.sql, select.values)[0]?.[0] as number;
    },
    image: () => connection.image(),
    close: () => connection.close(),
  };
  return withColumns(database, (filter, columns) => {
    const select = selectColumns(layoutOf(filter), filter, columns);
    const found = select
      ? connection.run(select.sql, select.values)
      : scanFor(filter).map((row) => columns.map((column) => valueIn(row, column)));
    return columns.map((_, at) => found.map((cells) => cells[at] as Scalar));
  });
}

/** Options of `sqliteController`. */
export interface SqliteControllerOptions {
  /** Where you serve sql.js's `.wasm` file. Without it, a browser loads a script that holds a copy. */
  readonly wasmUrl?: string | URL | undefined;
}

/** A controller on SQLite, which runs in WebAssembly and in memory. */
export function sqliteController({ wasmUrl }: SqliteControllerOptions = {}): Controller {
  let loading: Promise<SqlJsStatic> | undefined;

  function load(): Promise<SqlJsStatic> {
    return (loading ??= loadSqlite(wasmUrl).catch((error: unknown) => {
      loading = undefined;
      throw error;
    }));
  }

  return {
    imageFormat: 'sqlite-3',
    // A failure here is met again, and reported, by `open`.
    prepare: () => void load().catch(() => undefined),
    async open({ layout, image }) {
      const connection = connect(await load(), image);
      try {
        return openDatabase(connection, layout);
      } catch (error) {
        connection.close();
        throw error;
      }
    },
  };
}
