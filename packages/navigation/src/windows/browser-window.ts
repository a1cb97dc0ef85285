import { requireArguments } from '@keelson/live';
import { NavigationError } from '../navigation-error.ts';
import { fingerprints, openDirectory } from '../storage/directory.ts';
import { digest, uniqueName } from '../values/text.ts';
import type { SceneWindow, WindowRequest } from './scene-window.ts';
import { NAME_PREFIX } from './window-name.ts';

function findShowing(app: string, { scene, state }: WindowRequest): string | undefined {
  const wanted = Object.entries(fingerprints(state));
  try {
    return openDirectory(app)
      .windows(scene)
      .filter(({ target }) => target !== window.name)
      .find(({ shows }) => wanted.every(([name, value]) => shows[name] === value))?.target;
  } catch {
    // The scene has reported the blocked storage already, and a new window still works.
    return undefined;
  }
}

function isBlank(other: Window): boolean {
  try {
    return other.location.href === 'about:blank';
  } catch {
    // It has gone on to another site.
    return false;
  }
}

function resolve(url: string): string {
  const { origin, pathname, protocol } = window.location;
  // Without the current query, which may be what marks this window as another kind of scene.
  const resolved = new URL(url, origin + pathname);
  if (resolved.protocol === protocol && resolved.origin === origin) return resolved.href;
  throw new NavigationError(
    'invalid-navigation-option',
    `A scene's window must be on the app's own origin, ${origin}. Give it a relative URL.`,
  );
}

/** The browser window that the page is in. `app` is the name given to `browserSceneStorage`. */
export function browserWindow(app: string): SceneWindow {
  requireArguments('browserWindow(app)', app);
  return {
    setTitle(title) {
      if (typeof document !== 'undefined') document.title = title;
    },
    open(request) {
      if (typeof document === 'undefined') return 'blocked';
      const url = resolve(request.url);
      // Until its scene opens, a window is named for its address, so a double click opens only one.
      const target = request.reuse
        ? (findShowing(app, request) ?? NAME_PREFIX + digest([url]))
        : NAME_PREFIX + uniqueName();
      const features = (['width', 'height'] as const)
        .flatMap((side) => (request[side] === undefined ? [] : `${side}=${request[side]}`))
        .join();
      // With no address, a window that is found is not reloaded. One that is out of reach,
      // because it is unrelated to this one or has crashed, gives a blank window instead.
      const other = window.open('', target, features);
      if (!other) return 'blocked';
      other.focus();
      if (!isBlank(other)) return 'focused';
      other.location.replace(url);
      return 'opened';
    },
  };
}
