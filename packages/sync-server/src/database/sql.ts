export type SqlValue = string | number | Uint8Array | null;

/**
 * Runs a statement that is valid in both databases, with `?` for each value. Statements run in order.
 * One that writes may resolve early, and its failure is then that of a later one, or of the commit.
 */
export type Sql = <Row = never>(statement: string, values: readonly SqlValue[]) => Promise<Row[]>;

/** Cuts a list into runs whose lengths are powers of two, so few statements need preparing. */
export function* batches<T>(items: readonly T[], largest = 256): Generator<T[]> {
  let length = largest;
  for (let start = 0; start < items.length; start += length) {
    while (length > items.length - start) length /= 2;
    yield items.slice(start, start + length);
  }
}

/** Repeats a piece of SQL with commas between. */
export function repeat(piece: string, times: number): string {
  return Array<string>(times).fill(piece).join(',');
}
