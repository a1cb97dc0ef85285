/** The milliseconds to wait after a number of failures in a row: doubling, from `first` to `last`. */
export function backOff(
  failures: number,
  { first, last }: { first: number; last: number },
): number {
  return Math.min(first * 2 ** (failures - 1), last);
}
