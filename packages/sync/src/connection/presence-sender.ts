import { KeelsonError } from '@keelson/errors';
import { deepEqual } from '@keelson/live';
import { encodeJson } from '../network/bytes.ts';
import { createJob } from '../network/job.ts';
import { EVENT_LIMITS, type OwnPresence } from '../protocol/events.ts';
import type { Route } from '../tabs/shared-stream.ts';

/** The time between two updates. A large one counts as several towards the server's rate. */
const PACE = { least: 100, forEach4KiB: 50 };

/** A state that a sync has set, and when. */
export interface OwnState extends OwnPresence {
  readonly at: number;
}

/** Keeps the server's copy of the device's states current, from the tab that holds the stream. */
export interface PresenceSender {
  set(states: readonly OwnPresence[]): void;
  /** Gives the states for the request that opens a stream. */
  opening(): readonly OwnPresence[];
  opened(stream: string): void;
  /** Sends the states although they have not changed. */
  repeat(): void;
  close(): Promise<void>;
}

export function tooLarge(fault: string): KeelsonError {
  const remedy = 'Keep ids and positions in presence, and everything else in the store.';
  return new KeelsonError('sync-presence-too-large', `${fault} ${remedy}`);
}

/** The states of all tabs, the latest first, as far as one stream can carry them. */
export function statesOf(all: readonly OwnState[]): {
  states: OwnPresence[];
  excess?: KeelsonError;
} {
  const states: OwnPresence[] = [];
  let bytes = 0;
  for (const { space, peer, state } of [...all].reverse().sort((a, b) => b.at - a.at)) {
    bytes += encodeJson({ space, peer, state }).length + 1;
    if (bytes >= EVENT_LIMITS.presenceBytes || states.length === EVENT_LIMITS.states) {
      const excess = tooLarge(
        `A device has at most ${EVENT_LIMITS.states} states of presence, with ` +
          `${EVENT_LIMITS.presenceBytes} bytes in all, so its oldest are not shown.`,
      );
      return { states, excess };
    }
    states.push({ space, peer, state });
  }
  return { states };
}

export function createPresenceSender({ transport, platform }: Route): PresenceSender {
  let states: readonly OwnPresence[] = [];
  let sent: readonly OwnPresence[] | undefined;
  let stream: string | undefined;
  let serial = 0;
  let cancelPause: (() => void) | undefined;

  const job = createJob(platform, async (signal) => {
    if (!stream || cancelPause || deepEqual(states, sent)) return;
    const body = encodeJson({ stream, serial: ++serial, presence: (sent = states) });
    const cost = Math.ceil(body.length / EVENT_LIMITS.stateBytes) * PACE.forEach4KiB;
    cancelPause = platform.setTimer(endPause, Math.max(cost, PACE.least));
    const call = { method: 'POST', path: 'presence', account: null, body, signal } as const;
    await transport
      .send(call, () => {})
      .catch((error: unknown) => {
        if (!signal.aborted) sent = undefined;
        throw error;
      });
  });

  function endPause(): void {
    cancelPause = undefined;
    job.request();
  }

  function close(): Promise<void> {
    stream = undefined;
    cancelPause = void cancelPause?.();
    job.enable(false);
    return job.cancel();
  }

  return {
    set(next) {
      states = next;
      job.request();
    },
    opening: () => (void close(), (sent = states)),
    opened(id) {
      [stream, serial] = [id, 0];
      job.enable(true);
    },
    repeat() {
      sent = undefined;
      job.request();
    },
    close,
  };
}
