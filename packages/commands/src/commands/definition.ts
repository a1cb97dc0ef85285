import type { LiveText } from '@keelson/errors';
import { constant, isLive, type Live } from '@keelson/live';
import type { Shortcuts } from '../shortcuts/shortcut.ts';

/** A value that is either fixed or live. */
export type MaybeLive<T> = T | Live<T>;

/** A part of a command that may be fixed, live, or worked out from the target. */
export type ForTarget<T, V> = MaybeLive<V> | ((target: T) => MaybeLive<V>);

/** A tick, no tick, or a dash for a selection that is partly ticked. */
export type Checked = boolean | 'mixed';

/** What to ask before a command runs. */
export interface Question {
  readonly title: LiveText;
  readonly message?: LiveText;
  /** Defaults to the command's title. */
  readonly confirmLabel?: LiveText;
  readonly cancelLabel?: LiveText;
}

/** What a command is told when it runs. */
export interface RunContext {
  /** Its checked state just before, so that a toggle knows which way to go. */
  readonly checked: Checked | undefined;
  /** Aborted by `command.cancel()`. */
  readonly signal: AbortSignal;
}

/** Everything about a command. `T` is what it acts on. */
export interface CommandDefinition<T = unknown> {
  /** Unique and stable: a customised toolbar and a restored confirmation refer to it. */
  readonly id: string;
  readonly title: ForTarget<T, string>;
  /** A name in the app's own set of icons. */
  readonly icon?: ForTarget<T, string>;
  /** Shown and searched beside the title in the palette, such as "View". */
  readonly category?: LiveText;
  /** More words to find it by in the palette. */
  readonly keywords?: LiveText;
  /** Set to `false` to leave it out of the palette. */
  readonly inPalette?: boolean;
  /** Such as `'Mod+E'`. Of several, the first is the one that is shown. */
  readonly shortcut?: Shortcuts;
  /** Lets the shortcut work while the user is in a text field. */
  readonly inTextFields?: boolean;
  /** Lets the shortcut work while a modal is up. */
  readonly inModals?: boolean;
  /** Runs again and again while the shortcut is held down. */
  readonly repeats?: boolean;
  /** What it acts on unless told otherwise: usually the selection. */
  readonly target?: Live<T>;
  /** Defaults to whether there is a target: not `undefined`, `null` or an empty array. */
  readonly enabled?: ForTarget<T, boolean>;
  /** Whether this user may run it at all, such as `sync.hasRole('writer')`. It adds to `enabled`. */
  readonly allowed?: MaybeLive<boolean>;
  /** Makes it a toggle. */
  readonly checked?: ForTarget<T, Checked>;
  /** Tells views to draw it, and its confirmation, as dangerous. */
  readonly destructive?: boolean;
  /** Asks first. A function may return `undefined` when there is no need. */
  readonly confirm?: Question | ((target: T) => Question | undefined);
  /** Lets it start again while it is running. Otherwise it is disabled until it ends. */
  readonly concurrent?: boolean;
  /** May be asynchronous. What it throws is reported, with a Retry action. */
  readonly run: (target: T, context: RunContext) => unknown;
}

/** How an attempt to run a command ended. */
export type Outcome = 'done' | 'disabled' | 'cancelled' | 'failed';

/** A command as it stands now: all that a button, a menu item or a palette row draws. */
export interface CommandState {
  readonly id: string;
  readonly title: string;
  readonly icon: string | undefined;
  /** The label for this platform, such as `⇧⌘E` or `Ctrl+Shift+E`. */
  readonly shortcut: string | undefined;
  /** The value for the `aria-keyshortcuts` attribute. */
  readonly ariaKeyShortcuts: string | undefined;
  readonly kind: 'action' | 'toggle' | 'radio';
  readonly enabled: boolean;
  /** `undefined` for an action. */
  readonly checked: Checked | undefined;
  readonly running: boolean;
  readonly destructive: boolean;
  /** Runs it. Arguments are ignored, so this can be an event handler. */
  readonly run: () => Promise<Outcome>;
}

/** A defined command. One without a target is a `Command<unknown>`, and fits in any menu. */
export interface Command<T = never> {
  readonly id: string;
  /** Worked out only while someone subscribes or reads. */
  readonly state: Live<CommandState>;
  /** Starts at once unless it must ask first, and never rejects. Arguments are ignored. */
  readonly run: () => Promise<Outcome>;
  /** The same command acting on something else, such as the row under a context menu. */
  readonly on: (target: MaybeLive<T>) => Command<T>;
  /** Aborts the signal of every run that is under way. */
  readonly cancel: () => void;
}

export function toLive<T>(value: MaybeLive<T>): Live<T> {
  return isLive(value) ? (value as Live<T>) : constant(value as T);
}

export function resolve<T, V>(part: ForTarget<T, V>, target: T): Live<V> {
  return toLive(typeof part === 'function' ? (part as (target: T) => MaybeLive<V>)(target) : part);
}
