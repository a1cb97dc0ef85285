import {
  createBinding,
  derive,
  requireArguments,
  shallowEqual,
  type Binding,
  type Live,
} from '@keelson/live';
import { expectOneOf } from '../navigation-error.ts';
import type { SceneKey } from '../scenes/key.ts';
import { isRecord } from '../values/plain.ts';
import { schemaOf } from '../values/schema.ts';

/** What a window remembers about its sidebar. */
export interface Sidebar {
  readonly visible: boolean;
  /** In CSS pixels, once it has been set. */
  readonly width?: number;
}

/** What `createSplitView` works on. */
export interface SplitViewOptions<Column extends string> {
  /** The columns, from the sidebar to the detail. */
  readonly columns: readonly NoInfer<Column>[];
  /** The column that the user has reached. Give its key a `url` for Back to return from it. */
  readonly column: Binding<Column>;
  /** Whether there is room for only one column. */
  readonly collapsed: Live<boolean>;
  /** A `sidebarKey` of the scene. Without one, the sidebar's state is held in memory. */
  readonly sidebar?: Binding<Sidebar>;
}

/** Columns that stand side by side, or form a stack on a narrow screen. Its functions are bound. */
export interface SplitView<Column extends string> {
  /** The columns to draw. */
  readonly visible: Live<readonly Column[]>;
  /** The column that the user has reached, at any width. */
  readonly column: Live<Column>;
  /** The columns up to that one. */
  readonly stack: Live<readonly Column[]>;
  /** Whether to draw a back button. */
  readonly canGoBack: Live<boolean>;
  readonly sidebar: Live<Sidebar>;
  /** Moves to a column. Call it at any width, so that the place is kept when the view collapses. */
  show(column: Column): void;
  /** Moves to the column before. */
  back(): void;
  /** Hides or shows the sidebar. When collapsed, moves to it or away from it instead. */
  toggleSidebar(): void;
  resizeSidebar(width: number): void;
}

/** A scene key that remembers whether the sidebar is shown, and its width. It outlasts links. */
export function sidebarKey(initial: Partial<Sidebar> = {}): SceneKey<Sidebar> {
  const schema = schemaOf<Sidebar>((value) => {
    if (!isRecord(value) || typeof value.visible !== 'boolean') return '{ visible, width? }';
    const { visible, width } = value;
    if (width === undefined) return { visible };
    return typeof width === 'number' && width >= 0 ? { visible, width } : 'a width of 0 or more';
  });
  return { schema, default: { visible: true, ...initial }, keep: true };
}

/** Creates a split view. Collapsing changes only what is visible, so the user's place is kept. */
export function createSplitView<Column extends string>(
  options: SplitViewOptions<Column>,
): SplitView<Column> {
  requireArguments(
    'createSplitView({ columns, column, collapsed })',
    options?.columns,
    options?.column,
    options?.collapsed,
  );
  const { columns, column, collapsed } = options;
  const sidebar = options.sidebar ?? createBinding<Sidebar>({ visible: true });
  const stack = derive([column], (reached) => columns.slice(0, columns.indexOf(reached) + 1));

  function show(next: Column): void {
    expectOneOf('The column', next, columns);
    column.set(next);
  }

  function showAt(index: number): void {
    const next = columns[index];
    if (next !== undefined) show(next);
  }

  expectOneOf('The column', column.value, columns);
  return {
    visible: derive(
      [collapsed, column, sidebar],
      (narrow, reached, { visible }): readonly Column[] =>
        narrow ? [reached] : columns.slice(visible ? 0 : 1),
      { equals: shallowEqual },
    ),
    column,
    stack,
    canGoBack: derive([collapsed, stack], (narrow, path) => narrow && path.length > 1),
    sidebar,
    show,
    back: () => showAt(columns.indexOf(column.value) - 1),
    toggleSidebar() {
      if (collapsed.value) showAt(column.value === columns[0] ? 1 : 0);
      else sidebar.set({ ...sidebar.value, visible: !sidebar.value.visible });
    },
    resizeSidebar: (width) => sidebar.set({ ...sidebar.value, width }),
  };
}
