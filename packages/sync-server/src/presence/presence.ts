import { randomBytes } from 'node:crypto';
import type { OwnPresence, Peer, PresenceUpdate, StreamEvent } from '@keelson/sync/protocol';
import { logKey } from '../accounts/account.ts';
import type { ServerPlatform } from '../platform.ts';
import { encodeLine, type Outlet } from '../streams/outlets.ts';
import { createAllowances } from './allowance.ts';
import { claimKey, createBoard, sameState, withdrawn, type Claim } from './board.ts';
import { createProcesses } from './processes.ts';

/** States outlast their stream by this long, so that a device can open its next one unnoticed. */
const LINGER = 1000;
/** A device that loses its network closes no stream, so one with states must answer now and then. */
const ROLL_CALL = 30_000;

/** The presence of one stream. */
export interface Guest {
  readonly stream: string;
  /** The stream has access to a log, so it sees and is seen there. */
  enter(space: string | null): void;
  /** It has lost that access. */
  exit(space: string): void;
  /** The stream has ended. */
  leave(): void;
}

/** Who is where. It is kept in memory, by the process that holds each stream. */
export interface Presence {
  arrive(account: string, states: readonly OwnPresence[], outlet: Lines): Guest;
  /** Applies an update, or passes it to the process that holds its stream. */
  update(account: string, update: PresenceUpdate): Promise<void>;
  /** Asks every stream for its states. */
  callRoll(): void;
  /** Takes a message of another process. */
  hear(message: string): void;
  close(): Promise<void>;
}

type Lines = Pick<Outlet, 'send' | 'greet'>;

interface Seat {
  readonly account: string;
  update(update: PresenceUpdate): void;
  callRoll(): void;
}

const lineOf: (event: StreamEvent) => Uint8Array = encodeLine;

export function createPresence(
  tell: (message: string) => Promise<void>,
  platform: ServerPlatform,
): Presence {
  const host = randomBytes(8).toString('hex');
  const board = createBoard();
  const allowanceFor = createAllowances();
  const seats = new Map<string, Seat>();
  const lines = new WeakMap<readonly Peer[], Uint8Array>();
  const processes = createProcesses({
    host,
    board,
    tell,
    platform,
    onRelay: ({ account, update }) => apply(account, update),
  });

  function apply(account: string, update: PresenceUpdate): void {
    const seat = seats.get(update.stream);
    if (seat?.account === account) seat.update(update);
  }

  function changeLine(space: string | null, peers: readonly Peer[]): Uint8Array {
    const line = lines.get(peers) ?? lineOf({ type: 'presence', space, peers, whole: false });
    lines.set(peers, line);
    return line;
  }

  function arrive(account: string, first: readonly OwnPresence[], { send, greet }: Lines): Guest {
    const stream = host + randomBytes(8).toString('hex');
    const mayHold = allowanceFor(account);
    /** How to stop watching each log that it has entered. */
    const entered = new Map<string | null, () => void>();
    let states: readonly OwnPresence[] = [];
    let claimed = new Map<string, Claim>();
    let serial = 0;
    let cancelRollCall: (() => void) | undefined;

    function publish(): void {
      const before = claimed;
      const claims = states
        .filter(({ space }) => entered.has(space))
        .map(({ space, peer, state }) => {
          return { stream, log: logKey(account, space ?? undefined), account, peer, state };
        });
      claimed = new Map(claims.map((claim) => [claimKey(claim), claim]));
      const changed = [...claimed.values()].filter(
        (it) => !sameState(before.get(claimKey(it)), it),
      );
      const gone = [...before.values()].filter((it) => !claimed.has(claimKey(it)));
      processes.claim([...changed, ...gone.map(withdrawn)]);
    }

    function callRoll(): void {
      send(lineOf({ type: 'roll-call' }));
    }

    function set(next: readonly OwnPresence[]): void {
      states = mayHold(next) ? next : [];
      cancelRollCall?.();
      // States that found no room come again with the answer.
      if (next.length > 0) {
        cancelRollCall = platform.setTimer(() => {
          cancelRollCall = platform.setTimer(lapse, ROLL_CALL);
          callRoll();
        }, ROLL_CALL);
      }
      publish();
    }

    /** A device that was only asleep finds the question, and brings its states back. */
    function lapse(): void {
      set([]);
      callRoll();
    }

    set(first);
    seats.set(stream, {
      account,
      callRoll,
      update(update) {
        if (update.serial <= serial) return;
        serial = update.serial;
        set(update.presence);
      },
    });

    return {
      stream,
      enter(space) {
        if (!seats.has(stream)) return;
        const log = logKey(account, space ?? undefined);
        entered.set(
          space,
          board.watch(log, (peers) => send(changeLine(space, peers))),
        );
        greet(lineOf({ type: 'presence', space, peers: board.peers(log), whole: true }));
        if (states.some((state) => state.space === space)) publish();
      },
      exit(space) {
        entered.get(space)?.();
        entered.delete(space);
        publish();
      },
      leave() {
        seats.delete(stream);
        cancelRollCall?.();
        for (const stop of entered.values()) stop();
        if (claimed.size > 0) platform.setTimer(() => set([]), LINGER);
        else set([]);
      },
    };
  }

  return {
    arrive,
    async update(account, update) {
      if (update.stream.startsWith(host)) apply(account, update);
      else await processes.relay({ account, update });
    },
    callRoll() {
      for (const seat of seats.values()) seat.callRoll();
    },
    hear: processes.hear,
    close: processes.close,
  };
}
