import { deepEqual } from '@keelson/live';
import { randomId, type SyncPlatform } from '../platform.ts';
import { ANSWER_TIME } from './lease.ts';

/** A roll call comes after this long, and up to a second more, so that only one peer makes it. */
const CALL_INTERVAL = 2000;

type Message<State, News> = { readonly from: string } & (
  { readonly state: State | null; readonly isCall?: boolean } | { readonly news: News }
);

/**
 * Those who have a channel open, in this page and in others. Each answers a roll call as it arrives,
 * which a hidden tab does promptly although its timers are slowed. One that does not is forgotten.
 */
export interface Peers<State, News> {
  readonly id: string;
  readonly others: ReadonlyMap<string, State>;
  /** Makes the first roll call, which introduces this peer. */
  call(): void;
  /** Tells the others that this peer's state has changed. */
  announce(): void;
  send(news: News): void;
  leave(): void;
}

export interface PeerOptions<State, News> {
  state(): State;
  onChange(): void;
  onNews(news: News, from: string): void;
}

/** Gives `undefined` where the platform has no channel. */
export function joinPeers<State, News>(
  platform: SyncPlatform,
  name: string,
  options: PeerOptions<State, News>,
): Peers<State, News> | undefined {
  const channel = platform.openChannel?.(name, (data) => receive(data as Message<State, News>));
  if (!channel) return undefined;
  const id = randomId(platform);
  const others = new Map<string, State>();
  let silent = new Set<string>();
  let isOwed = false;
  let cancelCall: (() => void) | undefined;
  let cancelCount: (() => void) | undefined;

  const post = (message: Message<State, News>): void => channel.post(message);

  function flush(): void {
    if (isOwed) post({ from: id, state: options.state() });
    isOwed = false;
  }

  /** Fifty peers that start together get one answer from each other, and not fifty. */
  function announce(): void {
    if (!isOwed) void platform.pause().then(flush);
    isOwed = true;
  }

  function awaitAnswers(): void {
    cancelCall?.();
    cancelCall = platform.setTimer(call, CALL_INTERVAL + ANSWER_TIME * platform.random());
    if (cancelCount) return;
    silent = new Set(others.keys());
    cancelCount = platform.setTimer(() => {
      cancelCount = undefined;
      for (const peer of silent) others.delete(peer);
      if (silent.size > 0) options.onChange();
    }, ANSWER_TIME);
  }

  function call(): void {
    post({ from: id, state: options.state(), isCall: true });
    awaitAnswers();
  }

  function receive(message: Message<State, News>): void {
    const { from } = message;
    if ('isCall' in message) {
      awaitAnswers();
      announce();
    }
    silent.delete(from);
    if ('news' in message) return options.onNews(message.news, from);
    if (deepEqual(message.state, others.get(from) ?? null)) return;
    if (message.state) others.set(from, message.state);
    else others.delete(from);
    options.onChange();
  }

  return {
    id,
    others,
    call,
    announce,
    send(news) {
      flush();
      post({ from: id, news });
    },
    leave() {
      isOwed = false;
      cancelCall?.();
      cancelCount?.();
      post({ from: id, state: null });
      channel.close();
    },
  };
}
