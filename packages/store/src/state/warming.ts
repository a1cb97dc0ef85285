import type { Platform } from '../platform.ts';
import type { TrackedDatabase } from './tracked-database.ts';

/** How long nothing must be written or asked for, before warming goes on, in milliseconds. */
const REST = 150;
/** Fewer edits than this leave too little to prepare to be worth a timer. */
const MANY_EDITS = 1000;

/** Lets a controller prepare for later queries, a slice at a time, while the store is not in use. */
export class Warming {
  private cancel: (() => void) | undefined;
  private edits = 0;

  constructor(
    private readonly tracked: TrackedDatabase,
    private readonly platform: Platform,
    /** Its count rises while someone scrolls or types, whose frames have no time to spare. */
    private readonly queries: { readonly asked: number },
  ) {
    tracked.onEnd = (edits) => {
      this.edits += edits;
      if (this.edits >= MANY_EDITS) this.start();
    };
  }

  /** Starts after a rest, and ends when the controller has nothing left to do. */
  start(): void {
    if (this.cancel) return;
    this.edits = 0;
    this.schedule((step) => this.platform.setTimer(step, REST));
  }

  stop(): void {
    this.cancel?.();
  }

  private schedule(wait: (step: (hasTime?: () => boolean) => void) => () => void): void {
    const { platform, tracked } = this;
    const { database, revisions } = tracked;
    if (!database.warm) return;
    const use = (): string => [this.queries.asked, ...revisions].join();
    const seen = use();
    this.cancel = wait((hasTime) => {
      this.cancel = undefined;
      if (use() !== seen) return this.start();
      do if (!database.warm?.()) return;
      while (hasTime?.());
      this.schedule((step) => platform.whenIdle?.(step) ?? platform.setTimer(step, 0));
    });
  }
}
