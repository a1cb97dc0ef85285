import { decodeBearer, decodePoint, HEADERS, isSpaceId } from '@keelson/sync/protocol';
import type { Context, MiddlewareHandler } from 'hono';
import { accountKey, bindingOf, spaceKey, type Caller } from '../accounts/account.ts';
import { within } from '../deadline.ts';
import { invalidOption, type Authenticate } from '../options.ts';
import { refusal } from '../refusal.ts';
import { accessLost } from '../spaces/access.ts';

/** What the gate learns about a request. */
export interface Gated {
  Variables: {
    /** The account, as the caller of its own log. */
    caller: Caller & { readonly id: string };
    /** Asks again whether the request's token belongs to its account. */
    stillAllowed: () => Promise<boolean>;
  };
}

/** Lets a request pass only with a valid token, and within the rate. */
export function gate(
  authenticate: Authenticate,
  timeout: number,
  withinRate: (account: string) => boolean,
): MiddlewareHandler<Gated> {
  async function accountOf(token: string | undefined): Promise<string | undefined> {
    const id: unknown = token && (await within(timeout, 'Authentication', authenticate(token)));
    if (!id) return undefined;
    // Turning `true` or an object into text would put every user in one account.
    if (typeof id !== 'string') {
      throw invalidOption(`"authenticate" gave a ${typeof id}. It must give text or undefined.`);
    }
    return id;
  }

  return async (context, next) => {
    const token = decodeBearer(context.req.header('authorization'));
    const id = await accountOf(token);
    if (!id) {
      context.header('www-authenticate', 'Bearer');
      throw refusal('sync-unauthorized', 'The server did not accept the token. Sign in again.');
    }
    const account = accountKey(id);
    const point = context.req.header(HEADERS.seen);
    const seen = point === undefined ? undefined : decodePoint(point);
    context.set('caller', { account, id, space: undefined, seen });
    context.set('stillAllowed', async () => (await accountOf(token)) === id);
    if (!withinRate(account)) {
      throw refusal('sync-rate-limited', 'The account sent too many requests. Wait a moment.');
    }
    await next();
  };
}

/** The space in a request's path. */
export function spaceIn(context: Context): string {
  const space = context.req.param('space');
  if (isSpaceId(space)) return space;
  throw accessLost();
}

/** Who asks for the log in a request's path. It refuses a store that has synced with another log. */
export function callerOfLog(context: Context<Gated>, space?: string): Caller {
  const { caller } = context.var;
  const binding = context.req.header(HEADERS.account);
  if (binding !== undefined && binding !== bindingOf(caller.id, space)) {
    throw refusal(
      'sync-account-mismatch',
      'This store has synced with another account or space. Use that one, or reset sync for the store.',
    );
  }
  return space === undefined ? caller : { ...caller, account: spaceKey(space), space };
}
