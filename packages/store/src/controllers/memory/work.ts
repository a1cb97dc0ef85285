/**
 * Long work that can be interrupted. It yields the cost of each step, in units of about one pass of
 * a simple loop, so that it is cut into slices without a clock.
 */
export type Work<T = void> = Generator<number, T, void>;

/** The cost of a few milliseconds of work. */
const SLICE = 250_000;
const BATCH = 256;

/** Visits the numbers below `length` in batches. `visit` gives the cost of its batch. */
export function* inBatches(length: number, visit: (start: number, end: number) => number): Work {
  for (let start = 0; start < length; start += BATCH) {
    yield visit(start, Math.min(start + BATCH, length));
  }
}

/** Does one slice of the work. */
export function advance<T>(work: Work<T>): IteratorResult<number, T> {
  for (let cost = 0; ;) {
    const step = work.next();
    if (step.done || (cost += step.value) >= SLICE) return step;
  }
}

/** Does all of the work at once. */
export function finish<T>(work: Work<T>): T {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}
