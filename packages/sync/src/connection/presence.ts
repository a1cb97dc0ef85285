import { KeelsonError } from '@keelson/errors';
import { createBinding, deepEqual, derive, type OnError } from '@keelson/live';
import type { Json } from '@keelson/store/changes';
import { messageOf } from '../failures.ts';
import { encodeText } from '../network/bytes.ts';
import { randomId, type SyncPlatform } from '../platform.ts';
import { EVENT_LIMITS, type Peer } from '../protocol/events.ts';
import type { Presence, PresenceEntry } from '../sync.ts';
import type { Log } from './events.ts';
import { tooLarge, type OwnState } from './presence-sender.ts';

/** Who is present in the logs of one connection, and what its own syncs have set. */
export interface Presences {
  /** The presence of one sync. After `end`, it shows nobody and sets nothing. */
  open(log: Log): { presence: Presence; end(): void };
  states(): OwnState[];
  told(log: Log, peers: readonly Peer[]): void;
  /** Forgets everyone, as nothing is known without a stream. */
  clear(): void;
}

/** A copy, so that the app may go on changing its object. */
function toState(given: unknown): Json {
  let text: string | undefined;
  try {
    text = JSON.stringify(given);
    if (text === undefined) throw new Error(`It is a ${typeof given}.`);
  } catch (cause) {
    const message = `A state of presence must be JSON, such as { viewing: id }. ${messageOf(cause)}`;
    throw new KeelsonError('sync-presence-invalid', message, { cause });
  }
  const [bytes, most] = [encodeText(text).length, EVENT_LIMITS.stateBytes];
  if (bytes > most) throw tooLarge(`A state of presence has ${bytes} bytes, and may have ${most}.`);
  return JSON.parse(text) as Json;
}

export function createPresences(
  { platform, onError }: { platform: SyncPlatform; onError: OnError },
  onChange: () => void,
): Presences {
  const known = createBinding<ReadonlyMap<Log, readonly Peer[]>>(new Map());
  const states = new Map<string, OwnState>();

  function open(log: Log): { presence: Presence; end(): void } {
    const peer = randomId(platform);
    const hasEnded = createBinding(false);
    const here = derive([known, hasEnded], (all, ended) => (ended ? undefined : all.get(log)));
    const othersOf = (peers: readonly Peer[] = []): readonly PresenceEntry[] =>
      peers
        .filter((one) => one.peer !== peer)
        .map(({ account, state }) => ({ account, state }) as PresenceEntry);
    const presence: Presence = {
      set(given) {
        const state = (given ?? null) === null ? null : toState(given);
        if (hasEnded.value || deepEqual(state, states.get(peer)?.state ?? null)) return;
        states.delete(peer);
        if (state !== null) states.set(peer, { space: log, peer, state, at: platform.now() });
        onChange();
      },
      others: derive([here], othersOf, { equals: deepEqual, onError }),
    };
    return { presence, end: () => void (states.delete(peer), hasEnded.set(true)) };
  }

  return {
    open,
    states: () => [...states.values()],
    told: (log, peers) => known.set(new Map(known.value).set(log, peers)),
    clear: () => known.set(new Map()),
  };
}
