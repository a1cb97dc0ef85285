import type { Scalar } from '../controllers/controller.ts';

export const MEASURES = ['count', 'sum', 'avg', 'min', 'max', 'countDistinct'] as const;
export type MeasureKind = (typeof MEASURES)[number];

type Present = string | number;

/** One figure of one group. Its result depends on the values that are in it, and not on their history. */
export interface Measure {
  /** Puts a value in, or takes it out. */
  add(value: Present, sign: 1 | -1): void;
  result(): Scalar;
}

/** Adds a number to a sum that is held exactly, as parts that do not overlap (Shewchuk's method). */
function addExactly(parts: number[], value: number): void {
  let kept = 0;
  for (let at = 0; at < parts.length; at++) {
    const part = parts[at] as number;
    const sum = value + part;
    const error = Math.abs(value) < Math.abs(part) ? value - (sum - part) : part - (sum - value);
    if (error !== 0) parts[kept++] = error;
    value = sum;
  }
  parts[kept++] = value;
  while (parts.length > kept) parts.pop();
}

/** The number that is nearest to the sum of such parts. */
function rounded(parts: readonly number[]): number {
  let sum = 0;
  for (let at = parts.length - 1; at >= 0; at--) {
    const part = parts[at] as number;
    const error = part - (sum + part - sum);
    sum += part;
    if (error === 0) continue;
    // Halfway between two numbers, the parts that are left decide.
    const isPast =
      Math.sign(parts[at - 1] ?? 0) === Math.sign(error) && sum + 2 * error - sum === 2 * error;
    return isPast ? sum + 2 * error : sum;
  }
  return sum;
}

/** Values from here up are summed apart and scaled down, since an overflow could not be taken out again. */
const HUGE = 2 ** 960;
const SCALE = 2 ** 64;

class Sum implements Measure {
  private count = 0;
  private readonly parts = [0];
  private huge: number[] | undefined;

  constructor(private readonly isMean: boolean) {}

  add(value: number, sign: number): void {
    this.count += sign;
    if (Math.abs(value) < HUGE) addExactly(this.parts, sign * value);
    else addExactly((this.huge ??= []), (sign * value) / SCALE);
  }

  result(): Scalar {
    const divisor = this.isMean ? this.count : 1;
    if (divisor === 0) return null;
    return rounded(this.parts) / divisor + (rounded(this.huge ?? []) / divisor) * SCALE;
  }
}

/** Counts each value. It gives the first of them in an order, or without one how many differ. */
class Values implements Measure {
  private readonly counts = new Map<Present, number>();
  /** It is `undefined` while it has to be looked for. */
  private first: Scalar | undefined;

  constructor(private readonly precedes?: (a: Present, b: Present) => boolean) {}

  add(value: Present, sign: number): void {
    const count = (this.counts.get(value) ?? 0) + sign;
    if (count > 0) this.counts.set(value, count);
    else this.counts.delete(value);
    if (count === 0 && value === this.first) this.first = undefined;
    else if (sign > 0 && this.first !== undefined) this.consider(value);
  }

  result(): Scalar {
    if (!this.precedes) return this.counts.size;
    if (this.first === undefined) {
      this.first = null;
      for (const value of this.counts.keys()) this.consider(value);
    }
    return this.first;
  }

  private consider(value: Present): void {
    if (this.first === null || this.precedes?.(value, this.first as Present)) this.first = value;
  }
}

/** Gives the maker of a kind of measure. `keyOf` gives the form in which its values are ordered. */
export function measures(
  kind: Exclude<MeasureKind, 'count'>,
  keyOf: (value: Present) => Present,
): () => Measure {
  if (kind === 'sum' || kind === 'avg') return () => new Sum(kind === 'avg');
  if (kind === 'countDistinct') return () => new Values();
  const precedes = (a: Present, b: Present): boolean => {
    const [left, right] = [keyOf(a), keyOf(b)];
    return (left === right ? a < b : left < right) === (kind === 'min');
  };
  return () => new Values(precedes);
}
