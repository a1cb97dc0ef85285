import type { Frame, Space, Subscription } from '@keelson/sync/protocol';
import type { OwnFrame } from '../database/database.ts';
import type { Presence } from '../presence/presence.ts';
import { refusal } from '../refusal.ts';
import { readList } from '../spaces/members.ts';
import { createAudiences, type AudienceSettings } from './audiences.ts';
import { openEvents } from './events.ts';
import { createLogs, type LogSource } from './logs.ts';
import { createOutlets, type Stream } from './outlets.ts';

/** The open streams of this process. Each lasts as long as `stillAllowed` says so. */
export interface Streams {
  /** Opens a stream of the frames of one account, given its key. */
  open(account: string, stillAllowed: () => Promise<boolean>): Stream;
  /** Opens a stream of events, given the account's id. */
  openEvents(id: string, subscription: Subscription, stillAllowed: () => Promise<boolean>): Stream;
  /** Follows a log from within the server, until a read fails or the server stops. Returns how to stop. */
  follow(key: string, listener: { onFrame(frame: Frame): void; onEnd(): void }): () => void;
  /** Tells the streams of a log or a list of spaces, or all streams, what is new. */
  wake(key: string | undefined, frame?: OwnFrame): void;
  close(): void;
}

interface Settings extends LogSource, AudienceSettings {
  readonly perAccount: number;
  readonly presence: Presence;
}

export function createStreams(settings: Settings): Streams {
  const { select, presence } = settings;
  const openOutlet = createOutlets(settings.perAccount, settings.platform);
  const logs = createLogs(settings, settings);
  const lists = createAudiences<readonly Space[]>(
    {
      read: (key) => readList(select, key),
      isSame: (last, next) => JSON.stringify(last) === JSON.stringify(next),
    },
    settings,
  );
  let closed = false;

  function checkRunning(): void {
    if (closed) throw refusal('sync-unavailable', 'The server is stopping.');
  }

  return {
    open(account, stillAllowed) {
      checkRunning();
      const { body, send, end } = openOutlet(account, stillAllowed, () => stop());
      const stop = logs.follow(account, { hear: ({ line }) => send(line()), end });
      return { body, end };
    },
    openEvents(id, subscription, stillAllowed) {
      checkRunning();
      return openEvents({ logs, lists, presence, openOutlet }, id, subscription, stillAllowed);
    },
    follow(key, { onFrame, onEnd }) {
      checkRunning();
      return logs.follow(key, { hear: ({ frame }) => onFrame(frame), end: onEnd });
    },
    wake(key, frame) {
      logs.wake(key, frame);
      lists.wake(key);
      // An update that was on its way from another process may have been missed too.
      if (key === undefined) presence.callRoll();
    },
    close() {
      closed = true;
      logs.close();
      lists.close();
    },
  };
}
