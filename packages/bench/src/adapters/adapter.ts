import type { ReadingList, Row } from '../workload/reading-list.ts';

/** One library, open, behind the operations of the workload. */
export interface Adapter {
  /** Takes the whole list into an empty database, and resolves once that is saved. */
  importAll(list: ReadingList): Promise<void>;
  /** Calls `show` with the newest unread links, now and after each change. */
  watchList(show: (rows: readonly Row[]) => void): void;
  /** Archives one link, and resolves once that is saved. */
  archive(id: string): Promise<void>;
  /** The ids, in any order, of the links whose title or address holds a word, in either case. */
  search(word: string): Promise<readonly string[]>;
  /** Everything that it holds, for checking. It is never timed. */
  readAll(): Promise<ReadingList>;
  /** Waits for what opening left to start in the background, so that the first edit is not charged it. */
  started?(): Promise<void>;
  /** Folds a journal into a snapshot, where the library has such a step. */
  compact?(): Promise<void>;
}

/** Tests a link for a word in either case. It needs no lower-case copy of the text. */
export function matcher(word: string): (link: Pick<Row, 'title' | 'url'>) => boolean {
  const pattern = new RegExp(word, 'i');
  return ({ title, url }) => pattern.test(title) || pattern.test(url);
}
