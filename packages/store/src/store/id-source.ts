import { base36, clampTime } from '../changes/clock.ts';
import type { Platform } from '../platform.ts';

const COUNTER_END = 36 ** 3;

/** Ten random digits in base 36, which tell one open store from every other. */
export function createReplicaId(platform: Platform): string {
  const half = (): string => base36(Math.floor(platform.random() * 36 ** 5), 5);
  return half() + half();
}

/** Makes ids that rise, so that records made in the same millisecond list in the order made. */
export function createIdSource(replicaId: string): (now: number) => string {
  let time = 0;
  let counter = 0;
  return (now) => {
    if (clampTime(now) > time) [time, counter] = [clampTime(now), 0];
    else if (++counter === COUNTER_END) [time, counter] = [time + 1, 0];
    return [base36(time, 9), base36(counter, 3), replicaId].join('');
  };
}
