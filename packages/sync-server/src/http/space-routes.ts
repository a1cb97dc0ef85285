import { decodeSpaceCall, type Space } from '@keelson/sync/protocol';
import { Hono, type Context } from 'hono';
import { createTurns } from '../database/turns.ts';
import { refusal } from '../refusal.ts';
import type { Settings } from '../settings.ts';
import type { Actor, Spaces } from '../spaces/spaces.ts';
import { readBytes } from './bodies.ts';
import { spaceIn, type Gated } from './gate.ts';
import { createRateLimit } from './rate-limit.ts';

const CALL_BYTES = 64 * 1024;
const MINUTE = 60;

type Arguments = Readonly<Record<string, unknown>>;

/** The membership calls, for requests that have passed the gate. */
export function spaceRoutes(spaces: Spaces, { limits, platform }: Settings): Hono<Gated> {
  const routes = new Hono<Gated>();
  const mayTry = createRateLimit(limits.joinAttempts / MINUTE, platform.now, MINUTE);
  const inTurn = createTurns();

  async function join(account: string, code: unknown): Promise<Space> {
    if (!mayTry(account)) {
      const message = `An account may fail to join ${limits.joinAttempts} times a minute. Wait a minute.`;
      throw Object.assign(refusal('sync-rate-limited', message), { retryAfter: MINUTE });
    }
    const space = await spaces.join(account, code);
    mayTry(account, -1);
    return space;
  }

  function route(
    path: string,
    call: (account: string, given: Arguments, context: Context<Gated>) => Promise<object | void>,
  ): void {
    routes.post(path, async (context) => {
      const given = decodeSpaceCall(await readBytes(context, 'The call', CALL_BYTES));
      const reply = await call(context.var.caller.id, given, context);
      return reply ? context.json(reply) : context.body(null, 204);
    });
  }

  function routeOfSpace(
    name: string,
    call: (actor: Actor & { id: string }, given: Arguments) => Promise<object | void>,
  ): void {
    route(`/:space/${name}`, (id, given, context) => call({ id, space: spaceIn(context) }, given));
  }

  route('/list', async (account) => ({ account, spaces: await spaces.list(account) }));
  route('/create', (account, { name, key }) => spaces.create(account, { name, key }));
  // One at a time, so that guesses sent at once are all counted, and good codes are not.
  route('/join', (account, { code }) => inTurn(account, () => join(account, code)));

  routeOfSpace('members', async (actor) => ({ members: await spaces.members(actor) }));
  routeOfSpace('leave', ({ id, space }) => spaces.leave(id, space));
  routeOfSpace('invite', spaces.invite);
  routeOfSpace('invites', async (actor) => ({ invites: await spaces.invites(actor) }));
  routeOfSpace('revoke-invite', (actor, { invite }) => spaces.revokeInvite(actor, invite));
  routeOfSpace('set-role', (actor, { account, role }) => spaces.setRole(actor, account, role));
  routeOfSpace('remove', (actor, { account }) => spaces.remove(actor, account));
  routeOfSpace('rename', (actor, { name }) => spaces.rename(actor, name));
  routeOfSpace('delete', spaces.delete);
  return routes;
}
