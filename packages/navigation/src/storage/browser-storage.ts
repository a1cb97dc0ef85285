import { requireArguments } from '@keelson/live';
import { isRecord, type Values } from '../values/plain.ts';
import { fromText, uniqueName } from '../values/text.ts';
import { claimWindowName } from '../windows/window-name.ts';
import { fingerprints, openDirectory } from './directory.ts';
import { findGone, holdLock } from './liveness.ts';
import { memorySceneStorage } from './memory-storage.ts';
import type { SceneStorage, SceneStorageOptions, StoredScene } from './scene-storage.ts';

/**
 * Keeps each tab's scene in its `sessionStorage`, and the last scene of each kind in
 * `localStorage`, for the next launch. `app` tells apart the apps on one origin.
 */
export function browserSceneStorage(app: string): SceneStorage {
  requireArguments('browserSceneStorage(app)', app);
  if (typeof document === 'undefined') return memorySceneStorage();
  return { open: (name, options) => openInBrowser(app, name, options) };
}

function showing(text: string): Values {
  const scene = fromText(text)?.value;
  return isRecord(scene) && isRecord(scene.state) ? fingerprints(scene.state) : {};
}

function openInBrowser(app: string, name: string, options: SceneStorageOptions): StoredScene {
  const { resume, onResume, onError } = options;
  const directory = openDirectory(app);
  const tabKey = directory.keyOf(name);
  // Never stored in the tab, so a duplicate of the tab cannot mistake it for its own.
  const key = `${tabKey}/${uniqueName()}`;
  const listening = new AbortController();
  let release: (() => void) | undefined = holdLock(key);
  let current: string | undefined;

  /** Each of the two storages is still of use when the other fails. */
  function attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      onError(error);
      return undefined;
    }
  }

  /** Records this window as open, and as the one that was used last. */
  function touch(): void {
    const text = current;
    if (!release || text === undefined) return;
    attempt(() => directory.enter({ key, target: window.name, shows: showing(text) }));
    if (resume) attempt(() => directory.setLast(name, text));
  }

  function leave(): void {
    // When a browser quits, its background tabs close too, in no useful order.
    if (document.visibilityState === 'visible') touch();
    release?.();
    release = undefined;
    attempt(() => directory.remove(key));
  }

  function comeBack(): void {
    release ??= holdLock(key);
    touch();
  }

  claimWindowName();
  attempt(directory.sweep);
  const own = attempt(() => window.sessionStorage.getItem(tabKey)) ?? undefined;
  const last = own === undefined && resume ? attempt(() => directory.last(name)) : undefined;
  const others = attempt(() => directory.windows(name)) ?? [];

  findGone(attempt(() => directory.windows()) ?? [])
    .then((gone) => {
      gone.forEach((presence) => directory.remove(presence.key));
      const alone = others.every((other) => gone.some((presence) => presence.key === other.key));
      if (last !== undefined && others.length > 0 && alone) onResume(last);
    })
    .catch(onError);

  const { signal } = listening;
  window.addEventListener('pagehide', leave, { signal });
  window.addEventListener('pageshow', comeBack, { signal });
  window.addEventListener('focus', touch, { signal });
  document.addEventListener('visibilitychange', touch, { signal });

  return {
    saved: own ?? (others.length === 0 ? last : undefined),
    save(text) {
      if (text === current) return;
      current = text;
      attempt(() => {
        // If the new text does not fit, an outdated scene must not come back in its place.
        window.sessionStorage.removeItem(tabKey);
        window.sessionStorage.setItem(tabKey, text);
      });
      touch();
    },
    close() {
      listening.abort();
      leave();
    },
  };
}
