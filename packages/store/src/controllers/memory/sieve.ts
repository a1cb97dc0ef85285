/**
 * Keeps those of some row numbers that meet a condition, in their order, and may overwrite the
 * array. Testing a batch in one tight loop costs far less than a call for each row.
 */
export type Sieve = (rows: Int32Array) => Int32Array;

/** How many rows are sieved at once: few enough to stay in the processor's cache. */
export const BATCH = 4096;

/** The first of some rows. A view of a small array gives it a buffer, which costs more than a query. */
export function cut(rows: Int32Array, length: number): Int32Array {
  if (length === rows.length) return rows;
  return rows.length <= 16 ? rows.slice(0, length) : rows.subarray(0, length);
}

export function append(list: number[], rows: ArrayLike<number>): void {
  for (let at = 0; at < rows.length; at++) list.push(rows[at] as number);
}

export function where(test: (row: number) => boolean): Sieve {
  return (rows) => {
    let kept = 0;
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at] as number;
      if (test(row)) rows[kept++] = row;
    }
    return cut(rows, kept);
  };
}

export function all(sieves: readonly Sieve[]): Sieve {
  return (rows) => sieves.reduce((left, sieve) => sieve(left), rows);
}

export function not(sieve: Sieve): Sieve {
  return (rows) => {
    const dropped = sieve(rows.slice());
    let kept = 0;
    for (let at = 0; at < rows.length; at++) {
      if (rows[at] !== dropped[at - kept]) rows[kept++] = rows[at] as number;
    }
    return cut(rows, kept);
  };
}

/** Keeps the rows whose byte in `marks` is `wanted`. */
export function marked(marks: Uint8Array, wanted: number): Sieve {
  return (rows) => {
    let kept = 0;
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at] as number;
      rows[kept] = row;
      kept += Number(marks[row] === wanted);
    }
    return cut(rows, kept);
  };
}
