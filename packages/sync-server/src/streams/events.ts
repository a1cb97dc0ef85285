import type { Role, Space, StreamEvent, Subscription } from '@keelson/sync/protocol';
import { accountKey, bindingOf, logKey } from '../accounts/account.ts';
import type { Presence } from '../presence/presence.ts';
import { listKey, type Roster } from '../spaces/members.ts';
import type { Audiences } from './audiences.ts';
import type { LogNews, Logs } from './logs.ts';
import { encodeLine, type OpenOutlet, type Stream } from './outlets.ts';

/** What a stream of events draws on. */
export interface EventSources {
  readonly logs: Logs;
  readonly lists: Audiences<readonly Space[]>;
  readonly presence: Presence;
  readonly openOutlet: OpenOutlet;
}

const lineOf: (event: StreamEvent) => Uint8Array = encodeLine;

/** Opens the one stream of a connection, for the account with this id. */
export function openEvents(
  { logs, lists, presence, openOutlet }: EventSources,
  account: string,
  subscription: Subscription,
  stillAllowed: () => Promise<boolean>,
): Stream {
  const key = accountKey(account);
  const [wantsLog, wantsMembers] = [new Set(subscription.logs), new Set(subscription.members)];
  const stops: (() => void)[] = [];
  let ended = false;
  const { body, send, greet, end } = openOutlet(key, stillAllowed, () => {
    ended = true;
    for (const stop of stops) stop();
  });
  const guest = presence.arrive(account, subscription.presence, { send, greet });
  stops.push(guest.leave);

  function follow(space: string | null): void {
    let known: { roster: Roster | undefined; role: Role | undefined } | undefined;

    function hear({ roster, event }: LogNews): void {
      const role = roster?.roles.get(account);
      if (space !== null && !role) {
        stop();
        guest.exit(space);
        return send(lineOf({ type: 'lost', space }));
      }
      const say = known ? send : greet;
      if (wantsLog.has(space)) {
        if (!known || role !== known.role) {
          say(
            lineOf({
              type: 'access',
              space,
              binding: bindingOf(account, space ?? undefined),
              role,
            }),
          );
        }
        say(event());
        if (!known) guest.enter(space);
      }
      if (space !== null && roster && roster !== known?.roster && wantsMembers.has(space)) {
        say(roster.event());
      }
      known = { roster, role };
    }

    const stop = logs.follow(logKey(account, space ?? undefined), { hear, end });
    stops.push(stop);
  }

  /** Only the account's own spaces are looked at, so that nothing depends on whether another exists. */
  function start(spaces: readonly Space[]): void {
    const own = new Set(spaces.map(({ id }) => id));
    for (const space of new Set([...wantsLog, ...wantsMembers])) {
      if (space !== null && !own.has(space)) greet(lineOf({ type: 'lost', space }));
      else if (!ended) follow(space);
    }
  }

  let listed: string | undefined;
  function hearList(spaces: readonly Space[]): void {
    const [before, text] = [listed, JSON.stringify(spaces)];
    listed = text;
    if (text === before) return send(lineOf({ type: 'heartbeat' }));
    (before ? send : greet)(lineOf({ type: 'spaces', spaces }));
    if (!before) start(spaces);
  }

  greet(lineOf({ type: 'hello', stream: guest.stream, account }));
  stops.push(lists.follow(listKey(key), { hear: hearList, end }));
  return { body, end };
}
