import type { Link, Scalar, Side } from '../controller.ts';
import type { Connection } from './connection.ts';

const COLUMNS = ['from_id', 'to_id', 'visible', 'state'];

function toLink([from, to, visible, state]: Scalar[]): Link {
  return { from: from as string, to: to as string, visible: visible === 1, state: state as string };
}

/** The links of one relation. */
export interface LinkTable {
  get(from: string, to: string): Link | undefined;
  put(link: Link): void;
  remove(from: string, to: string): void;
  of(side: Side, id: string): Link[];
  all(): Iterable<Link>;
}

/** Opens table `l…`, and creates it if it is missing. */
export function openLinkTable(connection: Connection, position: number): LinkTable {
  const name = `l${position}`;
  connection.run(
    `CREATE TABLE IF NOT EXISTS ${name} (${COLUMNS.join()}, PRIMARY KEY (from_id, to_id)) WITHOUT ROWID`,
  );
  connection.run(`CREATE INDEX IF NOT EXISTS ${name}_to ON ${name} (to_id, from_id, visible)`);

  const select = `SELECT ${COLUMNS.join()} FROM ${name}`;
  const pair = 'WHERE from_id = ? AND to_id = ?';
  return {
    get: (from, to) => connection.run(`${select} ${pair}`, [from, to]).map(toLink)[0],
    put({ from, to, visible, state }) {
      connection.run(`REPLACE INTO ${name} VALUES (?, ?, ?, ?)`, [
        from,
        to,
        Number(visible),
        state,
      ]);
    },
    remove: (from, to) => void connection.run(`DELETE FROM ${name} ${pair}`, [from, to]),
    of: (side, id) => connection.run(`${select} WHERE ${side}_id = ?`, [id]).map(toLink),
    *all() {
      for (const cells of connection.scan(name, COLUMNS, 2)) yield toLink(cells);
    },
  };
}
