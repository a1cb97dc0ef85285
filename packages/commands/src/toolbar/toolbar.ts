import { KeelsonError } from '@keelson/errors';
import {
  derive,
  follow,
  reportUnhandled,
  requireArguments,
  shallowEqual,
  type Live,
  type OnError,
} from '@keelson/live';
import { toLive, type Command, type CommandState } from '../commands/definition.ts';
import { savedLayout, type Layout, type ToolbarStorage } from './layout.ts';

/** The options of `createToolbar`. */
export interface ToolbarOptions {
  /** The layout is remembered under this name, for all windows. */
  readonly name: string;
  /** What it shows until the user customises it. */
  readonly items: readonly Command[];
  /** What else the user may add. */
  readonly optional?: readonly Command[];
  /** Defaults to `localStorage` in a browser, and to memory elsewhere. */
  readonly storage?: ToolbarStorage;
  /** Told once when storage is blocked or full. */
  readonly onError?: OnError;
  /** While this is true, the toolbar is as on a server, so that hydration matches. */
  readonly hydrating?: Live<boolean>;
}

/** A row of the dialog that customises a toolbar. */
export interface ToolbarChoice {
  readonly id: string;
  readonly title: string;
  readonly icon: string | undefined;
  readonly shown: boolean;
}

/** A toolbar that the user can customise. Every function is bound. */
export interface Toolbar {
  /** The buttons, in order. */
  readonly items: Live<readonly CommandState[]>;
  /** Everything that it can show: what is shown, in order, and then the rest. */
  readonly choices: Live<readonly ToolbarChoice[]>;
  /** Whether it differs from the app's default. */
  readonly customized: Live<boolean>;
  /** Adds a button at the end, or removes it. */
  readonly setShown: (id: string, shown: boolean) => void;
  /** Puts a button at a position among those shown, adding it if need be. */
  readonly move: (id: string, index: number) => void;
  readonly reset: () => void;
}

/** Creates a toolbar whose layout is remembered. */
export function createToolbar(options: ToolbarOptions): Toolbar {
  requireArguments('createToolbar({ name, items })', options?.name, options?.items);
  const { name, optional = [], onError = reportUnhandled } = options;
  const available = new Map([...options.items, ...optional].map((item) => [item.id, item]));
  const defaults = [...new Set(options.items.map((item) => item.id))];
  const saved = savedLayout(name, options.storage, onError);

  // A default button that an update has brought is in neither list, and so appears.
  const withNew = ({ shown, hidden }: Layout = { shown: [], hidden: [] }): Layout => ({
    shown: [...shown, ...defaults.filter((id) => !shown.includes(id) && !hidden.includes(id))],
    hidden,
  });
  const shownIds = derive(
    [saved, toLive(options.hydrating ?? false)],
    (layout, hydrating) =>
      withNew(hydrating ? undefined : layout).shown.filter((id) => available.has(id)),
    { equals: shallowEqual },
  );
  const statesOf = (ids: readonly string[]): Live<CommandState>[] =>
    ids.flatMap((id) => available.get(id)?.state ?? []);

  function place(id: string, index: number | undefined): void {
    if (!available.has(id)) {
      throw new KeelsonError(
        'unknown-command',
        `The toolbar "${name}" has no command "${id}". It has: ${[...available.keys()].join(', ')}.`,
      );
    }
    // Ids that this version does not know are kept for the version that does.
    const layout = withNew(saved.value);
    const shown = layout.shown.filter((other) => other !== id);
    const hidden = layout.hidden.filter((other) => other !== id);
    if (index === undefined) {
      hidden.push(id);
    } else {
      const before = shown.filter((other) => available.has(other))[Math.max(0, Math.trunc(index))];
      shown.splice(before === undefined ? shown.length : shown.indexOf(before), 0, id);
    }
    saved.set({ shown, hidden });
  }

  return {
    items: follow([shownIds], (ids) =>
      derive(statesOf(ids), (...states): readonly CommandState[] => states),
    ),
    choices: follow([shownIds], (ids) =>
      derive(statesOf([...new Set([...ids, ...available.keys()])]), (...states) =>
        states.map(({ id, title, icon }) => ({ id, title, icon, shown: ids.includes(id) })),
      ),
    ),
    customized: derive([shownIds], (ids) => !shallowEqual(ids, defaults)),
    setShown(id, shown) {
      if (!shown || !shownIds.value.includes(id)) place(id, shown ? Infinity : undefined);
    },
    move(id, index) {
      requireArguments('move(id, index)', id, index);
      place(id, index);
    },
    reset: () => saved.set(undefined),
  };
}
