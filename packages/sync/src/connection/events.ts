import { offline } from '../failures.ts';
import { encodeJson } from '../network/bytes.ts';
import { decodeEvent, EVENT_LIMITS, type Peer } from '../protocol/events.ts';
import type { Frame } from '../protocol/messages.ts';
import type { Member, Space } from '../protocol/spaces.ts';
import { createSharedStream, type Route } from '../tabs/shared-stream.ts';
import { createPresenceSender, statesOf, type OwnState } from './presence-sender.ts';

/** A space's id, or `null` for the account's own data. */
export type Log = string | null;

/** What one tab wants of the device's stream. Tabs of every version read it. */
export interface Want {
  readonly logs: readonly Log[];
  readonly members: readonly string[];
  readonly states: readonly OwnState[];
}

/** An event as the tabs get it. Unlike on the wire, none depends on an earlier one. */
export type Line =
  | { readonly type: 'alive' }
  | { readonly type: 'spaces'; readonly spaces: readonly Space[] }
  | { readonly type: 'members'; readonly space: string; readonly members: readonly Member[] }
  | { readonly type: 'frame'; readonly binding: string; readonly frame: Frame }
  | { readonly type: 'presence'; readonly space: Log; readonly peers: readonly Peer[] };

/** The one stream of a device, which carries all logs, lists and presence of an account. */
export interface Events {
  join(account: string, want: Want): void;
  leave(): Promise<unknown>;
  isOpen(): boolean;
  latest(binding: string): Frame | undefined;
  hurry(): void;
}

interface Listener {
  onLine(line: Line): void;
  onClose(wasOpen: boolean): void;
  onError(error: unknown): void;
}

const ALIVE: Line = { type: 'alive' };

function subjectOf(line: Line): string {
  if (line.type === 'frame') return `frame ${line.binding}`;
  return 'space' in line ? `${line.type} ${line.space ?? ''}` : line.type;
}

function subscriptionOf(wants: readonly Want[]): Pick<Want, 'logs' | 'members'> {
  const all = <T>(lists: (readonly T[])[]): T[] =>
    [...new Set(lists.flat())].sort().slice(0, EVENT_LIMITS.logs);
  return {
    logs: all(wants.map(({ logs }) => logs)),
    members: all(wants.map((one) => one.members)),
  };
}

export function createEvents(route: Route, listener: Listener): Events {
  const sender = createPresenceSender(route);
  let account: string | undefined;
  // What this tab knows of the stream that it holds itself.
  const bindings = new Map<Log, string>();
  const present = new Map<Log, Map<string, Peer>>();
  const lost = new Set<string>();
  let returns = 0;

  function presenceIn(space: Log, changes: readonly Peer[], whole: boolean): Line {
    const peers = (!whole && present.get(space)) || new Map<string, Peer>();
    present.set(space, peers);
    for (const change of changes) {
      const key = `${change.peer} ${change.account}`;
      if ((change.state ?? null) === null) peers.delete(key);
      else peers.set(key, change);
    }
    const sorted = [...peers.keys()].sort().map((key) => peers.get(key) as Peer);
    return { type: 'presence', space, peers: sorted };
  }

  /** A stream says no more of a space that was lost, so a member who is back needs a new one. */
  function takeUpAgain(list: Line | undefined): void {
    if (list?.type !== 'spaces' || !list.spaces.some(({ id }) => lost.delete(id))) return;
    returns++;
    shared.update();
  }

  function decode(bytes: Uint8Array): Line {
    const event = decodeEvent(bytes);
    switch (event?.type) {
      case 'hello':
        if (event.account !== account) throw offline('the token is of another account');
        for (const known of [bindings, present, lost]) known.clear();
        sender.opened(event.stream);
        break;
      case 'access':
        bindings.set(event.space, event.binding);
        break;
      case 'frame': {
        const { from, to, changeSet } = event;
        const binding = bindings.get(event.space);
        return binding ? { type: 'frame', binding, frame: { from, to, changeSet } } : ALIVE;
      }
      case 'lost':
        lost.add(event.space);
        // The list does not change for a member who is removed and at once added again.
        takeUpAgain(shared.latest('spaces'));
        return presenceIn(event.space, [], true);
      case 'spaces':
        takeUpAgain(event);
        return event;
      case 'members':
        return event;
      case 'presence':
        return presenceIn(event.space, event.peers, event.whole);
      case 'roll-call':
        sender.repeat();
    }
    return ALIVE;
  }

  let hasWarned = false;
  const shared = createSharedStream<Want, Line>(route, {
    targetOf: (wants) => JSON.stringify([subscriptionOf(wants), returns]),
    callOf(wants) {
      const body = encodeJson({ ...subscriptionOf(wants), presence: sender.opening() });
      return { path: 'events', account: null, body };
    },
    decode,
    subjectOf,
    onLine: listener.onLine,
    onClose(wasOpen) {
      void sender.close();
      listener.onClose(wasOpen);
    },
    onWants(wants, leads) {
      const { states, excess } = statesOf(leads ? wants.flatMap((one) => one.states) : []);
      if (!leads) void sender.close();
      sender.set(states);
      if (excess && !hasWarned) listener.onError(excess);
      hasWarned = excess !== undefined;
    },
  });

  return {
    join(as, want) {
      account = as;
      shared.join(`events ${account}`, want);
    },
    leave: () => Promise.all([shared.leave(), sender.close()]),
    isOpen: () => shared.latest('alive') !== undefined,
    latest(binding) {
      const line = shared.latest(`frame ${binding}`);
      return line?.type === 'frame' ? line.frame : undefined;
    },
    hurry: shared.hurry,
  };
}
