import { deepEqual } from '@keelson/live';
import type { ModalSlot } from '../modals/types.ts';
import { NavigationError } from '../navigation-error.ts';
import type { SceneCore } from '../scenes/core.ts';
import type { HistoryMode } from '../scenes/key.ts';
import type { SceneDefinition } from '../scenes/types.ts';
import type { Values } from '../values/plain.ts';
import { uniqueName } from '../values/text.ts';
import { markOf, withMark, type SceneHistory } from './scene-history.ts';
import { mirroredKeys, readUrl, writeUrl } from './url.ts';

/** Milliseconds between rewrites of one entry. Safari refuses more than 100 in 30 seconds. */
const REWRITE_PAUSE = 350;
/** A history says nothing when it cannot go back, so the wait for it needs an end. */
const TRAVEL_LIMIT = 5000;
/** A refused write is tried again each second for a minute, which outlasts every browser's limit. */
const RETRY_PAUSE = 1000;
const RETRY_LIMIT = 60;

type Timer = ReturnType<typeof setTimeout>;

/** Keeps a scene and a history in step, in both directions. */
export interface Mirror {
  /** The id of the current history entry. */
  readonly entry: string | undefined;
  /** Brings the history up to date with the scene. */
  follow(mode: HistoryMode | undefined): void;
  close(): void;
}

interface MirroredScene {
  readonly core: SceneCore;
  readonly modal: ModalSlot;
  /** Takes the values of an entry that the user went to. */
  adopt(values: Values): void;
  /** Hears that the current entry may be another one. */
  moved(): void;
}

