import { reportUnhandled } from './on-error.ts';
import { requireArguments } from './require-arguments.ts';

/** Delivers the values of several live values in one order, and can hold them back. */
export interface Notifier {
  /** Runs `work`, and delivers the values that it produced only when it has ended. */
  batch<R>(work: () => R): R;
  /** Runs a delivery now, or after the deliveries that came before it. */
  enqueue(delivery: () => void): void;
}

/** Creates a notifier, for live values that must all change before any subscriber hears of it. */
export function createNotifier(): Notifier {
  const queue: (() => void)[] = [];
  let holds = 0;

  function drain(): void {
    if (holds > 0) return;
    holds++;
    // A delivery may add more, which this loop reaches in turn.
    for (const delivery of queue) {
      try {
        delivery();
      } catch (error) {
        reportUnhandled(error);
      }
    }
    queue.length = 0;
    holds--;
  }

  return {
    batch(work) {
      if (!work) requireArguments('batch(work)', work);
      holds++;
      try {
        return work();
      } finally {
        holds--;
        drain();
      }
    },
    enqueue(delivery) {
      if (!delivery) requireArguments('enqueue(delivery)', delivery);
      queue.push(delivery);
      drain();
    },
  };
}
