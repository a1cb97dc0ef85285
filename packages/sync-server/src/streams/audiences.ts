import { PROTOCOL_LIMITS } from '@keelson/sync/protocol';
import type { ServerPlatform } from '../platform.ts';

/** Someone in this process who follows one thing in the database. */
export interface Follower<News> {
  /** Called at the start, at each change, and as a heartbeat. */
  hear(news: News): void;
  /** A read failed, or the server is stopping. */
  end(): void;
}

/** The followers of each key. They share each read of the database. */
export interface Audiences<News> {
  /** Returns how to stop. The first news comes from a read that begins after this call. */
  follow(key: string, follower: Follower<News>): () => void;
  /** Looks for news of a key, or of all keys. A `shortcut` that can derive it saves the read. */
  wake(key: string | undefined, shortcut?: (last: News) => News | undefined): void;
  close(): void;
}

interface Audience<News> {
  readonly key: string;
  readonly followers: Set<Follower<News>>;
  /** Those who came after the current read began. */
  readonly newcomers: Set<Follower<News>>;
  last?: News;
  reading: boolean;
  stale: boolean;
  heartbeatDue: boolean;
  cancelHeartbeat?: () => void;
}

/** What audiences need of the server. */
export interface AudienceSettings {
  readonly platform: ServerPlatform;
  readonly onError: (error: unknown) => void;
}

interface Source<News> {
  read(key: string, last: News | undefined): Promise<News>;
  isSame(last: News, next: News): boolean;
}

export function createAudiences<News>(
  { read, isSame }: Source<News>,
  { platform, onError }: AudienceSettings,
): Audiences<News> {
  const audiences = new Map<string, Audience<News>>();
  let closed = false;

  function broadcast(audience: Audience<News>, news: News, greeted: Follower<News>[] = []): void {
    const { last, followers, newcomers } = audience;
    const forAll = audience.heartbeatDue || last === undefined || !isSame(last, news);
    audience.last = news;
    audience.heartbeatDue = false;
    for (const follower of greeted) newcomers.delete(follower);
    for (const follower of forAll ? followers : greeted) {
      if (followers.has(follower) && !newcomers.has(follower)) follower.hear(news);
    }
    if (!forAll || followers.size === 0) return;
    // A heartbeat reads, so it also finds a restore, or a change that nobody announced.
    audience.cancelHeartbeat?.();
    audience.cancelHeartbeat = platform.setTimer(() => {
      audience.heartbeatDue = true;
      void refresh(audience);
    }, PROTOCOL_LIMITS.heartbeat);
  }

  async function refresh(audience: Audience<News>): Promise<void> {
    audience.stale = true;
    if (audience.reading) return;
    audience.reading = true;
    try {
      while (audience.stale && audience.followers.size > 0) {
        audience.stale = false;
        const greeted = [...audience.newcomers];
        broadcast(audience, await read(audience.key, audience.last), greeted);
      }
    } catch (error) {
      if (!closed) onError(error);
      dismiss(audience);
    } finally {
      audience.reading = false;
    }
  }

  function leave(audience: Audience<News>, follower: Follower<News>): void {
    audience.newcomers.delete(follower);
    if (!audience.followers.delete(follower) || audience.followers.size > 0) return;
    audience.cancelHeartbeat?.();
    audiences.delete(audience.key);
  }

  function dismiss(audience: Audience<News>): void {
    for (const follower of audience.followers) {
      leave(audience, follower);
      follower.end();
    }
  }

  return {
    follow(key, follower) {
      const audience = audiences.get(key) ?? {
        key,
        followers: new Set(),
        newcomers: new Set(),
        reading: false,
        stale: false,
        heartbeatDue: false,
      };
      audiences.set(key, audience);
      audience.followers.add(follower);
      audience.newcomers.add(follower);
      void refresh(audience);
      return () => leave(audience, follower);
    },
    wake(key, shortcut) {
      for (const audience of key === undefined ? [...audiences.values()] : [audiences.get(key)]) {
        if (!audience) continue;
        const { last, reading } = audience;
        const news = last === undefined || reading ? undefined : shortcut?.(last);
        if (news === undefined) void refresh(audience);
        else broadcast(audience, news);
      }
    },
    close() {
      closed = true;
      for (const audience of audiences.values()) dismiss(audience);
    },
  };
}
