import type { ServerPlatform } from '../platform.ts';
import { refusal } from '../refusal.ts';

/** A device that leaves this much unread is cut off. It catches up by pulling. */
const UNREAD_BYTES = 1024 * 1024;
const TOKEN_CHECK_INTERVAL = 60_000;
/**
 * A stream ends after about this many checks. Devices then spread over processes that were added,
 * and Hono's Node adapter lets go of the promise that it keeps for each chunk.
 */
const CHECKS_IN_A_LIFETIME = 60;

/** The body of one streamed reply. */
export interface Stream {
  readonly body: ReadableStream<Uint8Array>;
  end(): void;
}

/** A stream, from the side that writes it. */
export interface Outlet extends Stream {
  send(line: Uint8Array): void;
  /** Sends a line that comes once at the start. Many come at once, so they do not count as unread. */
  greet(line: Uint8Array): void;
}

/** Opens an outlet, which lasts as long as `stillAllowed` says so. */
export type OpenOutlet = (
  account: string,
  stillAllowed: () => Promise<boolean>,
  onEnd: () => void,
) => Outlet;

export function encodeLine(message: unknown): Uint8Array {
  return Buffer.from(`${JSON.stringify(message)}\n`);
}

export function createOutlets(perAccount: number, platform: ServerPlatform): OpenOutlet {
  const counts = new Map<string, number>();

  return (account, stillAllowed, onEnd) => {
    const count = counts.get(account) ?? 0;
    if (count >= perAccount) {
      throw refusal('sync-rate-limited', `An account may hold ${perAccount} streams at a time.`);
    }
    counts.set(account, count + 1);
    let controller: ReadableStreamDefaultController<Uint8Array>;
    let cancelCheck: () => void;
    let checksLeft = CHECKS_IN_A_LIFETIME * (0.5 + platform.random());
    let isOpen = true;
    let isGreeting = false;

    function leave(): boolean {
      if (!isOpen) return false;
      isOpen = false;
      cancelCheck();
      const left = (counts.get(account) ?? 1) - 1;
      if (left > 0) counts.set(account, left);
      else counts.delete(account);
      onEnd();
      return true;
    }

    function end(): void {
      if (leave()) controller.close();
    }

    function send(line: Uint8Array): void {
      if (!isOpen) return;
      if ((controller.desiredSize ?? 0) > 0) controller.enqueue(line);
      else end();
    }

    function checkLater(): void {
      cancelCheck = platform.setTimer(async () => {
        if (--checksLeft <= 0 || !(await stillAllowed().catch(() => false))) end();
        else if (isOpen) checkLater();
      }, TOKEN_CHECK_INTERVAL);
    }

    const body = new ReadableStream<Uint8Array>(
      { start: (given) => void (controller = given), cancel: () => void leave() },
      { highWaterMark: UNREAD_BYTES, size: (line) => (isGreeting ? 0 : line.length) },
    );
    checkLater();
    return {
      body,
      send,
      greet(line) {
        isGreeting = true;
        send(line);
        isGreeting = false;
      },
      end,
    };
  };
}
