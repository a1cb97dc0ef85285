import { samePoint, type Frame, type Point } from '@keelson/sync/protocol';
import { spaceOf } from '../accounts/account.ts';
import type { LogFrame } from '../database/database.ts';
import type { Sql } from '../database/sql.ts';
import { readRoster, type Roster } from '../spaces/members.ts';
import { createAudiences, type Audiences, type AudienceSettings } from './audiences.ts';
import { encodeLine } from './outlets.ts';

/** What is new in a log. Its lines are encoded once, for all its streams. */
export interface LogNews {
  readonly frame: Frame;
  /** The members of a space, as they were when the frame was read or later. */
  readonly roster: Roster | undefined;
  /** The frame, for the stream of one account. */
  line(): Uint8Array;
  /** The frame, for a stream of events. */
  event(): Uint8Array;
}

/** The followers of each log. */
export interface Logs extends Omit<Audiences<LogNews>, 'wake'> {
  wake(key: string | undefined, frame?: () => LogFrame): void;
}

/** How streams read the database. */
export interface LogSource {
  readonly readFrame: (key: string, from: Point | undefined) => Promise<LogFrame>;
  readonly select: Sql;
}

function newsOf(key: string, { from, to, changeSet }: Frame, roster?: Roster): LogNews {
  const frame = { from, to, changeSet };
  let line: Uint8Array | undefined;
  let event: Uint8Array | undefined;
  return {
    frame,
    roster,
    line: () => (line ??= encodeLine(frame)),
    event: () => (event ??= encodeLine({ type: 'frame', space: spaceOf(key) ?? null, ...frame })),
  };
}

/**
 * Each frame of a space names the revision of its members, and goes out only with a roster that is
 * as new. So a commit after a removal never reaches the removed, even if a notification is lost.
 */
export function createLogs({ readFrame, select }: LogSource, settings: AudienceSettings): Logs {
  const audiences = createAudiences<LogNews>(
    {
      async read(key, last) {
        const frame = await readFrame(key, last?.frame.to);
        const space = spaceOf(key);
        const isKnown = space === undefined || frame.revision === last?.roster?.revision;
        return newsOf(key, frame, isKnown ? last?.roster : await readRoster(select, space));
      },
      isSame: (last, next) =>
        samePoint(last.frame.to, next.frame.to) && last.roster === next.roster,
    },
    settings,
  );
  return {
    ...audiences,
    wake: (key, ownFrame) =>
      audiences.wake(key, ({ frame: { to }, roster }) => {
        const frame = ownFrame?.();
        const leadsOn = frame && samePoint(frame.from, to) && frame.revision === roster?.revision;
        return leadsOn && key !== undefined ? newsOf(key, frame, roster) : undefined;
      }),
  };
}
