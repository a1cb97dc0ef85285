import type { Live, OnError, Binding } from '@keelson/live';
import type { SceneHistory } from '../history/scene-history.ts';
import type { ModalKind } from '../modals/modal.ts';
import type { ModalSlot, ModalTypes } from '../modals/types.ts';
import type { SceneStorage } from '../storage/scene-storage.ts';
import type { OpenWindowOptions, SceneWindow } from '../windows/scene-window.ts';
import type { HistoryMode, SceneKey } from './key.ts';

/** Turns the saved state of one version into that of the next. */
export type SceneMigration = (saved: Record<string, unknown>) => Record<string, unknown>;

/** A kind of scene, as `defineScene` gives it. */
export interface SceneDefinition<
  State extends object = Record<string, unknown>,
  Modals extends ModalTypes = ModalTypes,
> {
  readonly name: string;
  readonly version: number;
  readonly state: { readonly [K in keyof State]: SceneKey<State[K]> };
  readonly modals: {
    readonly [K in keyof Modals]: ModalKind<Modals[K]['payload'], Modals[K]['result']>;
  };
  /** The state of a scene that has nothing to restore. */
  readonly defaults: State;
  readonly migrations: Readonly<Record<number, SceneMigration>>;
  readonly resume: boolean;
  readonly url?: string;
  title?(state: State): string;
}

/** What an open scene is connected to. With none of these it lives in memory alone. */
export interface SceneOptions {
  /** Saves every change, and restores the scene. */
  readonly storage?: SceneStorage;
  /** Mirrors the keys that have a `url`, and lets Back close a modal. */
  readonly history?: SceneHistory;
  /** Shows the title, and opens other windows. */
  readonly window?: SceneWindow;
  /** Text from `encode()` to start from, instead of what is saved. */
  readonly from?: string;
  /** Receives failures that no caller is waiting for. An app passes `errors.report`. */
  readonly onError?: OnError;
}

/** One window's navigation. Its functions are bound, so they can be passed on as they are. */
export interface Scene<
  State extends object = Record<string, unknown>,
  Modals extends ModalTypes = ModalTypes,
> {
  /** The value of every key, as frozen plain data. */
  readonly state: Live<State>;
  /** The scene's one modal slot. */
  readonly modal: ModalSlot<Modals>;
  /** The window's title, if the definition or `setTitle` gives one. */
  readonly title: Live<string | undefined>;
  /** Sets some keys. If a value is invalid or cannot be encoded, it throws and changes nothing. */
  update(
    changes: Partial<State> | ((state: State) => Partial<State>),
    options?: { readonly history?: HistoryMode },
  ): void;
  /** One key as a binding. Each call for a key gives the same one. */
  bind<K extends keyof State & string>(name: K): Binding<State[K]>;
  /** Runs several changes as one notification, one save and one history entry. */
  batch<R>(work: () => R): R;
  /** Overrides the definition's title, for example with a record's. `undefined` ends that. */
  setTitle(title: string | Live<string | undefined> | undefined): void;
  /** The URL of the current state with some keys changed, for an `href` or for sharing. */
  link(changes?: Partial<State>): string;
  /**
   * Focuses another window whose scene has the given values, or else opens one. Call it from a
   * click or a key press: it throws `popup-blocked` if the browser refuses.
   */
  openWindow<Other extends object, OtherModals extends ModalTypes>(
    definition: SceneDefinition<Other, OtherModals>,
    state?: NoInfer<Partial<Other>>,
    options?: OpenWindowOptions,
  ): 'opened' | 'focused';
  /** The state and the modals as text, for `openScene(definition, { from })`. */
  encode(): string;
  /** Lets go of the storage, the history and the window. The state stays usable in memory. */
  close(): void;
}

/** The type of the scene that a definition opens, as in `SceneOf<typeof main>`. */
export type SceneOf<Definition> =
  Definition extends SceneDefinition<infer State, infer Modals> ? Scene<State, Modals> : never;
