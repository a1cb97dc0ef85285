import type { ServerResponse } from 'node:http';
import {
  decodePresenceUpdate,
  decodeSubscription,
  EVENT_LIMITS,
  type OwnPresence,
} from '@keelson/sync/protocol';
import { Hono, type Context } from 'hono';
import type { Presence } from '../presence/presence.ts';
import { refusal, tooLarge } from '../refusal.ts';
import type { Settings } from '../settings.ts';
import type { Stream } from '../streams/outlets.ts';
import type { Streams } from '../streams/streams.ts';
import { readBytes } from './bodies.ts';
import { callerOfLog, type Gated } from './gate.ts';
import { createRateLimit } from './rate-limit.ts';

const STREAMED = { 'content-type': 'application/x-ndjson', 'x-accel-buffering': 'no' };
/** Room for the largest subscription that the protocol allows. */
const BODY_BYTES = 512 * 1024;

/** Hono's Node adapter does not cancel a body whose client hung up before the reply began. */
function streamed(context: Context, { body, end }: Stream): Response {
  const { outgoing } = (context.env ?? {}) as { outgoing?: ServerResponse };
  if (outgoing?.destroyed) end();
  else outgoing?.once('close', end);
  return context.body(body, 200, STREAMED);
}

function sizeOf({ state }: OwnPresence): number {
  try {
    return Buffer.byteLength(JSON.stringify(state));
  } catch {
    // It is nested too deeply to be encoded.
    return Infinity;
  }
}

/**
 * The streams and presence, for requests that have passed the gate. Streams are opened with POST,
 * because a browser queues equal GET requests behind its cache, and a proxy may keep one.
 */
export function streamRoutes(
  streams: Streams,
  presence: Presence,
  { limits, platform }: Settings,
): Hono<Gated> {
  const routes = new Hono<Gated>();
  const withinRate = createRateLimit(limits.presencePerSecond, platform.now);

  function charge(account: string, states: readonly OwnPresence[]): void {
    const { stateBytes, presenceBytes } = EVENT_LIMITS;
    const sizes = states.map(sizeOf);
    const bytes = sizes.reduce((sum, size) => sum + size, 0);
    if (sizes.some((size) => size > stateBytes)) throw tooLarge('A state of presence', stateBytes);
    if (bytes > presenceBytes) throw tooLarge('The presence of a connection', presenceBytes);
    if (!withinRate(account, Math.max(Math.ceil(bytes / stateBytes), 1))) {
      throw refusal(
        'sync-rate-limited',
        `An account may update its presence ${limits.presencePerSecond} times a second. Wait a moment.`,
      );
    }
  }

  routes.post('/stream', (context) =>
    streamed(context, streams.open(callerOfLog(context).account, context.var.stillAllowed)),
  );

  routes.post('/events', async (context) => {
    const { caller, stillAllowed } = context.var;
    const wanted = decodeSubscription(await readBytes(context, 'The subscription', BODY_BYTES));
    if (wanted.presence.length > 0) charge(caller.account, wanted.presence);
    return streamed(context, streams.openEvents(caller.id, wanted, stillAllowed));
  });

  routes.post('/presence', async (context) => {
    const { caller } = context.var;
    const update = decodePresenceUpdate(await readBytes(context, 'The update', BODY_BYTES));
    charge(caller.account, update.presence);
    await presence.update(caller.id, update);
    return context.body(null, 204);
  });

  return routes;
}
