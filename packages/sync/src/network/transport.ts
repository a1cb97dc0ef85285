import { KeelsonError } from '@keelson/errors';
import {
  hasCode,
  messageOf,
  offline,
  RequestError,
  throwIfAborted,
  timedOut,
} from '../failures.ts';
import type { SyncPlatform } from '../platform.ts';
import { encodePoint } from '../protocol/headers.ts';
import { HEADERS, PROTOCOL_VERSION, type Point } from '../protocol/messages.ts';
import type { SyncToken } from '../sync.ts';
import { isCutOff, isStreamed, readBody, SILENCE } from './body.ts';
import type { Bytes } from './bytes.ts';
import { createCredentials } from './credentials.ts';
import { badReply, refusalOf, REPEATABLE } from './refusals.ts';
import { createWatchdog, type Watchdog } from './watchdog.ts';

/** Where `fetch` tells nothing of a transfer's progress, it gets the time that 5 kB/s takes. */
const BYTES_PER_MILLISECOND = 5;
/** The status of a refusal is known, so its body is worth only a short wait. */
const REFUSAL = { time: 5000, bytes: 1024 * 1024 };
/** No engine can parse more JSON than this. */
const REPLY_BYTES = 2 ** 29;
const MOST_POOLED = 16;
const RATE_LIMIT = { leastWait: 1000, patience: 10_000 };

export interface Call {
  readonly method: 'GET' | 'POST' | 'PUT';
  readonly path: string;
  /** The account that the store belongs to, and the latest point that it was told of. */
  readonly account: string | null;
  readonly seen?: Point | null;
  readonly signal: AbortSignal;
  readonly body?: Bytes;
  /** How many bytes the server has to work through or send, when they are not in `body`. */
  readonly size?: number;
  /** Takes the reply line by line, instead of at the end. */
  readonly onLine?: (line: Uint8Array) => void;
}

/** The way to one server, with one token. */
export interface Transport {
  /** Makes one call of the protocol, and decodes its reply. It throws only `sync-…` errors. */
  send<T>(call: Call, decode: Decode<T>): Promise<T>;
  /** `false` once a reply has shown that this platform's `fetch` cannot stream. */
  canStream(): boolean;
}

type Decode<T> = (reply: Bytes, contentType: string) => T;

/** Node keeps many connections alive, and finds out one at a time that a restart has closed them. */
function isStaleSocket(error: unknown): boolean {
  type Cause = { code?: string; socket?: { bytesRead?: number } } | undefined;
  const cause = messageOf(error) === 'fetch failed' ? ((error as Error).cause as Cause) : undefined;
  return cause?.code === 'UND_ERR_SOCKET' && Boolean(cause.socket?.bytesRead);
}

