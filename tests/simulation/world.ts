interface Event {
  readonly at: number;
  callback: (() => void) | undefined;
}

/** Sets a timer, and returns how to cancel it. */
export type SetTimer = (callback: () => void, milliseconds: number) => () => void;

const START = Date.UTC(2030, 0, 1);

/** Time and chance. Nothing happens in a run that does not follow from its seed. */
export class World {
  now = START;
  /** While it is on, storages and the network misbehave. */
  stormy = true;
  /** How often each thing of note has happened. */
  readonly tally: Record<string, number> = {};
  /** Faults that were noticed where they could not be thrown. */
  readonly violations: unknown[] = [];
  /** What the users did and what befell them, for the reader of a failure. */
  readonly trace: string[] = [];
  /** The next event is the last. */
  private readonly events: Event[] = [];
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul(seed, 0x9e3779b1);
  }

  /** Mulberry32. */
  readonly random = (): number => {
    this.state = (this.state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 15), this.state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };

  readonly setTimer: SetTimer = (callback, milliseconds) => {
    const event: Event = { at: this.now + Math.ceil(milliseconds), callback };
    this.events.splice(this.events.findLastIndex(({ at }) => at > event.at) + 1, 0, event);
    return () => (event.callback = undefined);
  };

  below(end: number): number {
    return Math.floor(this.random() * end);
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)] as T;
  }

  note(name: string): void {
    this.tally[name] = (this.tally[name] ?? 0) + 1;
  }

  log(line: string): void {
    this.trace.push(`${((this.now - START) / 1000).toFixed(3).padStart(8)} s  ${line}`);
  }

  /** Whether a fault strikes now. */
  strikes(name: string, chance: number): boolean {
    const struck = this.stormy && this.random() < chance;
    if (struck) this.note(name);
    return struck;
  }

  /** Lets time pass, with every promise settled between two events. */
  async pass(milliseconds: number, isDone = (): boolean => false): Promise<void> {
    const end = this.now + milliseconds;
    for (;;) {
      await new Promise(setImmediate);
      if (this.violations.length > 0) throw this.violations[0];
      if (isDone()) return;
      while (this.events.length > 0 && !this.events.at(-1)?.callback) this.events.pop();
      const next = this.events.at(-1);
      if (!next || next.at > end) break;
      this.events.pop();
      this.now = next.at;
      next.callback?.();
    }
    this.now = end;
  }

  /** Lets time pass until some work is done. */
  async finish<T>(name: string, work: Promise<T>): Promise<T> {
    let isDone = false;
    const done = (): boolean => (isDone = true);
    work.then(done, done);
    await this.pass(600_000, () => isDone);
    if (!isDone) throw new Error(`${name} never ended.`);
    return work;
  }
}

/** The life of a tab. What it waits for comes late while it is frozen, and never once it is dead. */
export class Life {
  isDead = false;
  frozenUntil = 0;

  constructor(
    private readonly world: World,
    private readonly name: string,
  ) {}

  end(): void {
    if (!this.isDead) this.world.log(`${this.name}: dies`);
    this.isDead = true;
  }

  readonly setTimer: SetTimer = (callback, milliseconds) => {
    const fire = (): void => {
      const frozenFor = this.frozenUntil - this.world.now;
      if (frozenFor > 0) cancel = this.world.setTimer(fire, frozenFor);
      else if (!this.isDead) callback();
    };
    let cancel = this.world.setTimer(fire, milliseconds);
    return () => cancel();
  };

  sleep(milliseconds: number): Promise<void> {
    return new Promise((resolve) => this.setTimer(resolve, milliseconds));
  }
}
