/** What a tab tells the others about its part in a stream. Tabs of every version read it. */
export interface Seat<Want> {
  readonly id: string;
  /** Those with the same server, account and kind of stream share one. */
  readonly group: string;
  readonly since: number;
  /** Whether its latest attempt to connect failed. */
  readonly isFailing: boolean;
  readonly want: Want;
}

/** Puts seats in the order in which they lead. Every tab finds the same, so there is no election. */
export function queueOf<Want>(seats: readonly Seat<Want>[]): Seat<Want>[] {
  return [...seats].sort(
    (a, b) =>
      Number(a.isFailing) - Number(b.isFailing) || a.since - b.since || (a.id < b.id ? -1 : 1),
  );
}

/** The leader of each group, in the order in which they get a stream. */
export function leadersOf<Want>(seats: readonly Seat<Want>[]): Seat<Want>[] {
  const leaders = new Map<string, Seat<Want>>();
  for (const seat of queueOf(seats)) if (!leaders.has(seat.group)) leaders.set(seat.group, seat);
  // One that wants something particular is a connection, whose stream serves many stores.
  return [...leaders.values()].sort((a, b) => Number(!a.want) - Number(!b.want));
}
