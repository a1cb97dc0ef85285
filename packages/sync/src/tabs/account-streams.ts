import { decodeFrame } from '../protocol/decode.ts';
import type { Frame } from '../protocol/messages.ts';
import { createFeeds, type Feeds } from './feeds.ts';
import { createSharedStream, type Route, type SharedStream } from './shared-stream.ts';

/** A stream that carries every log of a connection, on a server that has one. */
export interface Carrier {
  /** While it is true, no account needs a stream of its own. */
  carriesAll(): boolean;
  latest(account: string): Frame | undefined;
  hurry(): void;
  onAccountStreamClosed(): void;
}

/** Feeds on the stream of one account, which every server has. `update` follows the carrier. */
export function createAccountFeeds(
  route: Route,
  carrier?: Carrier,
): Feeds & { update(): Promise<unknown> } {
  const streams = new Map<string, SharedStream<null, Frame>>();

  function open(account: string): void {
    const stream = createSharedStream<null, Frame>(route, {
      targetOf: () => account,
      callOf: () => ({ path: 'stream', account }),
      decode: decodeFrame,
      subjectOf: () => account,
      onLine: (frame) => feeds.deliver(account, frame),
      onClose() {
        // A round finds out why, and reports it.
        feeds.closed({ shouldPull: true, account });
        carrier?.onAccountStreamClosed();
      },
    });
    streams.set(account, stream);
    stream.join(`stream ${account}`, null);
  }

  function update(): Promise<unknown> {
    const wanted = carrier?.carriesAll() ? new Set<string>() : feeds.accounts();
    const spare = [...streams].filter(([account]) => !wanted.has(account));
    for (const account of wanted) if (!streams.has(account)) open(account);
    return Promise.all(spare.map(([account, stream]) => (streams.delete(account), stream.leave())));
  }

  const feeds = createFeeds({
    latest: (account) => streams.get(account)?.latest(account) ?? carrier?.latest(account),
    hurry() {
      carrier?.hurry();
      for (const stream of streams.values()) stream.hurry();
    },
    update,
  });
  return { ...feeds, update };
}
