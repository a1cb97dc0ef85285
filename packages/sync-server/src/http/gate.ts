import { decodeBearer, decodePoint, HEADERS } from '@keelson/sync/protocol';
import type { MiddlewareHandler } from 'hono';
import { accountKey, type Caller } from '../accounts/account.ts';
import { within } from '../deadline.ts';
import { invalidOption, type Authenticate } from '../options.ts';
import { refusal } from '../refusal.ts';

/** What the gate learns about a request. */
export interface Gated {
  Variables: {
    caller: Caller;
    /** Asks again whether the request's token belongs to its account. */
    stillAllowed: () => Promise<boolean>;
  };
}

/** Lets a request pass only with a valid token, for the store's own account, within the rate. */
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
    if ((context.req.header(HEADERS.account) ?? account) !== account) {
      throw refusal(
        'sync-account-mismatch',
        'This store has synced with another account. Use that account, or reset sync for the store.',
      );
    }
    await next();
  };
}
