import { deepEqual } from '@keelson/live';
import { createStream, type StreamCall } from '../network/stream.ts';
import type { Transport } from '../network/transport.ts';
import { isMultiplexed, watchFreezing, type SyncPlatform } from '../platform.ts';
import { joinPeers, type Peers } from './peers.ts';
import { leadersOf, queueOf, type Seat } from './seats.ts';

/** How long a newcomer listens for a tab that has the stream already. */
const SETTLING_TIME = 50;
/** A stream is opened again only when what is wanted has stayed the same for so long. */
const REOPENING_DELAY = 150;
/** Of a browser's six connections to a server over HTTP/1.1, streams may take so many. */
const MOST_STREAMS = 3;
/** Those without a stream pull instead, at most ten times a second between them. */
const WAITING = { interval: 1000, moreForEach: 100 };

/** One stream for all who want the same kind of news, in this page and in the device's other tabs. */
export interface SharedStream<Want, Line> {
  /** Takes a seat in a group, and says what this tab wants of its stream. */
  join(group: string, want: Want): void;
  leave(): Promise<void>;
  /** Looks again at the target. */
  update(): void;
  /** The latest line on a subject, while the stream is open. */
  latest(subject: string): Line | undefined;
  /** Ends the wait before the next attempt to connect. */
  hurry(): void;
}

/** What a kind of stream is asked with, and who hears it. */
export interface StreamKind<Want, Line> {
  /** The stream is opened again when this changes. The wants are those of all tabs. */
  targetOf(wants: readonly Want[]): string;
  callOf(wants: readonly Want[]): StreamCall;
  decode(line: Uint8Array): Line;
  /** A tab that joins later is given the latest line on each subject. */
  subjectOf(line: Line): string;
  onLine(line: Line): void;
  /** `wasOpen` is false after an attempt that failed, and when it is time to pull instead. */
  onClose(wasOpen: boolean): void;
  onWants?(wants: readonly Want[], leads: boolean): void;
}

/** The server that a stream leads to. */
export interface Route {
  readonly base: string;
  readonly transport: Transport;
  readonly platform: SyncPlatform;
}

type News<Line> =
  | { readonly type: 'line'; readonly line: Line }
  | { readonly type: 'replay'; readonly lines: readonly Line[] }
  | { readonly type: 'closed'; readonly wasOpen: boolean }
  | { readonly type: 'reopening' };

