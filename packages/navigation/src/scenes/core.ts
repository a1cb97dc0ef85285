import {
  createLive,
  createNotifier,
  requireArguments,
  shallowEqual,
  type Live,
  type OnError,
} from '@keelson/live';
import type { Modal } from '../modals/types.ts';
import type { Values } from '../values/plain.ts';
import type { HistoryMode } from './key.ts';

/** Everything that a scene holds at one moment. */
export interface SceneContent {
  readonly state: Values;
  readonly stack: readonly Modal[];
  readonly queue: readonly Modal[];
}

/** Holds a scene's content, and tells the rest of the scene when it has changed. */
export interface SceneCore {
  readonly onError: OnError;
  read(): SceneContent;
  change(parts: Partial<SceneContent>, mode?: HistoryMode): void;
  batch<R>(work: () => R): R;
  live<T>(select: (content: SceneContent) => T): Live<T>;
}

/** `settled` runs once after each change or batch, before any subscriber hears of it. */
export function createCore(
  state: Values,
  onError: OnError,
  settled: (mode: HistoryMode | undefined) => void,
): SceneCore {
  const notifier = createNotifier();
  const watchers = new Set<() => void>();
  let content: SceneContent = { state, stack: Object.freeze([]), queue: Object.freeze([]) };
  let announced = content;
  let requested: HistoryMode | undefined;
  let depth = 0;

  function announce(): void {
    const mode = requested;
    requested = undefined;
    if (announced === content) return;
    announced = content;
    settled(mode);
    for (const changed of [...watchers]) changed();
  }

  function batch<R>(work: () => R): R {
    requireArguments('batch(work)', work);
    return notifier.batch(() => {
      depth++;
      try {
        return work();
      } finally {
        if (--depth === 0) announce();
      }
    });
  }

  function keepSame<T extends object>(before: T, after: T | undefined): T {
    return after === undefined || shallowEqual(before, after) ? before : Object.freeze(after);
  }

  return {
    onError,
    read: () => content,
    batch,
    change: (parts, mode) =>
      batch(() => {
        requested = mode ?? requested;
        content = keepSame(content, {
          state: keepSame(content.state, parts.state),
          stack: keepSame(content.stack, parts.stack),
          queue: keepSame(content.queue, parts.queue),
        });
      }),
    live: (select) =>
      createLive({
        onError,
        notifier,
        read: () => select(content),
        watch(changed) {
          watchers.add(changed);
          return () => void watchers.delete(changed);
        },
      }),
  };
}
