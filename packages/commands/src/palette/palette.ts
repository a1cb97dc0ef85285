import {
  createBinding,
  derive,
  follow,
  requireArguments,
  toBinding,
  type Binding,
  type Live,
} from '@keelson/live';
import { toLive, type CommandState, type Outcome } from '../commands/definition.ts';
import type { Commands, ListedCommand } from '../commands/registry.ts';
import { isComposing, type Composing } from '../shortcuts/focus.ts';
import { score } from './search.ts';

/** The options of `createPalette`. */
export interface PaletteOptions {
  /** Closes the palette, just before the chosen command runs: `() => scene.modal.dismiss()`. */
  readonly close?: () => void;
  /** Holds the search text, when a scene should restore it. */
  readonly query?: Binding<string>;
}

/** A row of the palette. Its `run` closes the palette first. */
export interface PaletteItem extends CommandState {
  readonly category: string | undefined;
  /** Whether Enter would run it. */
  readonly active: boolean;
}

/** The parts of a key event that the palette reads. React's events have them too. */
export interface PaletteKeyEvent extends Composing {
  readonly key: string;
  preventDefault(): void;
}

/** A searchable list of a scene's commands. Every function is bound. */
export interface Palette {
  readonly query: Binding<string>;
  /** The commands that match, best first, with the disabled ones last. */
  readonly items: Live<readonly PaletteItem[]>;
  /** Makes a row the active one, as when the pointer is over it. */
  readonly highlight: (id: string) => void;
  /** For the search field: the arrow keys move, and Enter runs. Says whether the key was used. */
  readonly handleKey: (event: PaletteKeyEvent) => boolean;
  /** Empties the search and goes back to the first row. Running a command does so too. */
  readonly reset: () => void;
}

interface Row {
  readonly state: CommandState;
  readonly category: string | undefined;
  readonly extra: string;
}

function liveRow({ command, category, keywords }: ListedCommand): Live<Row> {
  return derive([command.state, toLive(category), toLive(keywords)], (state, heading, words) => ({
    state,
    category: heading,
    extra: `${heading ?? ''} ${words ?? ''}`,
  }));
}

function search(rows: readonly Row[], query: string): Row[] {
  return rows
    .map((row) => ({ row, fit: score(query, row.state.title, row.extra) }))
    .filter(({ fit }) => fit > 0)
    .sort((a, b) => Number(b.row.state.enabled) - Number(a.row.state.enabled) || b.fit - a.fit)
    .map(({ row }) => row);
}

/** Creates the model of a command palette. */
export function createPalette(
  commands: Pick<Commands, 'all'>,
  options: PaletteOptions = {},
): Palette {
  requireArguments('createPalette(commands)', commands);
  const text = options.query ?? createBinding('');
  const highlighted = createBinding<string | undefined>(undefined);
  const query = toBinding(text, (next) => {
    highlighted.set(undefined);
    text.set(next);
  });
  const reset = (): void => query.set('');

  async function choose(state: CommandState): Promise<Outcome> {
    if (!state.enabled) return 'disabled';
    // Closing first frees the modal slot for whatever the command presents.
    options.close?.();
    reset();
    return state.run();
  }

  const rows = follow([commands.all], (all) =>
    derive(all.filter((listed) => listed.inPalette).map(liveRow), (...current) => current),
  );
  const items = derive([derive([rows, text], search), highlighted], (found, id) => {
    const enabled = found.filter(({ state }) => state.enabled);
    const active = enabled.find(({ state }) => state.id === id) ?? enabled[0];
    return found.map((row): PaletteItem => ({
      ...row.state,
      category: row.category,
      active: row === active,
      run: () => choose(row.state),
    }));
  });

  function handleKey(event: PaletteKeyEvent): boolean {
    requireArguments('handleKey(event)', event);
    if (isComposing(event) || !['ArrowDown', 'ArrowUp', 'Enter'].includes(event.key)) return false;
    event.preventDefault();
    const enabled = items.value.filter((item) => item.enabled);
    const index = enabled.findIndex((item) => item.active);
    if (event.key === 'Enter') void enabled[index]?.run();
    else
      highlighted.set(
        enabled.at((index + (event.key === 'ArrowUp' ? -1 : 1)) % enabled.length)?.id,
      );
    return true;
  }

  return { query, items, highlight: highlighted.set, handleKey, reset };
}
