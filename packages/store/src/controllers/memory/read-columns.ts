import type { Column, Scalar } from '../controller.ts';
import { valueIn } from '../evaluate.ts';
import { decode } from './cesu.ts';
import { hash } from './hash-index.ts';
import { selectRows } from './query.ts';
import type { Scan } from './scan.ts';
import { Texts } from './texts.ts';

/** Reads texts that repeat, as refs do. One string for each is quicker to make, and to look up. */
function repeating(texts: Texts, rows: number): (row: number) => string | null {
  const { bytes, starts } = texts;
  const seen = new Array<string | undefined>(rows | 1);
  return (row) => {
    const start = starts.at(row) >>> 0;
    const end = starts.at(row + 1) >>> 0;
    if (end - start < 2) return texts.at(row);
    const slot = hash(bytes, start, end) % seen.length;
    const text = seen[slot];
    // `at` may give a slice of a longer string, which V8 is slow to use as a key.
    return text && texts.compare(row, text) === 0 ? text : (seen[slot] = decode(bytes, start, end));
  };
}

/** The values of some columns in the rows that a scan selects. No row is built for them. */
export function readColumns(scan: Scan, wanted: readonly Column[]): Scalar[][] {
  const rows = selectRows(scan);
  const { columns, edits } = scan.table;
  return wanted.map((column) => {
    const values = columns.column(column);
    const read =
      column === 'id'
        ? (row: number) => columns.id(row)
        : values instanceof Texts
          ? repeating(values, rows.length)
          : (row: number) => columns.value(row, column);
    return rows.map((row) => (edits[row] ? valueIn(edits[row], column) : read(row)));
  });
}
