import { KeelsonError, type ReportOptions, type LiveText } from '@keelson/errors';
import { createBinding, derive, reportUnhandled, requireArguments, type Live } from '@keelson/live';
import { createShortcutCheck } from '../shortcuts/check.ts';
import { dispatchKey } from '../shortcuts/dispatch.ts';
import {
  currentPlatform,
  parseShortcuts,
  type Chords,
  type KeyboardPlatform,
} from '../shortcuts/shortcut.ts';
import {
  optionDefinitions,
  type Choice,
  type ChoiceDefinition,
  type ChoiceValue,
} from './choice.ts';
import { buildCommand, type Built, type Host } from './command.ts';
import { createConfirmations, type CommandModalSlot, type Confirmation } from './confirmations.ts';
import { toLive, type Command, type CommandDefinition, type MaybeLive } from './definition.ts';

/** The options of `createCommands`. */
export interface CommandsOptions {
  /** Receives what a command throws. An app passes `errors.report`. */
  readonly onError?: (error: unknown, options?: ReportOptions) => void;
  /**
   * The scene's modal slot. Shortcuts rest while a modal is up, and confirmations are shown in it
   * as the modal `'confirm'` with `{ id }`.
   */
  readonly modal?: CommandModalSlot;
  /** The Cancel button of every confirmation. Defaults to `'Cancel'`. */
  readonly cancelLabel?: LiveText;
  /** Decides what `Mod` means and how shortcuts are labelled. Detected unless given. */
  readonly platform?: MaybeLive<KeyboardPlatform>;
  /** While this is true, shortcuts are labelled as on a server, so that hydration matches. */
  readonly hydrating?: Live<boolean>;
}

/** A command in the list of a scene's commands, with what the palette needs to know. */
export interface ListedCommand {
  readonly command: Command;
  readonly category: LiveText | undefined;
  readonly keywords: LiveText | undefined;
  readonly inPalette: boolean;
}

/** A command that expects a target must say where it comes from. */
type Targeted<T> = unknown extends T
  ? unknown
  : [T] extends [never]
    ? unknown
    : { readonly target: unknown };

/** The commands of one scene. Every function is bound. */
export interface Commands {
  /** Defines a command. A used id, or a shortcut that clashes or is reserved, throws. */
  readonly define: <T = unknown>(
    definition: CommandDefinition<T> & NoInfer<Targeted<T>>,
  ) => Command<T>;
  /** Defines a radio group. */
  readonly defineChoice: <V extends ChoiceValue>(definition: ChoiceDefinition<V>) => Choice;
  /**
   * Makes a command that is not listed, has no shortcut and needs no removing: for menu items
   * that come and go with the data, such as one for each tag.
   */
  readonly unlisted: <T = unknown>(
    definition: Omit<CommandDefinition<T>, 'shortcut'> & NoInfer<Targeted<T>>,
  ) => Command<T>;
  /** Takes a command out of the list, which frees its id and its shortcuts. */
  readonly remove: (command: Command) => void;
  /** Every defined command, in order of definition. */
  readonly all: Live<readonly ListedCommand[]>;
  /** The question that is waiting for the user's answer. */
  readonly confirmation: Live<Confirmation | undefined>;
  /** Runs the command for a `keydown` event, and says whether the event was used. */
  readonly handleKey: (event: KeyboardEvent) => boolean;
  /** Handles the key presses of the window, or of `target`, until the returned function is called. */
  readonly listen: (options?: { readonly target?: EventTarget }) => () => void;
}

interface Registered extends Built<never> {
  readonly id: string;
  readonly chords: Chords;
  readonly definition: Omit<CommandDefinition<never>, 'target'>;
}

const SERVER_PLATFORM: KeyboardPlatform = 'linux';

/**
 * Creates the place where a scene's commands are defined.
 *
 * @example
 * const commands = createCommands({ onError: errors.report, modal: scene.modal });
 * const undo = commands.define({ id: 'undo', title: 'Undo', shortcut: 'Mod+Z', run: store.undo });
 * commands.listen();
 */
export function createCommands(options: CommandsOptions = {}): Commands {
  const { modal, onError = reportUnhandled, cancelLabel = 'Cancel' } = options;
  const registered = createBinding<readonly Registered[]>([], { onError });
  const platform = toLive(options.platform ?? currentPlatform() ?? SERVER_PLATFORM);
  const checkShortcuts = createShortcutCheck();
  const find = (id: string): Registered | undefined =>
    registered.value.find(({ command }) => command.id === id);
  const confirmations = createConfirmations({
    ...{ modal, cancelLabel, onError },
    askAgain: (id) => find(id)?.askAgain() ?? false,
  });
  const host: Host = {
    platform: derive([platform, toLive(options.hydrating ?? false)], (actual, hydrating) =>
      hydrating && !options.platform ? SERVER_PLATFORM : actual,
    ),
    confirmations,
    openModal: () => modal?.stack.value.at(-1)?.id,
    onError,
  };

  /** Registers all of the definitions, or none. */
  function register<T>(definitions: readonly CommandDefinition<T>[], radio: boolean): Command<T>[] {
    const next = [...registered.value];
    const commands = definitions.map((definition) => {
      const { id } = definition;
      if (typeof id !== 'string' || id === '' || typeof definition.run !== 'function') {
        throw new KeelsonError(
          'invalid-command',
          `The command "${id}" needs an id and a run function.`,
        );
      }
      if (next.some((other) => other.id === id)) {
        throw new KeelsonError(
          'duplicate-command',
          `The id "${id}" is in use. Give each command its own.`,
        );
      }
      const chords = parseShortcuts(definition.shortcut);
      checkShortcuts({ id, chords }, next);
      const built = buildCommand(definition, host, radio);
      next.push({ ...built, id, chords, definition });
      return built.command;
    });
    registered.set(next);
    return commands;
  }

  function handleKey(event: KeyboardEvent): boolean {
    requireArguments('handleKey(event)', event);
    const modalIsUp = (modal ? host.openModal() : confirmations.current.value) !== undefined;
    try {
      return dispatchKey(event, registered.value, platform.value, modalIsUp);
    } catch (error) {
      onError(error);
      return false;
    }
  }

  return {
    define: <T>(definition: CommandDefinition<T>) => {
      requireArguments('define(definition)', definition);
      return register([definition], false)[0] as Command<T>;
    },
    defineChoice: (choice) => {
      requireArguments('defineChoice({ value, options })', choice?.value, choice?.options);
      return {
        title: choice.title,
        group: register(optionDefinitions(choice), true),
      };
    },
    unlisted: (definition) => {
      requireArguments('unlisted({ run })', definition?.run);
      return buildCommand({ ...definition, shortcut: undefined }, host).command;
    },
    remove: (gone) => registered.set(registered.value.filter(({ command }) => command !== gone)),
    all: derive([registered], (all) =>
      all.map(({ command, definition: { category, keywords, inPalette = true } }) => ({
        ...{ command, category, keywords, inPalette },
      })),
    ),
    confirmation: confirmations.current,
    handleKey,
    listen({ target = typeof window === 'undefined' ? undefined : window } = {}) {
      const listener = (event: Event): void => void handleKey(event as KeyboardEvent);
      target?.addEventListener('keydown', listener);
      return () => target?.removeEventListener('keydown', listener);
    },
  };
}
