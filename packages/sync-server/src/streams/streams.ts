import { PROTOCOL_LIMITS, samePoint, type Frame, type Point } from '@keelson/sync/protocol';
import type { OwnFrame } from '../database/database.ts';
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

/** The open streams of this process. */
export interface Streams {
  /** Opens a stream of frames, which lasts as long as `stillAllowed` says so. */
  open(account: string, stillAllowed: () => Promise<boolean>): ReadableStream<Uint8Array>;
  /** Tells the streams of an account, or of all accounts, what is new. */
  wake(account: string | undefined, frame?: OwnFrame): void;
  close(): void;
}

interface Listener {
  greeted: boolean;
  send(line: Uint8Array): void;
  end(): void;
}

/** The streams of one account. They share each read of the database and each encoded frame. */
interface Audience {
  readonly account: string;
  readonly listeners: Set<Listener>;
  head?: Point;
  reading: boolean;
  stale: boolean;
  heartbeatDue: boolean;
  cancelHeartbeat?: () => void;
}

interface Settings {
  readonly readFrame: (account: string, from: Point | undefined) => Promise<Frame>;
  readonly perAccount: number;
  readonly platform: ServerPlatform;
  readonly onError: (error: unknown) => void;
}

export function createStreams({ readFrame, perAccount, platform, onError }: Settings): Streams {
  const audiences = new Map<string, Audience>();
  let closed = false;

  function broadcast(audience: Audience, frame: Frame): void {
    const forAll = audience.heartbeatDue || !audience.head || !samePoint(audience.head, frame.to);
    audience.head = frame.to;
    audience.heartbeatDue = false;
    const line = Buffer.from(`${JSON.stringify(frame)}\n`);
    for (const listener of audience.listeners) {
      if (forAll || !listener.greeted) listener.send(line);
    }
    if (!forAll || audience.listeners.size === 0) return;
    // A heartbeat reads the head, so it also finds a restore, or a commit that nobody announced.
    audience.cancelHeartbeat?.();
    audience.cancelHeartbeat = platform.setTimer(() => {
      audience.heartbeatDue = true;
      void refresh(audience);
    }, PROTOCOL_LIMITS.heartbeat);
  }

  async function refresh(audience: Audience): Promise<void> {
    audience.stale = true;
    if (audience.reading) return;
    audience.reading = true;
    try {
      while (audience.stale && audience.listeners.size > 0) {
        audience.stale = false;
        broadcast(audience, await readFrame(audience.account, audience.head));
      }
    } catch (error) {
      if (!closed) onError(error);
      for (const listener of audience.listeners) listener.end();
    } finally {
      audience.reading = false;
    }
  }

  /** A frame that leads on from where the streams stand saves the read. */
  function tell(audience: Audience, frame: Frame | undefined): void {
    const { head, reading } = audience;
    if (frame && head && !reading && samePoint(frame.from, head)) broadcast(audience, frame);
    else void refresh(audience);
  }

  function audienceOf(account: string): Audience {
    let audience = audiences.get(account);
    if (!audience) {
      audience = {
        account,
        listeners: new Set(),
        reading: false,
        stale: false,
        heartbeatDue: false,
      };
      audiences.set(account, audience);
    }
    return audience;
  }

  function open(account: string, stillAllowed: () => Promise<boolean>): ReadableStream<Uint8Array> {
    if (closed) throw refusal('sync-unavailable', 'The server is stopping.');
    const audience = audienceOf(account);
    if (audience.listeners.size >= perAccount) {
      throw refusal('sync-rate-limited', `An account may hold ${perAccount} streams at a time.`);
    }
    let controller: ReadableStreamDefaultController<Uint8Array>;
    let cancelCheck: () => void;
    let checksLeft = CHECKS_IN_A_LIFETIME * (0.5 + platform.random());

    function leave(): boolean {
      if (!audience.listeners.delete(listener)) return false;
      cancelCheck();
      if (audience.listeners.size === 0) {
        audience.cancelHeartbeat?.();
        audiences.delete(account);
      }
      return true;
    }

    function checkLater(): void {
      cancelCheck = platform.setTimer(async () => {
        if (--checksLeft <= 0 || !(await stillAllowed().catch(() => false))) listener.end();
        else if (audience.listeners.has(listener)) checkLater();
      }, TOKEN_CHECK_INTERVAL);
    }

    const listener: Listener = {
      greeted: false,
      send(line) {
        listener.greeted = true;
        if ((controller.desiredSize ?? 0) > 0) controller.enqueue(line);
        else listener.end();
      },
      end() {
        if (leave()) controller.close();
      },
    };
    const stream = new ReadableStream<Uint8Array>(
      { start: (given) => void (controller = given), cancel: () => void leave() },
      { highWaterMark: UNREAD_BYTES, size: (line) => line.length },
    );
    audience.listeners.add(listener);
    checkLater();
    void refresh(audience);
    return stream;
  }

  return {
    open,
    wake(account, frame) {
      const woken = account === undefined ? [...audiences.values()] : [audiences.get(account)];
      for (const audience of woken) if (audience) tell(audience, frame?.());
    },
    close() {
      closed = true;
      for (const { listeners } of audiences.values()) {
        for (const listener of listeners) listener.end();
      }
    },
  };
}
