import { createLive, type Live, type OnError } from '@keelson/live';

/** How far a store has come in opening. */
export type Opening<S> =
  | { readonly state: 'opening' }
  | { readonly state: 'open'; readonly store: S }
  | { readonly state: 'failed'; readonly error: unknown; readonly retry: () => void };

/** A store's way from opening to closing. */
export interface Lifetime<S> {
  readonly live: Live<Opening<S>>;
  /** Keeps an open store open without a subscriber. Returns how to let go. */
  hold(): () => void;
}

/**
 * A store that opens with the first subscriber, and closes when it is neither subscribed to nor
 * held. Opening and closing take turns, because a storage may refuse a second opener.
 */
export function createOpening<S extends { close(): Promise<void> }>(
  open: () => S | PromiseLike<S>,
  onError: OnError,
): Lifetime<S> {
  const opening: Opening<S> = { state: 'opening' };
  let current: Opening<S> = opening;
  let changed: (() => void) | undefined;
  let isHeld = false;
  let turns = Promise.resolve();

  function become(next: Opening<S>): void {
    current = next;
    changed?.();
  }

  /** Opens or closes, to agree with whether anyone is subscribed by now. */
  async function settle(): Promise<void> {
    const before = current;
    if (changed && before.state === 'opening') {
      try {
        become({ state: 'open', store: await open() });
      } catch (error) {
        become({ state: 'failed', error, retry });
      }
    } else if (!changed && !isHeld && before.state === 'open') {
      become(opening);
      await before.store.close();
    }
  }

  // Waiting for a turn is what lets StrictMode unsubscribe and subscribe again unnoticed.
  function takeTurn(): void {
    turns = turns.then(settle).catch(onError);
  }

  function retry(): void {
    if (current.state !== 'failed') return;
    become(opening);
    takeTurn();
  }

  function hold(): () => void {
    isHeld = true;
    return () => {
      isHeld = false;
      takeTurn();
    };
  }

  const live = createLive({
    read: () => current,
    watch(notify) {
      changed = notify;
      takeTurn();
      return () => {
        changed = undefined;
        takeTurn();
      };
    },
  });
  return { live, hold };
}
