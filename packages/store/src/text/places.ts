import { base36, clampTime } from '../changes/clock.ts';

// A place is any text, in the order of its code units. Those made here are fractions in base 36.
// Each function gives a stem, which is still in its gap whatever digits are added to it.

const TIME_DIGITS = 9;

/** The stem of a place at the end of a list at some time, in a list that nobody has rearranged. */
export function placeAt(time: number): string {
  return base36(clampTime(time), TIME_DIGITS);
}

/** A stem after `low`. It counts up from the time, and so stays short however many follow. */
export function placeAfter(low: string, time: number): string {
  for (let kept = 0; ; kept++) {
    const count = parseInt(low.slice(kept, kept + TIME_DIGITS).padEnd(TIME_DIGITS, '0'), 36) || 0;
    const stem = low.slice(0, kept) + placeAt(Math.max(count + 1, time));
    if (stem > low) return stem;
  }
}

/** A stem between two places, if there is room for one. */
export function placeBetween(low: string, high: string): string | undefined {
  let same = 0;
  while (same < low.length && low[same] === high[same]) same++;
  // Moves tend to fill a gap from one side, whose places grow. Staying close to it leaves more room.
  const lean = low.length - high.length;
  const digit = (place: string, at: number): bigint => BigInt(parseInt(place.charAt(at), 36) || 0);
  for (let at = same, from = 0n, to = 0n; at < low.length + high.length + 4; at++) {
    [from, to] = [from * 36n + digit(low, at), to * 36n + digit(high, at)];
    const step = (to - from) / BigInt(2 + lean * lean);
    if (step <= 0n) continue;
    const digits = (lean < 0 ? to - step : from + step).toString(36);
    const stem = low.slice(0, same) + digits.padStart(at + 1 - same, '0');
    if (low < stem && `${stem}~` < high) return stem;
  }
  return undefined;
}
