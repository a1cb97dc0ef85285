import type { KeelsonError } from '@keelson/errors';
import { reportUnhandled, type OnError } from '@keelson/live';
import { hasCode } from '../failures.ts';

/** What goes wrong for every store of a connection at once. */
const COMMON = [
  'sync-unauthorized',
  'sync-token-failed',
  'sync-bad-reply',
  'sync-rate-limited',
  'sync-server-failed',
  'sync-version-unsupported',
];

/** Passes errors on to the app, so that fifty stores with one bad token make one report. */
export interface Reporter {
  report(error: unknown, space?: string): void;
  /** Says that a request has worked. */
  recovered(): void;
}

export function createReporter(onError: OnError): Reporter {
  const reported = new Set<string>();
  return {
    report(error, space) {
      if (hasCode(error, 'sync-offline', 'sync-stopped')) return;
      if (hasCode(error, ...COMMON)) {
        if (reported.has(error.code)) return;
        reported.add(error.code);
      } else if (space && error instanceof Error) {
        (error as KeelsonError & { space?: string }).space ??= space;
      }
      try {
        onError(error);
      } catch (thrown) {
        reportUnhandled(thrown);
      }
    },
    recovered: () => reported.clear(),
  };
}
