import type { Row, Scalar, TableLayout } from '../controller.ts';
import { comparable, isFlag, searchText } from '../evaluate.ts';
import type { Connection } from './connection.ts';

/** The text columns whose sort keys are stored, since sql.js has no collations to index by. */
export function keyedColumns({ columns, indexes }: TableLayout): number[] {
  return [...new Set(indexes.flat())].filter((column) => columns[column]?.kind === 'text');
}

function toRow([id, visible, state, ...values]: Scalar[]): Row {
  return { id: id as string, visible: visible === 1, values, state: state as string };
}

/** The rows of one table. */
export interface Table {
  get(id: string): Row | undefined;
  put(row: Row): void;
  remove(id: string): void;
  all(): Iterable<Row>;
}

/**
 * Opens table `t…`, and creates it if it is missing. Beside `id`, `visible` and `state`, it has a `c…`
 * for each column, a `k…` for each stored sort key, and the `folded` text that a search looks in.
 */
export function openTable(connection: Connection, layout: TableLayout, position: number): Table {
  const name = `t${position}`;
  const keyed = keyedColumns(layout);
  const stored = ['id', 'visible', 'state', ...layout.columns.map((_, column) => `c${column}`)];
  const columns = [...stored, ...keyed.map((column) => `k${column}`), 'folded'];

  // No column has a type, so that SQLite converts no value.
  connection.run(`CREATE TABLE IF NOT EXISTS ${name} (${columns.join()}, PRIMARY KEY (id))`);
  // An index that starts with a boolean must also serve the queries that leave it open.
  const withoutFlags = layout.indexes.flatMap(([first = -1, ...rest]) =>
    isFlag(layout.columns[first]) && rest.length > 0 ? [rest] : [],
  );
  [...layout.indexes, ...withoutFlags].forEach((index, at) => {
    const terms = [...index.map((c) => (keyed.includes(c) ? `k${c}` : `c${c}`)), 'id'];
    connection.run(
      `CREATE INDEX IF NOT EXISTS ${name}_${at} ON ${name} (${terms.join()}) WHERE visible = 1`,
    );
  });

  const select = `SELECT ${stored.join()} FROM ${name} WHERE id = ?`;
  const replace = `REPLACE INTO ${name} VALUES (${columns.map(() => '?').join()})`;
  return {
    get: (id) => connection.run(select, [id]).map(toRow)[0],
    put(row) {
      const { id, visible, state, values } = row;
      const keys = keyed.map((column) => comparable(layout, column, values[column] as Scalar));
      const folded = searchText(layout, row);
      connection.run(replace, [id, Number(visible), state, ...values, ...keys, folded]);
    },
    remove: (id) => void connection.run(`DELETE FROM ${name} WHERE id = ?`, [id]),
    *all() {
      for (const cells of connection.scan(name, stored, 1)) yield toRow(cells);
    },
  };
}
