import { RequestError } from '../failures.ts';
import type { SyncPlatform } from '../platform.ts';

const FIRST_DELAY = 400;
const LONGEST_DELAY = 15_000;
/** A page for maintenance often names an hour, however soon the server is back. */
export const LONGEST_RETRY_AFTER = 5 * 60_000;

/** Work on the network that is shared by all who ask for it, and tried again until it succeeds. */
export interface Job {
  /** Lets the job run by itself, or stops that. A run that has begun goes on. */
  enable(enabled: boolean): void;
  /** Asks for a run after the current one, or leaves it to a retry that is waiting. */
  request(): void;
  /** Ends the wait before a retry. */
  hurry(): void;
  /** Resolves with a run that begins after this call, enabled or not. */
  runNow(): Promise<void>;
  /** Starts the back-off afresh, for a run that works without ending. */
  succeeded(): void;
  /** Aborts the current run, and resolves when it has ended. */
  cancel(): Promise<void>;
}

/** The wait after so many failures. Chance spreads out the devices that lost a server together. */
function backOff(failures: number, error: unknown, chance: number): number {
  const delay = Math.min(FIRST_DELAY * 2 ** (failures - 1), LONGEST_DELAY);
  const asked = (error instanceof RequestError && error.retryAfter) || 0;
  return Math.min(asked, LONGEST_RETRY_AFTER) + (delay * (1 + chance)) / 2;
}

export function createJob(
  platform: SyncPlatform,
  run: (signal: AbortSignal) => Promise<void>,
): Job {
  let enabled = false;
  let requested = false;
  let failures = 0;
  let cancelWait: (() => void) | undefined;
  let current: { controller: AbortController; result: Promise<void> } | undefined;

  function endWait(): void {
    cancelWait = void cancelWait?.();
  }

  async function attempt(signal: AbortSignal): Promise<void> {
    // Whoever asked for the run finishes first.
    await undefined;
    requested = false;
    try {
      await run(signal);
      failures = 0;
    } catch (error) {
      if (signal.aborted) requested = true;
      else if (enabled)
        cancelWait = platform.setTimer(hurry, backOff(++failures, error, platform.random()));
      throw error;
    } finally {
      current = undefined;
      if (requested) request();
    }
  }

  function start(): Promise<void> {
    endWait();
    const controller = new AbortController();
    current = { controller, result: attempt(controller.signal) };
    return current.result;
  }

  function request(): void {
    requested = true;
    if (enabled && !current && !cancelWait) start().catch(() => {});
  }

  function hurry(): void {
    if (!cancelWait) return;
    endWait();
    request();
  }

  return {
    enable(next) {
      if (enabled === next) return;
      enabled = next;
      failures = 0;
      endWait();
      request();
    },
    request,
    hurry,
    async runNow() {
      await current?.result.catch(() => {});
      await (current?.result ?? start());
    },
    succeeded: () => void (failures = 0),
    async cancel() {
      current?.controller.abort();
      await current?.result.catch(() => {});
    },
  };
}
