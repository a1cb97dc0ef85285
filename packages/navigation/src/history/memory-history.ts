import { requireArguments } from '@keelson/live';
import type { HistoryEntry, SceneHistory } from './scene-history.ts';

/** A history in memory, with the controls that a user has in a browser. */
export interface MemoryHistory extends SceneHistory {
  /** The URL of each entry, oldest first. */
  readonly urls: readonly string[];
  back(): void;
  forward(): void;
  /** Follows a link within the page. */
  visit(url: string): void;
}

/** A history for tests, previews and server rendering, which starts at `url`. It moves at once. */
export function memoryHistory(url = '/'): MemoryHistory {
  const entries: HistoryEntry[] = [{ url }];
  const listeners = new Set<() => void>();
  let index = 0;

  const announce = (): void => [...listeners].forEach((listener) => listener());

  function push(entry: HistoryEntry): void {
    entries.splice(++index, Infinity, entry);
  }

  function go(delta: number): void {
    if (delta === 0 || !entries[index + delta]) return;
    index += delta;
    announce();
  }

  return {
    get urls() {
      return entries.map((entry) => entry.url);
    },
    read: () => entries[index]!,
    push,
    replace: (entry) => void (entries[index] = entry),
    go,
    back: () => go(-1),
    forward: () => go(1),
    visit(next) {
      requireArguments('visit(url)', next);
      push({ url: next });
      announce();
    },
    listen(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
  };
}
