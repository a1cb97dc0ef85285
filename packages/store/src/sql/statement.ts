import { KeelsonError } from '@keelson/errors';
import type { Database as Sqlite, Statement } from 'sql.js';
import { describe } from '../schema/describe.ts';
import { invalidSql, type Bound, type SqlRow } from './values.ts';

/** What SQLite skips between statements: white space, comments and semicolons. */
const FILLER = /^(?:[\s;]+|--[^\n]*|\/\*[^]*?(?:\*\/|$))*/;
const READS = /^(?:select|with|values)\b/i;
const OTHER_STATEMENTS =
  /^(?:alter|analyze|attach|begin|commit|create|delete|detach|drop|end|explain|insert|pragma|reindex|release|replace|rollback|savepoint|update|vacuum)\b/i;

/** One instruction of the program that SQLite makes of a statement. */
type Instruction = SqlRow & { opcode: string; p1: number; p2: number };

function refuse(cause: string): never {
  throw new KeelsonError(
    'sql-read-only',
    `${cause} SQL only reads: pass one SELECT, and write through store.entities.`,
  );
}

function prepared<T>(sqlite: Sqlite, text: string, use: (statement: Statement) => T): T {
  let statement: Statement | undefined;
  try {
    return use((statement = sqlite.prepare(text)));
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw invalidSql(`SQLite cannot run ${describe(text)}: ${reason}.`, cause);
  } finally {
    statement?.free();
  }
}

/** Runs a statement to its end. */
function rowsOf(statement: Statement): readonly SqlRow[] {
  // sql.js would drop a byte order mark from the start of a text.
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  const bytes = statement as Statement & { getBlob(column: number): Uint8Array };
  const names = statement.getColumnNames();
  const rows: SqlRow[] = [];
  while (statement.step()) {
    const entries = statement.get().map((value, at) => {
      return [names[at], typeof value === 'string' ? decoder.decode(bytes.getBlob(at)) : value];
    });
    rows.push(Object.freeze(Object.fromEntries(entries) as SqlRow));
  }
  return rows;
}

export function run(sqlite: Sqlite, text: string, bound: Bound = []): readonly SqlRow[] {
  return prepared(sqlite, text, (statement) => {
    statement.bind(bound);
    return rowsOf(statement);
  });
}

/** The one statement in a text. It goes by the first word, as merely preparing a PRAGMA runs it. */
export function onlyStatement(sqlite: Sqlite, text: string): string {
  const start = text.replace(FILLER, '');
  const other = OTHER_STATEMENTS.exec(start)?.[0];
  if (other) refuse(`${other.toUpperCase()} is refused.`);
  if (!READS.test(start))
    throw invalidSql(`A statement starts with SELECT, WITH or VALUES, unlike ${describe(start)}.`);
  const first = prepared(sqlite, start, (statement) => statement.getSQL());
  if (start.slice(first.length).replace(FILLER, '')) refuse('There is more than one statement.');
  return first;
}

/** The names of the tables that a statement reads, by its program. Throws if that would write. */
export function tablesRead(sqlite: Sqlite, statement: string, bound: Bound): Set<unknown> {
  const program = run(sqlite, `EXPLAIN ${statement}`) as readonly Instruction[];
  const having = (...opcodes: string[]): Instruction[] =>
    program.filter(({ opcode }) => opcodes.includes(opcode));
  if (having('Transaction').some(({ p2 }) => p2 !== 0)) refuse('That statement writes.');
  if (Array.isArray(bound) && having('Variable').some(({ p1 }) => p1 > bound.length))
    throw invalidSql(
      `${describe(statement)} has more placeholders than values. Pass one for each.`,
    );
  const pages = having('OpenRead', 'ReopenIdx').map(({ p2 }) => p2);
  const tables = run(sqlite, `SELECT tbl_name FROM sqlite_schema WHERE rootpage IN (${pages})`);
  return new Set(tables.map((row) => row.tbl_name));
}
