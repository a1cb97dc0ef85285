import { randomInt } from 'node:crypto';

/** Time and chance, as the server uses them. Tests and simulations pass their own. */
export interface ServerPlatform {
  /** The wall clock, in milliseconds since 1970. */
  now(): number;
  /** A number from 0 up to 1. */
  random(): number;
  /** Calls `callback` after a delay, and returns how to cancel that. */
  setTimer(callback: () => void, milliseconds: number): () => void;
}

export function systemPlatform(): ServerPlatform {
  return {
    now: () => Date.now(),
    random: () => randomInt(2 ** 32) / 2 ** 32,
    setTimer(callback, milliseconds) {
      const timer = setTimeout(callback, milliseconds).unref();
      return () => clearTimeout(timer);
    },
  };
}
