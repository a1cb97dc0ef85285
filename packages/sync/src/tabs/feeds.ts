import type { Frame } from '../protocol/messages.ts';

/** The frames of one store's log, from whichever stream and tab carries them. */
export interface Feed {
  /** Says whose frames are wanted, by the account in the store's cursor. `null` wants none. */
  listen(account: string | null): void;
  /** Ends the wait before the next attempt to connect. */
  hurry(): void;
  close(): Promise<void>;
}

export interface FeedListener {
  onFrame(frame: Frame, account: string): void;
  /** Follows the first frame, which shows that frames get through. */
  onOpen(): void;
  onClose(options: { shouldPull: boolean }): void;
}

/** Hands the frames of a connection's streams to its stores. A store gets only its owner's. */
export interface Feeds {
  open(space: string | undefined, listener: FeedListener): Feed;
  /** The accounts that stores without a space listen to. */
  accounts(): Set<string>;
  deliver(account: string, frame: Frame): void;
  /** Tells of the end of a stream: to the stores of one account, or else to all. */
  closed(options: { shouldPull: boolean; account?: string }): void;
}

/** The streams behind the feeds. */
export interface FeedSource {
  latest(account: string): Frame | undefined;
  hurry(): void;
  /** Follows a change of `accounts`, and resolves when what is not needed any more has ended. */
  update(): Promise<unknown>;
}

interface Tap {
  readonly space: string | undefined;
  readonly listener: FeedListener;
  account: string | null;
  isOpen: boolean;
}

export function createFeeds(source: FeedSource): Feeds {
  const taps = new Set<Tap>();

  function pass(tap: Tap, account: string, frame: Frame | undefined): void {
    if (!frame || tap.account !== account) return;
    tap.listener.onFrame(frame, account);
    if (tap.isOpen) return;
    tap.isOpen = true;
    tap.listener.onOpen();
  }

  function end(tap: Tap, shouldPull: boolean): void {
    tap.isOpen = false;
    tap.listener.onClose({ shouldPull });
  }

  async function listen(tap: Tap, account: string | null): Promise<void> {
    if (tap.account === account) return;
    tap.account = account;
    // The engine calls this amid a change of state, which must end before it hears of another.
    await undefined;
    if (tap.isOpen) end(tap, true);
    const updated = source.update();
    if (account) pass(tap, account, source.latest(account));
    await updated;
  }

  return {
    open(space, listener) {
      const tap: Tap = { space, listener, account: null, isOpen: false };
      taps.add(tap);
      return {
        listen: (account) => void listen(tap, account),
        hurry: source.hurry,
        close: () => (taps.delete(tap), listen(tap, null)),
      };
    },
    accounts: () => new Set([...taps].flatMap((tap) => (!tap.space && tap.account) || [])),
    deliver(account, frame) {
      for (const tap of taps) pass(tap, account, frame);
    },
    closed({ shouldPull, account }) {
      for (const tap of taps)
        if (tap.account && tap.account === (account ?? tap.account)) end(tap, shouldPull);
    },
  };
}
