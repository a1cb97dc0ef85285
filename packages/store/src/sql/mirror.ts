import type { Database as Sqlite } from 'sql.js';
import type { Database, Link, Row } from '../controllers/controller.ts';
import { quote, type SqlTable } from './tables.ts';
import type { Cell } from './values.ts';

/** The copy of one table in SQLite. It is filled, and kept up, only when a statement reads it. */
export class Mirror {
  /** Rises with every change to the table. */
  revision = 0;
  /** What has changed since the copy was last read, by primary key. None before the first time. */
  private pending: Map<string, Row | Link | undefined> | undefined;

  constructor(
    readonly table: SqlTable,
    private readonly sqlite: Sqlite,
    private readonly source: Database,
  ) {
    sqlite.run([table.create, ...table.indexes].join(';'));
  }

  /** Hears what a row or link has become. The parts of its key are joined by line breaks. */
  note(key: string, item: Row | Link | undefined): void {
    this.revision++;
    this.pending?.set(key, item);
  }

  catchUp(): void {
    const { sqlite, table, pending } = this;
    if (pending?.size === 0) return;
    const name = quote(table.name);
    const marks = Array<string>(table.width).fill('?').join();
    const isKey = table.key.map((column) => `${quote(column)} = ?`).join(' AND ');
    sqlite.run('PRAGMA query_only = OFF; BEGIN');
    try {
      this.each(`DELETE FROM ${name} WHERE ${isKey}`, pending?.keys() ?? [], (key) =>
        key.split('\n'),
      );
      this.each(
        `INSERT OR REPLACE INTO ${name} VALUES (${marks})`,
        pending?.values() ?? table.all(this.source),
        (item) => (item?.visible ? table.cells(item) : undefined),
      );
      this.pending = new Map();
    } finally {
      sqlite.run('COMMIT; PRAGMA query_only = ON');
    }
  }

  private each<T>(sql: string, items: Iterable<T>, cellsOf: (item: T) => Cell[] | undefined): void {
    const statement = this.sqlite.prepare(sql);
    try {
      for (const item of items) {
        const cells = cellsOf(item);
        if (cells) statement.run(cells);
      }
    } finally {
      statement.free();
    }
  }
}
