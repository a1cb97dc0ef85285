import { derive, requireArguments, shallowEqual, type Live } from '@keelson/live';
import type { Command, Outcome } from '../commands/definition.ts';
import { createMenu } from '../menus/menu.ts';
import type { MenuEntries, MenuGroup } from '../menus/model.ts';
import { controlAround, isComposing, originOf } from '../shortcuts/focus.ts';

/** The options of `createListCommands`. */
export interface ListCommandsOptions<Id> {
  readonly selection: Live<readonly Id[]>;
  /** What a tap, a double-click and Enter do. */
  readonly primary?: Command<readonly NoInfer<Id>[]>;
  readonly contextMenu?: MenuEntries<readonly NoInfer<Id>[]>;
}

/** The parts of a `click`, `dblclick` or `keydown` event that a list reads. React's events fit. */
export interface RowEvent {
  readonly type: string;
  readonly key?: string;
  readonly keyCode?: number;
  readonly isComposing?: boolean;
  readonly repeat?: boolean;
  readonly detail?: number;
  readonly pointerType?: string;
  readonly altKey?: boolean;
  readonly ctrlKey?: boolean;
  readonly metaKey?: boolean;
  readonly shiftKey?: boolean;
  readonly target?: unknown;
  readonly currentTarget?: unknown;
  readonly nativeEvent?: RowEvent;
  preventDefault(): void;
}

/** The commands of a list of ids. Every function is bound. */
export interface ListCommands<Id> {
  /** The menu of a row. It acts on the selection if the row is in it, and otherwise on the row. */
  readonly contextMenu: (row: Id) => Live<readonly MenuGroup[]>;
  /** Runs the primary command on a row, or without one on the selection. */
  readonly activate: (row?: Id) => Promise<Outcome>;
  /**
   * Takes the `click`, `dblclick` and `keydown` events of a row, or without a row those of the
   * list, and activates on a tap, a double-click or Enter. Says whether it did.
   */
  readonly handleEvent: (event: RowEvent, row?: Id) => boolean;
}

function isFromInnerControl(event: RowEvent): boolean {
  const control = controlAround(originOf(event));
  const row = event.currentTarget as Partial<Element> | null | undefined;
  return control !== undefined && control !== row && row?.contains?.(control) === true;
}

/** Gives a list its primary command and its context menu. */
export function createListCommands<Id>(options: ListCommandsOptions<Id>): ListCommands<Id> {
  requireArguments('createListCommands({ selection })', options?.selection);
  const { selection, primary, contextMenu = [] } = options;
  let lastMenu: { row: Id; menu: Live<readonly MenuGroup[]> } | undefined;
  let touched = false;

  const primaryOn = (row: Id | undefined): Command | undefined =>
    primary?.on(row === undefined ? selection : [row]);

  function activates(event: RowEvent): boolean {
    const { type, key, repeat, pointerType, detail = 1 } = event.nativeEvent ?? event;
    if (type === 'click') touched = pointerType === 'touch' || pointerType === 'pen';
    if (event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return false;
    if (isFromInnerControl(event)) return false;
    if (type === 'keydown') return key === 'Enter' && !repeat && !isComposing(event);
    // A double tap is also a double-click, and its first tap has already activated the row.
    return type === 'click' ? touched && detail < 2 : type === 'dblclick' && !touched;
  }

  return {
    contextMenu(row) {
      // Only one context menu is open at a time, and its view asks again on every render.
      if (!lastMenu || lastMenu.row !== row) {
        const target = derive([selection], (ids) => (ids.includes(row) ? ids : [row]), {
          equals: shallowEqual,
        });
        lastMenu = { row, menu: createMenu<readonly Id[]>(contextMenu, { target }) };
      }
      return lastMenu.menu;
    },
    activate: async (row) => primaryOn(row)?.run() ?? 'disabled',
    handleEvent(event, row) {
      requireArguments('handleEvent(event)', event);
      const command = activates(event) ? primaryOn(row) : undefined;
      if (!command?.state.value.enabled) return false;
      event.preventDefault();
      void command.run();
      return true;
    },
  };
}
