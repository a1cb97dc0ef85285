import type { Column, Scalar } from '../controller.ts';
import { valueIn } from '../evaluate.ts';
import { selectRows } from './query.ts';
import type { Scan } from './scan.ts';
import { Texts } from './texts.ts';

/** The values of some columns in the rows that a scan selects. No row is built for them. */
export function readColumns(scan: Scan, wanted: readonly Column[]): Scalar[][] {
  const rows = selectRows(scan);
  const { columns, edits } = scan.table;
  return wanted.map((column) => {
    const packed = columns.column(column);
    const texts =
      packed instanceof Texts && packed.pick(rows.filter((row) => !edits[row] && packed.has(row)));
    let next = 0;
    return rows.map((row) => {
      const edit = edits[row];
      if (edit) return valueIn(edit, column);
      if (!texts) return columns.value(row, column as number);
      return packed.has(row) ? (texts[next++] as string) : null;
    });
  });
}
