/** Time and chance, as a store uses them. Tests and simulations pass their own. */
export interface Platform {
  /** The wall clock, in milliseconds since 1970. */
  now(): number;
  /** A number from 0 up to 1. */
  random(): number;
  /** Calls `callback` after a delay, and returns how to cancel that. */
  setTimer(callback: () => void, milliseconds: number): () => void;
  /** Lets the page or process do other work, between the slices of a long job. */
  pause(): Promise<void>;
  /**
   * Calls `callback` when the page has nothing to do, and returns how to cancel that. `hasTime` says
   * whether the page can spare a few more milliseconds. Without it, timers are used.
   */
  whenIdle?: ((callback: (hasTime: () => boolean) => void) => () => void) | undefined;
}

/** The milliseconds of an idle period that are left unused, as the last slice may run over. */
const MARGIN = 5;
/** The most milliseconds that are taken of one. Not every browser ends it for input that waits. */
const TURN = 20;

function whenIdle(callback: (hasTime: () => boolean) => void): () => void {
  const handle = requestIdleCallback((period) => {
    const spared = Math.max(MARGIN, period.timeRemaining() - TURN);
    callback(() => period.timeRemaining() > spared);
  });
  return () => cancelIdleCallback(handle);
}

/** The real clock, randomness and timers. */
export function systemPlatform(): Platform {
  return {
    now: () => Date.now(),
    random: () => (crypto.getRandomValues(new Uint32Array(1))[0] as number) / 2 ** 32,
    setTimer(callback, milliseconds) {
      const timer = setTimeout(callback, milliseconds);
      // Housekeeping must not keep a Node process alive.
      (timer as { unref?: () => void }).unref?.();
      return () => clearTimeout(timer);
    },
    // Unlike a timer, a message is neither clamped nor throttled in a hidden tab.
    pause: () =>
      new Promise((resolve) => {
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = () => resolve(port1.close());
        port2.postMessage(undefined);
      }),
    whenIdle: typeof requestIdleCallback === 'function' ? whenIdle : undefined,
  };
}