export function createSharedStream<Want, Line>(
  { base, transport, platform }: Route,
  kind: StreamKind<Want, Line>,
): SharedStream<Want, Line> {
  const latest = new Map<string, Line>();
  let seat: Seat<Want> | undefined;
  let peers: Peers<Seat<Want>, News<Line>> | undefined;
  let group: readonly Seat<Want>[] = [];
  let target: string | null = null;
  let isFrozen = false;
  let unwatchFreezing: (() => void) | undefined;
  let cancelSettling: (() => void) | undefined;
  let cancelWaiting: (() => void) | undefined;
  let reopening: { target: string; cancel(): void } | undefined;

  const wants = (): Want[] => group.map(({ want }) => want);

  const stream = createStream(transport, platform, {
    call: () => kind.callOf(wants()),
    onLine: (bytes) => tell({ type: 'line', line: kind.decode(bytes) }),
    onOpen: () => setFailing(false),
    onClose(wasOpen) {
      tell({ type: 'closed', wasOpen });
      if (!wasOpen) setFailing(true);
    },
  });

  function hear(news: News<Line>): void {
    if (news.type === 'line') {
      latest.set(kind.subjectOf(news.line), news.line);
      kind.onLine(news.line);
    } else if (news.type === 'replay') {
      for (const line of news.lines)
        if (!latest.has(kind.subjectOf(line))) hear({ type: 'line', line });
    } else {
      latest.clear();
      if (news.type === 'closed') kind.onClose(news.wasOpen);
    }
  }

  function tell(news: News<Line>): void {
    if (group.length > 1) peers?.send(news);
    hear(news);
  }

  /** A tab whose token or network fails goes to the back, so that another can try. */
  function setFailing(isFailing: boolean): void {
    if (seat && seat.isFailing !== isFailing) sit({ ...seat, isFailing });
  }

  function sit(next: Seat<Want>): void {
    seat = next;
    peers?.announce();
    update();
  }

  function listen(next: string | null): void {
    if (next === reopening?.target) return;
    reopening = void reopening?.cancel();
    if (next === target) return;
    if (next === null || target === null) return stream.listen((target = next));
    const reopen = (): void => {
      reopening = undefined;
      tell({ type: 'reopening' });
      stream.listen((target = next));
    };
    reopening = { target: next, cancel: platform.setTimer(reopen, REOPENING_DELAY) };
  }

  function waitForRoom(waiting: number): void {
    if (waiting === 0) return void (cancelWaiting = void cancelWaiting?.());
    if (latest.size > 0) tell({ type: 'closed', wasOpen: true });
    const pullInstead = (): void => {
      cancelWaiting = undefined;
      tell({ type: 'closed', wasOpen: false });
      update();
    };
    cancelWaiting ??= platform.setTimer(
      pullInstead,
      WAITING.interval + WAITING.moreForEach * waiting,
    );
  }

  function update(): void {
    const own = seat;
    const before = group;
    const seats = own ? [own, ...(peers?.others.values() ?? [])] : [];
    group = queueOf(seats.filter((other) => other.group === own?.group));
    const leads = own !== undefined && group[0] === own && !cancelSettling;
    const leaders = leads ? leadersOf(seats) : [];
    const hasRoom = !leads || leaders.indexOf(own) < MOST_STREAMS || isMultiplexed(base);
    // The stream of a frozen tab would hold one of the connections, while another tab opens the next.
    listen(leads && hasRoom && !isFrozen ? kind.targetOf(wants()) : null);
    waitForRoom(hasRoom ? 0 : leaders.length - MOST_STREAMS);

    if (before[0]?.id !== group[0]?.id) {
      if (latest.size > 0) hear({ type: 'closed', wasOpen: true });
    } else if (leads && latest.size > 0 && !group.every((one) => isAmong(before, one))) {
      peers?.send({ type: 'replay', lines: [...latest.values()] });
    }
    kind.onWants?.(wants(), leads);
  }

  function join(name: string, want: Want): void {
    const groupName = `${base} ${name}`;
    if (seat?.group === groupName)
      return deepEqual(want, seat.want) ? undefined : sit({ ...seat, want });
    if (seat) void leave();
    peers = joinPeers<Seat<Want>, News<Line>>(platform, `keelson-sync-1 ${new URL(base).origin}`, {
      state: () => seat as Seat<Want>,
      onChange: update,
      onNews: (news, from) => from === group[0]?.id && hear(news),
    });
    if (peers) {
      unwatchFreezing = watchFreezing((frozen) => ((isFrozen = frozen), update()));
      cancelSettling = platform.setTimer(() => {
        cancelSettling = undefined;
        update();
      }, SETTLING_TIME);
    }
    seat = { id: peers?.id ?? '', group: groupName, since: platform.now(), isFailing: false, want };
    peers?.call();
    update();
  }

  function leave(): Promise<void> {
    peers = void peers?.leave();
    cancelSettling = void cancelSettling?.();
    unwatchFreezing = void unwatchFreezing?.();
    [seat, isFrozen] = [undefined, false];
    update();
    return stream.close();
  }

  return {
    join,
    leave,
    update,
    latest: (subject) => latest.get(subject),
    hurry() {
      if (group[0] !== seat) setFailing(false);
      stream.hurry();
    },
  };
}

function isAmong(seats: readonly Seat<unknown>[], { id }: Seat<unknown>): boolean {
  return seats.some((seat) => seat.id === id);
}
