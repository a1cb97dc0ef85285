import type { OnError } from '@keelson/live';
import type { Platform } from '../platform.ts';
import { codeOf } from '../storage/failures.ts';
import { backOff } from './back-off.ts';
import type { Journal } from './journal.ts';

const RETRY = { first: 250, last: 30_000 };

/** Keeps a tab level with the journal in the background. */
export interface Follower {
  /** Says that the journal may have moved. Before `start`, that is remembered. */
  nudge(): void;
  start(): void;
  stop(): void;
}

export function createFollower(journal: Journal, platform: Platform, onError: OnError): Follower {
  let running = false;
  let missed = false;
  let failures = 0;
  let reported: unknown;
  let cancelRetry: (() => void) | undefined;

  function succeeded(): void {
    failures = 0;
    reported = undefined;
  }

  function failed(error: unknown): void {
    if (!running) return;
    const code = codeOf(error);
    const mayPass = code === 'storage-unavailable' || code === 'storage-locked';
    // A failure that the first retry mends is not worth a dialog.
    if (code !== reported && (!mayPass || failures > 0)) {
      reported = code;
      onError(error);
    }
    if (!mayPass || cancelRetry) return;
    cancelRetry = platform.setTimer(nudge, backOff(++failures, RETRY));
  }

  function nudge(): void {
    cancelRetry?.();
    cancelRetry = undefined;
    if (running) journal.catchUp().then(succeeded, failed);
    else missed = true;
  }

  return {
    nudge,
    start() {
      running = true;
      if (missed) nudge();
    },
    stop() {
      running = false;
      cancelRetry?.();
    },
  };
}
