import { base36, later, NEVER, raise, type Clock, type ClockSource } from '../changes/clock.ts';

/** Gives the clocks of one transaction. Nearly all of its writes share the first. */
export class Stamper {
  private base: Clock | undefined;
  private current: Clock | undefined;
  private step = 0;
  private greatestRaised: Clock = NEVER;
  private readonly reserved = new Set<Clock>();

  constructor(private readonly clocks: ClockSource) {}

  /** The transaction's own clock. */
  get clock(): Clock {
    return (this.current ??= this.base = this.clocks.tick());
  }

  /** A clock for a write that must win over `rival`. */
  after(rival: Clock): Clock {
    if (rival === this.clock) this.advance();
    if (rival < this.clock) return this.clock;
    let raised = raise(this.clock, rival);
    while (this.reserved.has(raised)) raised = raise(this.clock, raised);
    this.greatestRaised = later(this.greatestRaised, raised);
    return raised;
  }

  /** The same, but one that no other write gets, and never the first. */
  reserve(rival: Clock): Clock {
    this.advance();
    const clock = this.after(rival < this.clock ? rival : later(rival, this.greatestRaised));
    this.reserved.add(clock);
    this.advance();
    return clock;
  }

  private advance(): void {
    this.current = (this.base ?? this.clock) + base36(++this.step, 5);
  }
}
