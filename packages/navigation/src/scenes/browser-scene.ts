import { requireArguments } from '@keelson/live';
import { browserHistory } from '../history/browser-history.ts';
import { browserSceneStorage } from '../storage/browser-storage.ts';
import { browserWindow } from '../windows/browser-window.ts';
import type { SceneOptions } from './types.ts';

/**
 * The usual options for a scene that fills a browser window: its storage, history and window.
 * `app` tells apart the apps on one origin. On a server the scene stays in memory.
 *
 * @example
 * const scene = openScene(main, browserScene('my-app', { onError: errors.report }));
 */
export function browserScene(app: string, overrides: SceneOptions = {}): SceneOptions {
  requireArguments('browserScene(app)', app);
  if (typeof document === 'undefined') return overrides;
  return {
    storage: browserSceneStorage(app),
    history: browserHistory(),
    window: browserWindow(app),
    ...overrides,
  };
}
