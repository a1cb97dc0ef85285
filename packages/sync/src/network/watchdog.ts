import { offline, type RequestError } from '../failures.ts';
import type { SyncPlatform } from '../platform.ts';

/** Ends a request when its time is up, or when its job is cancelled. */
export interface Watchdog {
  readonly signal: AbortSignal;
  /** Gives the request so much time from now on. */
  allow(milliseconds: number): void;
  /** Awaits one step of the request. It rejects on time even if the step ignores the signal. */
  guard<T>(step: Promise<T>): Promise<T>;
  /** Lets go of the timer and the job, and with `abort`, of the connection. */
  end(options: { abort: boolean }): void;
}

export function createWatchdog(platform: SyncPlatform, job: AbortSignal): Watchdog {
  const controller = new AbortController();
  // Kept here, as React Native's signals drop their reason.
  let failure: RequestError | undefined;
  let rejectStep: ((error: RequestError) => void) | undefined;
  let cancelTimer: (() => void) | undefined;

  function fail(error: RequestError): void {
    failure ??= error;
    rejectStep?.(failure);
    controller.abort();
  }
  const interrupt = (): void => fail(offline('the request was interrupted'));
  const timeOut = (): void =>
    fail(Object.assign(offline('it did not answer in time'), { timedOut: true }));
  if (job.aborted) interrupt();
  job.addEventListener('abort', interrupt);

  return {
    signal: controller.signal,
    allow(milliseconds) {
      cancelTimer?.();
      cancelTimer = platform.setTimer(timeOut, milliseconds);
    },
    guard: (step) =>
      new Promise((resolve, reject) => {
        rejectStep = reject;
        if (failure) reject(failure);
        Promise.resolve(step).then(resolve, reject);
      }),
    end({ abort }) {
      cancelTimer?.();
      job.removeEventListener('abort', interrupt);
      if (abort) controller.abort();
    },
  };
}