export function createMirror(
  definition: SceneDefinition,
  history: SceneHistory,
  scene: MirroredScene,
): Mirror {
  const { core } = scene;
  const keys = mirroredKeys(definition);
  /** The state that the current entry stands for, even if its URL is still to be rewritten. */
  let shown = core.read().state;
  /** The state when `follow` last looked. */
  let seen = shown;
  /** Whether the changes between the two deserve an entry of their own. */
  let needsEntry = false;
  /** The keys whose run of merged changes the current entry holds. */
  let run: string | undefined;
  let pause: Timer | undefined;
  let travel: Timer | undefined;
  let retry: Timer | undefined;
  /** How often a write was tried again since the scene or the history last moved. */
  let retries = 0;
  /** Whether the history is stepping off the entry of a modal that has closed. */
  let skipping = false;
  let writing = false;
  let reported = false;
  let known = position();

  function position(): { url: string; id: string | undefined; depth: number } {
    const entry = history.read();
    const mark = markOf(entry, definition.name);
    return { url: entry.url, id: mark?.id, depth: mark?.depth ?? 0 };
  }

  function report(cause?: unknown): void {
    if (reported) return;
    reported = true;
    const message = 'The address could not be updated, so Back and links may lag behind.';
    core.onError(new NavigationError('history-failed', message, { cause }));
  }

  function retryLater(): void {
    if (retry) return;
    if (++retries > RETRY_LIMIT) return report();
    retry = setTimeout(() => {
      retry = undefined;
      if (travel) return;
      rewrite();
      reconcile();
      scene.moved();
    }, RETRY_PAUSE);
  }

  /**
   * Says whether the history took the entry, and tries again later if not. Past its limit, Safari
   * or Firefox throws, and Chromium ignores the call, so only reading the entry back tells.
   */
  function write(method: 'push' | 'replace', depth: number, id = uniqueName()): boolean {
    const current = history.read();
    const here = position();
    const url = writeUrl(definition, shown, current.url);
    if (deepEqual(here, { url, id, depth })) return true;
    writing = true;
    try {
      const mark = { scene: definition.name, id, depth };
      history[method]({ url, state: withMark(method === 'replace' && current.state, mark) });
    } catch (cause) {
      report(cause);
    } finally {
      writing = false;
      known = position();
    }
    // A router may spell the address in its own way, so it is compared by what it means.
    const isTaken =
      known.id === id &&
      known.depth === depth &&
      (known.url !== here.url ||
        deepEqual(readUrl(definition, url), readUrl(definition, here.url)));
    if (!isTaken) retryLater();
    return isTaken;
  }

  function rewrite(): void {
    const { depth, id } = position();
    write('replace', depth, id);
  }

  function endPause(): void {
    clearTimeout(pause);
    pause = undefined;
  }

  /** Leaves the current entry complete, before moving away from it. */
  function leave(): void {
    rewrite();
    endPause();
  }

  function rewriteSoon(): void {
    if (pause) return;
    rewrite();
    pause = setTimeout(() => {
      pause = undefined;
      const lags = writeUrl(definition, shown, known.url) !== known.url;
      if (lags && retries <= RETRY_LIMIT) rewriteSoon();
    }, REWRITE_PAUSE);
  }

  function goBack(steps: number): void {
    endPause();
    // A browser that refuses writes also ignores `go`, and only a write shows that at once.
    if (!write('replace', position().depth)) return;
    travel = setTimeout(() => {
      travel = undefined;
      write('replace', core.read().stack.length, known.id);
      reconcile();
      scene.moved();
    }, TRAVEL_LIMIT);
    history.go(-steps);
  }

  function reconcile(): void {
    // An entry that is pushed while the history is still going back would be lost.
    if (travel || writing) return;
    const { state, stack } = core.read();
    const { depth } = position();
    if (depth > stack.length) return goBack(depth - stack.length);

    const differs = (from: Values): boolean =>
      keys.some(({ name }) => !deepEqual(state[name], from[name]));
    // Under a modal the entry is only rewritten. The change gets its own when the modal closes.
    if (depth === 0 && needsEntry) {
      needsEntry = false;
      leave();
      if (differs(shown)) {
        const left = shown;
        shown = state;
        if (!write('push', 0)) {
          // The entry still stands for what it did, so that Back will lead there.
          shown = left;
          needsEntry = true;
          return;
        }
      }
    } else if (differs(shown)) {
      shown = state;
      rewriteSoon();
    }
    for (let level = depth + 1; level <= stack.length; level++) {
      leave();
      if (!write('push', level)) return;
      run = undefined;
    }
  }

  function arrived(): void {
    const here = position();
    if (writing || deepEqual(here, known)) return;
    const expected = travel !== undefined && !skipping && here.depth < known.depth;
    known = here;
    retries = 0;
    // A rewrite that is still pending belongs to the entry that was left.
    endPause();
    clearTimeout(travel);
    travel = undefined;
    const surplus = here.depth - core.read().stack.length;
    skipping = !expected && surplus > 0;
    if (skipping) return goBack(surplus);
    shown = readUrl(definition, here.url);
    if (!expected) {
      run = undefined;
      needsEntry = false;
      core.batch(() => {
        scene.adopt(shown);
        seen = core.read().state;
        core.read().stack.slice(here.depth).forEach(scene.modal.remove);
      });
    }
    if (!travel) rewrite();
    reconcile();
    scene.moved();
  }

  const stop = history.listen(arrived);
  rewrite();

  return {
    get entry() {
      return known.id;
    },
    follow(mode) {
      const { state } = core.read();
      const changed = keys.filter(({ name }) => state[name] !== seen[name]);
      seen = state;
      retries = 0;
      skipping &&= travel !== undefined;
      const modes = changed.map(
        (key) => mode ?? key.history ?? (key.default === '' ? 'merge' : 'push'),
      );
      if (modes.includes('push')) {
        needsEntry = true;
        run = undefined;
      } else if (modes.includes('merge')) {
        const names = changed.flatMap(({ name }, at) => (modes[at] === 'merge' ? name : [])).join();
        needsEntry ||= run !== names;
        run = names;
      }
      reconcile();
    },
    close() {
      stop();
      if (pause) leave();
      clearTimeout(travel);
      clearTimeout(retry);
    },
  };
}
