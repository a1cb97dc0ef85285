import { KeelsonError } from '@keelson/errors';
import { createLive, deepEqual, toBinding, type Binding, type OnError } from '@keelson/live';

/** The user's choices. A command in neither list follows the app's defaults. */
export interface Layout {
  readonly shown: readonly string[];
  readonly hidden: readonly string[];
}

/** Where a toolbar is remembered: the part of `localStorage` that it uses. */
export type ToolbarStorage = Pick<Storage, 'getItem' | 'setItem' | 'removeItem'>;

function isIds(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((id) => typeof id === 'string');
}

function parse(text: string): Layout | undefined {
  try {
    const { shown, hidden } = JSON.parse(text) as Partial<Layout>;
    return isIds(shown) && isIds(hidden) ? { shown: [...new Set(shown)], hidden } : undefined;
  } catch {
    return undefined;
  }
}

/** A toolbar's saved layout, live across windows. What cannot be saved stays in memory. */
export function savedLayout(
  name: string,
  given: ToolbarStorage | undefined,
  onError: OnError,
): Binding<Layout | undefined> {
  const key = `keelson:toolbar:${name}`;
  const view = typeof window === 'undefined' ? undefined : window;
  let unsaved: { layout: Layout | undefined } | undefined;
  let stored: { text?: string | null; layout?: Layout } = {};
  let reported = false;
  let notify: (() => void) | undefined;

  const misfit = given && typeof given.getItem !== 'function';
  if (misfit) {
    const message = `The toolbar "${name}" is not saved, because its storage is not like localStorage. Leave the option out, or give it getItem, setItem and removeItem.`;
    onError(new KeelsonError('invalid-option', message));
  }

  function withStorage<R>(work: (storage: ToolbarStorage) => R): R | undefined {
    if (misfit) return undefined;
    try {
      // Even reading `localStorage` throws where storage is blocked.
      const storage = given ?? view?.localStorage;
      return storage && work(storage);
    } catch (cause) {
      if (reported) return undefined;
      reported = true;
      const message = `The toolbar "${name}" cannot be saved, because storage is blocked or full. Changes to it last until this window closes.`;
      onError(new KeelsonError('toolbar-not-saved', message, { cause }));
      return undefined;
    }
  }

  function read(): Layout | undefined {
    if (unsaved) return unsaved.layout;
    const text = withStorage((storage) => storage.getItem(key));
    // Every read of the toolbar comes here, and a parse that fails is dear.
    if (text !== stored.text) stored = { text, layout: text ? parse(text) : undefined };
    return stored.layout;
  }
  // Reading now reports blocked storage at start-up, and not in the middle of a render.
  read();

  const live = createLive({
    read,
    watch(changed) {
      notify = changed;
      view?.addEventListener('storage', changed);
      return () => {
        notify = undefined;
        view?.removeEventListener('storage', changed);
      };
    },
    equals: deepEqual,
    onError,
  });
  return toBinding(live, (layout) => {
    unsaved = { layout };
    withStorage((storage) => {
      if (layout) storage.setItem(key, JSON.stringify(layout));
      else storage.removeItem(key);
      unsaved = undefined;
    });
    notify?.();
  });
}
