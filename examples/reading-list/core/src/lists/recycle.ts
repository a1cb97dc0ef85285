/** A row in the page. */
export interface DrawnRow<Id> {
  /** Names its element, which passes to another id once this one has left the view. */
  readonly key: number;
  readonly id: Id;
  /** Its place in the whole list. */
  readonly index: number;
}

/** The rows that a list should have. */
export interface Wanted<Id> {
  readonly ids: readonly Id[];
  /** The place of the first of `ids` in the whole list. */
  readonly first: number;
  /** New ids that can wait. The row that each will replace stands in for it. */
  readonly waiting: ReadonlySet<Id>;
  /** A screen reader announces the active row only if that is another element, so it reuses none. */
  readonly active: Id | undefined;
}

/**
 * The rows that follow those in the page. A row that enters takes the key of one that left, so a
 * framework fills in the elements that it has, which costs less than making new ones.
 */
export function recycle<Id>(
  before: readonly DrawnRow<Id>[],
  { ids, first, waiting, active }: Wanted<Id>,
): DrawnRow<Id>[] {
  const wanted = new Set(ids);
  const keys = new Map<Id, number>();
  // In the order of the page, so that no element moves when all rows are replaced.
  const leaving: DrawnRow<Id>[] = [];
  let lastKey = 0;
  for (const row of before) {
    if (wanted.has(row.id)) keys.set(row.id, row.key);
    else leaving.push(row);
    lastKey = Math.max(lastKey, row.key);
  }
  // Only after this can a row be left out without moving another from its place.
  const lastDue = ids.findLastIndex((id) => !waiting.has(id));
  const rows: DrawnRow<Id>[] = [];
  ids.forEach((id, at) => {
    const key = keys.get(id);
    const replaced = key === undefined && id !== active ? leaving.shift() : undefined;
    if (waiting.has(id) && replaced) rows.push(replaced);
    else if (at <= lastDue)
      rows.push({ key: key ?? replaced?.key ?? ++lastKey, id, index: first + at });
  });
  return rows;
}
