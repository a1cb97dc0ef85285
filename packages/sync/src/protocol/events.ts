import type { Json } from '@keelson/store/changes';
import { frameIn } from './decode.ts';
import type { Frame } from './messages.ts';
import {
  anyText,
  membersIn,
  objects,
  spaceId,
  spacesIn,
  type Member,
  type Role,
  type Space,
} from './spaces.ts';
import { count, list, malformed, message, role, text } from './values.ts';

/** The bounds on one stream of events. */
export const EVENT_LIMITS = Object.freeze({
  /** Logs in a subscription, and lists of members. */
  logs: 2000,
  /** Bytes in one state of presence, as JSON in UTF-8. */
  stateBytes: 4096,
  /** States on one stream. */
  states: 256,
  /** Bytes in all of those together. */
  presenceBytes: 65_536,
});

/** The state of one of a client's own peers. A `space` of `null` is the account's own log. */
export interface OwnPresence {
  readonly space: string | null;
  readonly peer: string;
  readonly state: Json;
}

/** What a stream of events is to carry. */
export interface Subscription {
  /** The spaces whose commits and presence are wanted. `null` is the account's own log. */
  readonly logs: readonly (string | null)[];
  /** The spaces whose lists of members are wanted. */
  readonly members: readonly string[];
  readonly presence: readonly OwnPresence[];
}

/** Replaces all the states of a stream. */
export interface PresenceUpdate {
  readonly stream: string;
  /** Counts the stream's updates, from 1. */
  readonly serial: number;
  readonly presence: readonly OwnPresence[];
}

/** Someone who is present in a log. Without `state`, they have left. */
export interface Peer {
  readonly account: string;
  readonly peer: string;
  readonly state?: Json;
}

/** One line of the stream of events. A `space` of `null` is the account's own log. */
export type StreamEvent =
  | { readonly type: 'hello'; readonly stream: string; readonly account: string }
  | { readonly type: 'spaces'; readonly spaces: readonly Space[] }
  | {
      readonly type: 'access';
      readonly space: string | null;
      /** The `account` that a pull of this log gives. */
      readonly binding: string;
      readonly role?: Role;
    }
  | ({ readonly type: 'frame'; readonly space: string | null } & Frame)
  | { readonly type: 'members'; readonly space: string; readonly members: readonly Member[] }
  | { readonly type: 'lost'; readonly space: string }
  | {
      readonly type: 'presence';
      readonly space: string | null;
      readonly peers: readonly Peer[];
      /** Whether `peers` is everyone, or only those who changed. */
      readonly whole: boolean;
    }
  | { readonly type: 'roll-call' | 'heartbeat' };

const ID = /^[0-9a-z]{1,64}$/;

function log(value: unknown): string | null {
  return value === null ? null : spaceId(value);
}

function few(value: unknown, name: string, most: number): readonly unknown[] {
  const items = list(value, name);
  if (items.length > most) throw malformed(`"${name}" has more than ${most} items.`);
  return items;
}

function ownPresence(value: unknown): OwnPresence[] {
  return objects(few(value, 'presence', EVENT_LIMITS.states), 'presence', (it) => {
    if (it.state === undefined) throw malformed('a peer has no "state".');
    return { space: log(it.space), peer: text(it.peer, 'peer', ID), state: it.state as Json };
  });
}

/** Reads the body of a request for events. A list that is left out is empty. */
export function decodeSubscription(bytes: Uint8Array): Subscription {
  const { logs = [], members = [], presence = [] } = message(bytes);
  return {
    logs: few(logs, 'logs', EVENT_LIMITS.logs).map(log),
    members: few(members, 'members', EVENT_LIMITS.logs).map(spaceId),
    presence: ownPresence(presence),
  };
}

/** Reads the body of an update of presence. */
export function decodePresenceUpdate(bytes: Uint8Array): PresenceUpdate {
  const { stream, serial, presence } = message(bytes);
  return {
    stream: text(stream, 'stream', ID),
    serial: count(serial, 'serial'),
    presence: ownPresence(presence),
  };
}

/** Reads one line of the stream of events. It gives `undefined` for a type of a later version. */
export function decodeEvent(bytes: Uint8Array): StreamEvent | undefined {
  const event = message(bytes);
  const { type, space } = event;
  switch (type) {
    case 'hello':
      return {
        type,
        stream: text(event.stream, 'stream', ID),
        account: anyText(event.account, 'account'),
      };
    case 'spaces':
      return { type, spaces: spacesIn(event) };
    case 'access':
      return {
        type,
        space: log(space),
        binding: text(event.binding, 'binding', ID),
        ...(event.role !== undefined && { role: role(event.role) }),
      };
    case 'frame':
      return { type, space: log(space), ...frameIn(event) };
    case 'members':
      return { type, space: spaceId(space), members: membersIn(event) };
    case 'lost':
      return { type, space: spaceId(space) };
    case 'presence':
      return {
        type,
        space: log(space),
        peers: objects(event.peers, 'peers', ({ account, peer, state }) => ({
          account: anyText(account, 'account'),
          peer: text(peer, 'peer', ID),
          ...(state !== undefined && { state: state as Json }),
        })),
        whole: event.whole === true,
      };
    case 'roll-call':
    case 'heartbeat':
      return { type };
    default:
      return undefined;
  }
}