export function createTransport(base: string, token: SyncToken, platform: SyncPlatform): Transport {
  const credentials = createCredentials(token, platform.online);
  let streams = true;
  let timeOuts = 0;

  function timeFor({ method, body, size = body?.length ?? 0 }: Call): number {
    const transfer = size / BYTES_PER_MILLISECOND;
    // Without streams, a slow reply looks like a silent one, so each time-out lengthens the next.
    if (!streams) return SILENCE * Math.min(1 + timeOuts, 6) + transfer;
    return SILENCE + (method === 'GET' ? 0 : Math.min(transfer, 5 * SILENCE));
  }

  function request(call: Call, authorization: string, signal: AbortSignal): Promise<Response> {
    const { method, path, account, seen, body } = call;
    const headers: Record<string, string> = { authorization };
    if (body) headers['content-type'] = 'application/octet-stream';
    if (account) headers[HEADERS.account] = account;
    if (seen) headers[HEADERS.seen] = encodePoint(seen);
    // Only blobs are read with GET. When connections run short, the browser lets a push go first.
    const priority = method === 'GET' ? 'low' : 'high';
    const url = `${base}/v${PROTOCOL_VERSION}/${path}`;
    return platform.fetch(url, { method, headers, body, signal, priority });
  }

  async function exchange<T>(
    call: Call,
    decode: Decode<T>,
    authorization: string,
    watchdog: Watchdog,
  ): Promise<T> {
    watchdog.allow(timeFor(call));
    const reply = request(call, authorization, watchdog.signal);
    const response = await watchdog.guard(reply).catch((error: unknown) => {
      // A `fetch` that ignores its signal may still answer, and would hold the connection.
      reply.then(({ body }) => body?.cancel()).catch(() => {});
      throw error;
    });
    if (!response.ok) {
      watchdog.allow(REFUSAL.time);
      const body = await readBody(response, watchdog, { limit: REFUSAL.bytes }).catch(() => {});
      throw refusalOf(base, response, body && !isCutOff(body) ? body : undefined, platform.now());
    }
    if (response.status === 200) streams = isStreamed(response);
    watchdog.allow(streams ? SILENCE : timeFor(call));
    const { onLine, size = 0 } = call;
    const limit = onLine ? Infinity : REPLY_BYTES + size;
    const body = await readBody(response, watchdog, { limit, onLine });
    try {
      return decode(body, response.headers?.get('content-type') ?? '');
    } catch (cause) {
      if (isCutOff(body)) throw offline('its reply was cut off', cause);
      throw badReply(base, 'is not in the sync protocol', cause);
    }
  }

  /** Runs one attempt under a watchdog of its own, and lets go of its connection if it fails. */
  async function watched<T>(call: Call, step: (watchdog: Watchdog) => Promise<T>): Promise<T> {
    throwIfAborted(call.signal);
    const watchdog = createWatchdog(platform, call.signal);
    let abort = true;
    try {
      const result = await step(watchdog);
      abort = false;
      return result;
    } finally {
      watchdog.end({ abort });
    }
  }

  function wait(call: Call, milliseconds: number): Promise<void> {
    return watched(call, (watchdog) => {
      let cancel: () => void;
      const over = new Promise<void>((done) => (cancel = platform.setTimer(done, milliseconds)));
      return watchdog.guard(over).finally(() => cancel());
    });
  }

  /** Every call can be repeated safely, so the faults that pass at once are mended here. */
  async function send<T>(call: Call, decode: Decode<T>): Promise<T> {
    const left = {
      tokens: 1,
      sockets: call.onLine ? 0 : 1,
      pooled: MOST_POOLED,
      patience: RATE_LIMIT.patience,
    };
    for (;;) {
      throwIfAborted(call.signal);
      const header = credentials.header();
      try {
        const result = await watched(call, async (watchdog) => {
          watchdog.allow(SILENCE);
          const authorization = await watchdog.guard(header).catch((error: unknown) => {
            if (timedOut(error)) credentials.discard(header);
            throw error;
          });
          return exchange(call, decode, authorization, watchdog);
        });
        timeOuts = 0;
        return result;
      } catch (error) {
        const { status = 0, retryAfter = 0 } = error instanceof RequestError ? error : {};
        if (timedOut(error)) timeOuts++;
        if (hasCode(error, 'sync-unauthorized')) {
          if (!credentials.discard(header) || left.tokens-- === 0) throw error;
        } else if (hasCode(error, 'sync-rate-limited')) {
          const delay = Math.max(retryAfter, RATE_LIMIT.leastWait);
          if ((left.patience -= delay) < 0) throw error;
          await wait(call, delay);
        } else if (error instanceof KeelsonError) {
          if (!REPEATABLE.includes(status) || retryAfter || left.sockets-- === 0) throw error;
        } else if (isStaleSocket(error) && left.pooled-- > 0) {
          continue;
        } else if (left.sockets-- === 0) {
          // The first failure may only be a kept-alive connection that the server has closed.
          throw offline(messageOf(error), error);
        }
      }
    }
  }

  return { send, canStream: () => streams };
}
