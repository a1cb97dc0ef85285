import { base36, later, NEVER, raise, type Clock, type ClockSource } from '../changes/clock.ts';

/** Gives the clocks of one transaction. Nearly all of its writes share the first. */
export class Stamper {
  private base: Clock | undefined;
  private current: Clock | undefined;
  private step = 0;
  private greatestRaised: Clock = NEVER;
  private readonly reserved = new Set<Clock>();
  /** The raised clocks that writes may share, and that therefore cannot be reserved. */
  private readonly shared = new Set<Clock>();
  /** By the rival's millisecond, so that many writes need not each search for a free clock. */
  private readonly lastRaisedAt = new Map<string, Clock>();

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
    this.shared.add(raised);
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

  /** One that no other write gets, and that loses to all that was written any later than `rival`. */
  reserveJustAfter(rival: Clock): Clock {
    const time = rival.slice(0, 9);
    let clock = raise(this.clock, later(rival, this.lastRaisedAt.get(time) ?? NEVER));
    while (this.reserved.has(clock) || this.shared.has(clock)) clock = raise(this.clock, clock);
    this.lastRaisedAt.set(time, clock);
    this.reserved.add(clock);
    return clock;
  }

  private advance(): void {
    this.current = (this.base ?? this.clock) + base36(++this.step, 5);
  }
}
