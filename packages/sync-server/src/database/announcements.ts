import type { OwnFrame, Writing } from './database.ts';

/** The keys that a transaction announces, each with its frame if there is one. */
export interface Announcements extends Pick<Writing, 'announce' | 'announceOther'> {
  readonly announced: ReadonlyMap<string, OwnFrame | undefined>;
}

export function gatherAnnouncements(own: string): Announcements {
  const announced = new Map<string, OwnFrame | undefined>();
  return {
    announced,
    announce: (frame) => void announced.set(own, frame),
    announceOther: (key) => void announced.set(key, undefined),
  };
}
