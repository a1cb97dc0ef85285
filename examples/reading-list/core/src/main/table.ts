import type { ListCommands } from '@keelson/commands';
import { derive, type Live } from '@keelson/live';
import type { Selection } from '@keelson/navigation';
import type { MainScene } from '../app/scenes.ts';
import type { Services } from '../app/services.ts';
import { closest, listen, stopAll, type Behaviour } from '../dom/behaviour.ts';
import type { WebsiteId } from '../library/index.ts';
import { createPacedRows } from '../lists/paced-rows.ts';
import { createVirtualList, type ListView } from '../lists/virtual-list.ts';
import type { Menus } from '../menus/menus.ts';
import { createColumns, type Columns } from './columns.ts';
import type { Filter } from './filter.ts';

const SCROLL_SAVED_AFTER = 150;

/** All that a row is told. It loads its own record. */
export interface RowState {
  readonly id: WebsiteId;
  /** Its `aria-rowindex`. */
  readonly position: number;
  readonly selected: boolean;
  readonly active: boolean;
}

interface TableView extends Pick<ListView<WebsiteId>, 'trackStyle' | 'sliceStyle'> {
  /** A row's `key` passes to another link once it has left the view. */
  readonly rows: readonly (RowState & { readonly key: number })[];
  readonly rowCount: number;
  /** Whether some rows are still to be filled in. */
  readonly busy: boolean;
  /** The element id of the row that the keyboard is on, while it is in view. */
  readonly active: string | undefined;
}

/** The list of links. */
export interface Table extends Columns {
  readonly view: Live<TableView>;
  /** For the grid, whose rows carry `data-id`. It handles the events of all rows. */
  readonly behaviour: Behaviour;
  /** Scrolls to the row that the keyboard is on. */
  revealFocus(): void;
  /** Gives the list the keyboard. */
  enter(): void;
}

interface Parts {
  readonly scene: MainScene;
  readonly filter: Filter;
  readonly selection: Selection<WebsiteId>;
  readonly menus: Menus;
  readonly rowCommands: ListCommands<WebsiteId>;
}

/** Creates the table of the main window. */
export function createTable(services: Services, parts: Parts): Table {
  const { stacked, messages } = services;
  const { scene, filter, selection, menus, rowCommands } = parts;
  const { ids } = filter;
  const list = createVirtualList({
    ids,
    rowHeight: derive([stacked], (narrow) => (narrow ? 76 : 58)),
    headerHeight: derive([stacked], (narrow) => (narrow ? 0 : 32)),
  });
  const paced = createPacedRows(list.view, selection.focus);
  let grid: HTMLElement | undefined;
  let saving: ReturnType<typeof setTimeout> | undefined;
  const rowAt = (event: Event): WebsiteId | undefined =>
    closest(event, '[data-id]')?.dataset.id as WebsiteId | undefined;

  function revealFocus(): void {
    const id = selection.focus.value;
    if (id) list.reveal(ids.value.indexOf(id));
  }

  function click(event: MouseEvent): void {
    const id = rowAt(event);
    if (!id) return;
    if (scene.state.value.selecting && !event.shiftKey) return selection.toggle(id);
    selection.click(id, event);
    // On one pane there is no preview, so a plain click opens, as a tap does.
    const plain = !(event.shiftKey || event.ctrlKey || event.metaKey) && event.detail < 2;
    if (!rowCommands.handleEvent(event, id) && stacked.value && plain)
      void rowCommands.activate(id);
  }

  function dblclick(event: MouseEvent): void {
    const id = rowAt(event);
    if (id && !scene.state.value.selecting && !stacked.value) rowCommands.handleEvent(event, id);
  }

  function keydown(event: KeyboardEvent): void {
    if (event.target !== grid || rowCommands.handleEvent(event, selection.focus.value)) return;
    const used = selection.handleKey(event, { pageSize: list.rowsInView() });
    if (used && event.key !== 'Escape' && event.key.toLowerCase() !== 'a') revealFocus();
  }

  function contextmenu(event: MouseEvent): void {
    const id = rowAt(event) ?? (event.target === grid ? selection.focus.value : undefined);
    if (id)
      menus.openAt(event, {
        title: messages.format('menu.link'),
        groups: rowCommands.contextMenu(id),
      });
  }

  function saveScroll(): void {
    const id = list.topRow() > 0 ? ids.value[list.topRow()] : undefined;
    scene.update({ scroll: id && { id, offset: 0 } });
  }

  function scroll(): void {
    clearTimeout(saving);
    saving = setTimeout(saveScroll, SCROLL_SAVED_AFTER);
  }

  function focus(): void {
    const first = ids.value[list.topRow()];
    if (!selection.focus.value && first && grid?.matches(':focus-visible'))
      selection.setFocus(first);
  }

  filter.query.subscribe(() => list.scrollToRow(0));
  const anchor = scene.state.value.scroll;
  if (anchor) list.scrollToRow(Math.max(0, ids.value.indexOf(anchor.id)));

  return {
    ...createColumns(services, scene),
    view: derive(
      [paced.drawing, selection.focus, stacked, selection.ids],
      ({ view, rows, busy }, focused, narrow, selected) => {
        const above = narrow ? 0 : 1;
        return {
          trackStyle: view.trackStyle,
          sliceStyle: view.sliceStyle,
          rowCount: view.count + above,
          busy,
          active: focused && view.ids.includes(focused) ? `link-${focused}` : undefined,
          rows: rows.map(({ key, id, index }) => ({
            key,
            id,
            position: index + above + 1,
            selected: selected.length > 1 ? selection.has(id) : id === selected[0],
            active: id === focused,
          })),
        };
      },
    ),
    behaviour(element) {
      grid = element;
      return stopAll(
        list.behaviour(element),
        paced.start({
          request: (callback) => requestAnimationFrame(callback),
          isHidden: () => document.hidden,
        }),
        listen(element, { click, dblclick, keydown, contextmenu, scroll, focus }),
        () => (grid = undefined),
      );
    },
    revealFocus,
    enter() {
      grid?.focus();
      if (selection.count.value === 0) selection.move('first');
      revealFocus();
    },
  };
}
