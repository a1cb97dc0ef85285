import { requireArguments } from '@keelson/live';

/**
 * When a write was made, and by whom, in base 36: nine digits of milliseconds, four of a counter
 * and ten of the replica id. Five more order the writes of one transaction that would otherwise
 * tie. A later clock is the greater string.
 *
 * A write that replaces one with a later clock is *raised* above it. It keeps that clock's nine
 * digits of milliseconds, and goes on with `z`, its own milliseconds, two digits of its counter, six
 * of its replica id and one for the order in its transaction. So the writes that replace one value
 * from the future are in order of their real times, and no other write is moved.
 */
export type Clock = string;

/** Stands where nothing was written yet. It is less than every clock. */
export const NEVER: Clock = '';

/** The clock of a default, which loses to everything else. Format 1 also has sample data here. */
export const ZERO_CLOCK: Clock = '0'.repeat(23);

/** The clock of sample data, which loses to every real write. */
export const SEED_CLOCK: Clock = `${ZERO_CLOCK}00001`;

/** How many digits at the start of a replica id stand for its device. */
export const DEVICE_DIGITS = 3;

/** No counter starts with this digit, which marks a raised clock. */
const RAISED = 'z';
const COUNTER_END = 35 * 36 ** 3;
/** The year 5186, which leaves room to raise a clock. */
const LAST_MILLISECOND = parseInt('zz0000000', 36) - 1;
/** A wall clock that goes back by more milliseconds than this was wrong, and has been set right. */
const SMALL_STEP_BACK = 10_000;

/** Tells a well-formed clock from anything else. */
export function isClock(value: unknown): value is Clock {
  return typeof value === 'string' && /^[0-9a-z]{23}([0-9a-z]{5})?$/.test(value);
}

/** Whether a user chose what was written at a clock, unlike a default or sample data. */
export function isChosen(clock: Clock): boolean {
  return clock > SEED_CLOCK;
}

export function base36(value: number, width: number): string {
  return value.toString(36).padStart(width, '0');
}

/** A wall-clock reading, held to what nine digits can say. */
export function clampTime(milliseconds: number): number {
  return Math.min(Math.max(Math.floor(milliseconds) || 0, 0), LAST_MILLISECOND);
}

export function later(a: Clock, b: Clock): Clock {
  return a > b ? a : b;
}

function isRaised(clock: Clock): boolean {
  return clock.length > 23 && clock[9] === RAISED;
}

/** Names the open store that wrote at a clock. Its first digits stand for the device. */
export function writerOf(clock: Clock): string {
  return isRaised(clock) ? clock.slice(21, 27) : clock.slice(13, 19);
}

/** What all the clocks of one transaction share. */
export function transactionOf(clock: Clock): string {
  if (!clock) requireArguments('transactionOf(clock)', clock);
  return isRaised(clock) ? clock.slice(10, 27) : clock.slice(0, 9) + clock.slice(11, 19);
}

/** A clock of the transaction of `own`, just after `rival`. Nothing comes after the very last. */
export function raise(own: Clock, rival: Clock): Clock {
  const time = rival.slice(0, 9);
  const name = RAISED + transactionOf(own);
  const step = rival.startsWith(time + name) ? parseInt(rival.slice(27), 36) + 1 : 0;
  const raised = time + name + base36(step % 36, 1);
  return raised > rival ? raised : `${base36(parseInt(time, 36) + 1, 9).slice(-9)}${name}0`;
}

/** The clocks of one open store. They follow its own wall clock, and no other device's. */
export class ClockSource {
  private time = -1;
  private counter = 0;
  /** A store that outlives a wipe belongs to the storage that follows, too. */
  private readonly devices = new Set<string>();

  constructor(
    public replicaId: string,
    readonly now: () => number,
  ) {}

  /** Joins the other stores of a storage. The first that it joins gives its own id's first digits. */
  joinDevice(storageId: string): void {
    let hash = 0;
    for (const digit of storageId) hash = (hash * 1_000_003 + digit.charCodeAt(0)) % 2_147_483_647;
    const device = base36(hash % 36 ** DEVICE_DIGITS, DEVICE_DIGITS);
    if (this.devices.size === 0) this.replicaId = device + this.replicaId.slice(DEVICE_DIGITS);
    this.devices.add(device);
  }

  /** The clock of a new transaction. */
  tick(): Clock {
    const now = clampTime(this.now());
    if (now > this.time || now < this.time - SMALL_STEP_BACK) [this.time, this.counter] = [now, 0];
    else if (++this.counter === COUNTER_END) [this.time, this.counter] = [this.time + 1, 0];
    return base36(this.time, 9) + base36(this.counter, 4) + this.replicaId;
  }

  /** Whether this open store wrote at a clock. */
  isOwn(clock: Clock): boolean {
    const writer = isRaised(clock) ? writerOf(clock) : clock.slice(13, 23);
    return isChosen(clock) && this.replicaId.startsWith(writer);
  }

  /** Whether any store of this device, open or closed, wrote at a clock. */
  isOfDevice(clock: Clock): boolean {
    const device = writerOf(clock).slice(0, DEVICE_DIGITS);
    return isChosen(clock) && (this.replicaId.startsWith(device) || this.devices.has(device));
  }
}
