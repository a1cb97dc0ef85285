import type { ServerPlatform } from './platform.ts';

/** A process that is restarted often still gets to its first turn. */
const FIRST_DELAY = 5 * 60_000;

/** Runs `work` again and again, one turn at a time. Returns how to stop. */
export function scheduleUpkeep(
  work: () => Promise<void>,
  interval: number,
  platform: ServerPlatform,
): () => void {
  let stopped = false;
  let cancel = platform.setTimer(turn, Math.min(interval, FIRST_DELAY));
  async function turn(): Promise<void> {
    await work();
    if (!stopped) cancel = platform.setTimer(turn, interval);
  }
  return () => {
    stopped = true;
    cancel();
  };
}
