import type { PresenceUpdate } from '@keelson/sync/protocol';
import type { ServerPlatform } from '../platform.ts';
import { claimKey, withdrawn, type Board, type Claim } from './board.ts';

/** A process that holds claims speaks this often, and counts as dead after this many silent beats. */
const BEAT = 1000;
const SILENT_BEATS = 4;

/** An update of presence, for the process that holds its stream. */
interface Relay {
  readonly account: string;
  readonly update: PresenceUpdate;
}

/** What a process tells the others. A beat is a report with no claims. */
type Message =
  | { readonly host: string; serial: number; claims: Claim[]; whole: boolean }
  | { readonly ask: string }
  | Relay;

/** Shares the claims of this process with the others, and puts theirs on the board. */
export interface Processes {
  /** Puts claims of this process's own streams on every board. */
  claim(claims: readonly Claim[]): void;
  relay(relay: Relay): Promise<void>;
  /** Takes a message of another process. */
  hear(text: string): void;
  /** Takes back all claims. */
  close(): Promise<void>;
}

interface Other {
  readonly claims: Map<string, Claim>;
  serial: number;
  silence: number;
  /** Whether it was asked for all its claims since the last beat. */
  asked?: boolean;
}

interface Settings {
  /** The id of this process. */
  readonly host: string;
  readonly board: Board;
  readonly tell: (message: string) => Promise<void>;
  readonly onRelay: (relay: Relay) => void;
  readonly platform: ServerPlatform;
}

function keep(held: Map<string, Claim>, claims: readonly Claim[]): void {
  for (const claim of claims) {
    if (claim.state === undefined) held.delete(claimKey(claim));
    else held.set(claimKey(claim), claim);
  }
}

/**
 * Reports are numbered. A process that finds one missing, because it has just started, lost its
 * listener or was not reached, asks for all claims. So no message needs to be sent twice.
 */
export function createProcesses({ host, board, tell, onRelay, platform }: Settings): Processes {
  const own = new Map<string, Claim>();
  const others = new Map<string, Other>();
  const unsent = new Map<string, Claim>();
  let serial = 0;
  let due: 'changes' | 'whole' | undefined;
  let sending: Promise<void> | undefined;
  let cancelBeat: (() => void) | undefined;
  let closed = false;

  const send = (message: Message): Promise<void> => tell(JSON.stringify(message));
  /** A database that is away is reported by the listener and by requests, not here once a second. */
  const ignore = (): void => {};

  /** One report is on its way at a time, which keeps their order and gathers changes under load. */
  async function sendReports(): Promise<void> {
    await undefined;
    while (due) {
      const whole = due === 'whole';
      const claims = [...(whole ? own : unsent).values()];
      due = undefined;
      unsent.clear();
      await send({ host, serial: ++serial, claims, whole }).catch(ignore);
    }
    sending = undefined;
  }

  function report(what: 'changes' | 'whole'): void {
    if (due !== 'whole') due = what;
    sending ??= sendReports();
  }

  function beat(): void {
    cancelBeat = undefined;
    if (own.size > 0) report('changes');
    for (const [id, other] of others) {
      other.asked = false;
      if (++other.silence <= SILENT_BEATS) continue;
      others.delete(id);
      board.apply([...other.claims.values()].map(withdrawn));
    }
    keepBeating();
  }

  function keepBeating(): void {
    if (!closed && own.size + others.size > 0) cancelBeat ??= platform.setTimer(beat, BEAT);
  }

  function hearReport(message: Extract<Message, { host: string }>): void {
    const other: Other = others.get(message.host) ?? { claims: new Map(), serial: 0, silence: 0 };
    others.set(message.host, other);
    const claims = [...message.claims];
    if (message.whole) {
      const current = new Set(claims.map(claimKey));
      for (const [key, held] of other.claims) if (!current.has(key)) claims.push(withdrawn(held));
    }
    // The gap stays open until all claims have come, so a question that is lost is asked again.
    if (message.whole || message.serial === other.serial + 1) other.serial = message.serial;
    else if (!other.asked) {
      other.asked = true;
      send({ ask: message.host }).catch(ignore);
    }
    other.silence = 0;
    keep(other.claims, claims);
    board.apply(claims);
    keepBeating();
  }

  return {
    claim(claims) {
      if (claims.length === 0 || closed) return;
      keep(own, claims);
      for (const claim of claims) unsent.set(claimKey(claim), claim);
      report('changes');
      keepBeating();
      board.apply(claims);
    },
    relay: send,
    hear(text) {
      if (closed) return;
      const message = JSON.parse(text) as Message;
      if ('update' in message) onRelay(message);
      else if ('ask' in message && message.ask === host) report('whole');
      else if ('claims' in message && message.host !== host) hearReport(message);
    },
    async close() {
      closed = true;
      cancelBeat?.();
      if (own.size > 0) report('whole');
      own.clear();
      await sending;
    },
  };
}
