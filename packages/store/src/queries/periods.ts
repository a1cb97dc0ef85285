const DAY = 86_400_000;
const LAST_DATE = 8.64e15;

export const PERIODS = ['day', 'week', 'month', 'year'] as const;

/** A length of time on the calendar of a time zone. */
export interface Period {
  readonly by: (typeof PERIODS)[number];
  /** Without one, the device's own. */
  readonly timeZone: string | undefined;
}

function remembering(work: (key: number) => number): (key: number) => number {
  const known = new Map<number, number>();
  return (key) => known.get(key) ?? (known.set(key, work(key)).get(key) as number);
}

const clamp = (time: number): number => Math.max(-LAST_DATE, Math.min(time, LAST_DATE));

/** Gives the first instant of the period that holds an instant. A week starts on Monday. */
export function periodStarts({ by, timeZone }: Period): (time: number) => number {
  const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });

  function offsetAt(time: number): number {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT(\D)(\d+):(\d+):?(\d*)/.exec(format.format(clamp(time))) ?? [];
    return (sign === '+' ? 1000 : -1000) * (+hours * 3600 + +minutes * 60 + +seconds);
  }

  // Asking `Intl` is slow, and the offset changes on few days.
  const offsetOn = remembering((day) => offsetAt(day * DAY));
  const startFor = remembering((localDay) => {
    const date = new Date(clamp(localDay * DAY));
    if (by === 'year') date.setUTCMonth(0, 1);
    if (by === 'month') date.setUTCDate(1);
    if (by === 'week') date.setUTCDate(date.getUTCDate() - ((date.getUTCDay() + 6) % 7));
    const midnight = date.getTime();
    if (Number.isNaN(midnight)) return -LAST_DATE;
    // A change of the clocks may skip midnight, or repeat it.
    const offsets = [offsetOn(midnight / DAY - 1), offsetOn(midnight / DAY + 1)];
    let [low, high] = [midnight - Math.max(...offsets), midnight - Math.min(...offsets)];
    for (let time = low; low < high; time = low + Math.floor((high - low) / 2)) {
      if (time + offsetAt(time) >= midnight) high = time;
      else low = time + 1;
    }
    return clamp(low);
  });

  return (time) => {
    const day = Math.floor(time / DAY);
    const offset = offsetOn(day);
    return startFor(
      Math.floor((time + (offset === offsetOn(day + 1) ? offset : offsetAt(time))) / DAY),
    );
  };
}
