import { fold, sortKey } from '@keelson/store';
import startSqlite, { type SqlValue } from 'sql.js';
import type { Values } from './data.ts';
import type { Write } from './writes.ts';

// Written by hand, so that SQLite's own foreign keys decide what a delete takes along.
const TABLES = `
  CREATE TABLE genre (id TEXT PRIMARY KEY, name);
  CREATE TABLE medium (id TEXT PRIMARY KEY, name);
  CREATE TABLE artist (id TEXT PRIMARY KEY, name);
  CREATE TABLE album (id TEXT PRIMARY KEY, title, artist TEXT REFERENCES artist ON DELETE CASCADE);
  CREATE TABLE track (id TEXT PRIMARY KEY, name, composer, milliseconds,
    album TEXT REFERENCES album ON DELETE CASCADE,
    medium TEXT REFERENCES medium ON DELETE SET NULL,
    genre TEXT REFERENCES genre ON DELETE SET NULL);
  CREATE TABLE employee (id TEXT PRIMARY KEY, title, city,
    boss TEXT REFERENCES employee ON DELETE SET NULL);
  CREATE TABLE customer (id TEXT PRIMARY KEY, country, company,
    rep TEXT REFERENCES employee ON DELETE SET NULL);
  CREATE TABLE invoice (id TEXT PRIMARY KEY, issued, total,
    customer TEXT REFERENCES customer ON DELETE CASCADE);
  CREATE TABLE line (id TEXT PRIMARY KEY, cents,
    invoice TEXT REFERENCES invoice ON DELETE CASCADE,
    track TEXT REFERENCES track ON DELETE SET NULL);
  CREATE TABLE playlist (id TEXT PRIMARY KEY, name);
  CREATE TABLE listing (
    playlist TEXT REFERENCES playlist ON DELETE CASCADE,
    track TEXT REFERENCES track ON DELETE CASCADE,
    PRIMARY KEY (track, playlist));
  CREATE INDEX albums ON album (artist);
  CREATE INDEX tracks ON track (album);
  CREATE INDEX invoices ON invoice (customer);
  CREATE INDEX lines ON line (invoice);
  CREATE INDEX sales ON line (track);
  PRAGMA foreign_keys = ON;
  BEGIN`;

/** The right answers. It shares nothing with the store but the folding and the order of text. */
export interface Oracle {
  /** Makes writes as one step. */
  write(writes: readonly Write[]): void;
  undo(): void;
  answer(sql: string): SqlValue[][];
}

const cell = (value: Values[string]): SqlValue =>
  value instanceof Date ? value.toISOString() : (value ?? null);

function statementFor(write: Write): [sql: string, values: Values[string][]] {
  if ('link' in write) return ['INSERT OR IGNORE INTO listing VALUES (?, ?)', write.link];
  if ('unlink' in write)
    return ['DELETE FROM listing WHERE playlist = ? AND track = ?', write.unlink];
  if ('delete' in write) return [`DELETE FROM ${write.delete} WHERE id = ?`, [write.id]];
  const [names, values] = [Object.keys(write.values), Object.values(write.values)];
  const [columns, marks] = [names.join(), names.map(() => '?').join()];
  return 'create' in write
    ? [`INSERT INTO ${write.create} (${columns}) VALUES (${marks})`, values]
    : [`UPDATE ${write.update} SET (${columns}) = (${marks}) WHERE id = ?`, [...values, write.id]];
}

export async function openOracle(): Promise<Oracle> {
  const database = new (await startSqlite()).Database();
  for (const [name, convert] of Object.entries({ fold, sort_key: sortKey })) {
    const known = new Map<string, string>();
    database.create_function(name, (text: string | null) => {
      if (text !== null && !known.has(text)) known.set(text, convert(text));
      return text === null ? null : known.get(text);
    });
  }
  database.run(TABLES);
  return {
    write(writes) {
      database.run('SAVEPOINT step');
      for (const [sql, values] of writes.map(statementFor)) database.run(sql, values.map(cell));
    },
    undo: () => void database.run('ROLLBACK TO step; RELEASE step'),
    answer: (sql) => database.exec(sql)[0]?.values ?? [],
  };
}
