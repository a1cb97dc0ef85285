import type { SqlJsStatic } from 'sql.js';
import type { Scalar } from '../controller.ts';

/** sql.js, with the functions of SQLite's C interface that it exports. An address is a number. */
export interface Sqlite extends SqlJsStatic {
  _malloc(size: number): number;
  _free(address: number): void;
  writeArrayToMemory(bytes: Uint8Array, address: number): void;
  UTF8ToString(address: number, size: number, ignoreNul: true): string;
  _sqlite3_bind_int(statement: number, place: number, value: number): number;
  _sqlite3_bind_double(statement: number, place: number, value: number): number;
  _sqlite3_bind_text(statement: number, place: number, at: number, size: number, free: 0): number;
  _sqlite3_step(statement: number): number;
  _sqlite3_reset(statement: number): number;
  _sqlite3_data_count(statement: number): number;
  _sqlite3_column_type(statement: number, column: number): number;
  _sqlite3_column_double(statement: number, column: number): number;
  _sqlite3_column_text(statement: number, column: number): number;
  _sqlite3_column_bytes(statement: number, column: number): number;
}

const [TEXT, NULL] = [3, 5];
/** The text of most statements fits into this many bytes. */
const ROOM = 64 * 1024;

/** Writes escaped text, which has no surrogates, as UTF-8. Gives where it ends. */
function encode(text: string, bytes: Uint8Array, start: number): number {
  let end = start;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code < 0x80) {
      bytes[end++] = code;
      continue;
    }
    if (code < 0x800) bytes[end++] = 0xc0 | (code >> 6);
    else {
      bytes[end++] = 0xe0 | (code >> 12);
      bytes[end++] = 0x80 | ((code >> 6) & 63);
    }
    bytes[end++] = 0x80 | (code & 63);
  }
  return end;
}

/**
 * Carries values into statements and out of them. All the text of a statement crosses in one
 * reused buffer, where sql.js would measure each string twice, and allocate and free it.
 */
export class Cells {
  private bytes = new Uint8Array();
  private address = 0;

  constructor(private readonly sqlite: Sqlite) {}

  /** Binds every variable of a statement. The text holds until the next call. */
  bind(statement: number, values: readonly Scalar[]): void {
    const { sqlite } = this;
    let most = 0;
    for (const value of values) if (typeof value === 'string') most += 3 * value.length;
    this.makeRoom(Math.max(most, ROOM));
    const { bytes, address } = this;
    let end = 0;
    for (let place = 1; place <= values.length; place++) {
      const value = values[place - 1] as Scalar;
      if (typeof value === 'string') {
        const start = end;
        end = encode(value, bytes, start);
        sqlite._sqlite3_bind_text(statement, place, address + start, end - start, 0);
      } else if (value === null) sqlite._sqlite3_bind_text(statement, place, 0, 0, 0);
      else if (value === (value | 0)) sqlite._sqlite3_bind_int(statement, place, value);
      else sqlite._sqlite3_bind_double(statement, place, value);
    }
    if (end > 0) sqlite.writeArrayToMemory(bytes.subarray(0, end), address);
  }

  /** The row that a statement stands at. */
  read(statement: number): Scalar[] {
    const { sqlite } = this;
    const row: Scalar[] = [];
    for (let column = 0, end = sqlite._sqlite3_data_count(statement); column < end; column++) {
      const type = sqlite._sqlite3_column_type(statement, column);
      if (type === TEXT) {
        const text = sqlite._sqlite3_column_text(statement, column);
        row.push(sqlite.UTF8ToString(text, sqlite._sqlite3_column_bytes(statement, column), true));
      } else row.push(type === NULL ? null : sqlite._sqlite3_column_double(statement, column));
    }
    return row;
  }

  close(): void {
    this.sqlite._free(this.address);
    this.address = 0;
  }

  private makeRoom(size: number): void {
    if (size === this.bytes.length) return;
    const address = this.sqlite._malloc(size);
    if (address === 0) throw new RangeError('SQLite is out of memory.');
    this.close();
    this.address = address;
    this.bytes = new Uint8Array(size);
  }
}
