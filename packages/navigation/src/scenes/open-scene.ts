import { reportUnhandled, requireArguments, toBinding, type Binding } from '@keelson/live';
import { createMirror, type Mirror } from '../history/mirror.ts';
import { writeUrl } from '../history/url.ts';
import { createModalSlot } from '../modals/slot.ts';
import type { ModalTypes } from '../modals/types.ts';
import { mapValues, toPlain, type Values } from '../values/plain.ts';
import { openWindow } from '../windows/open-window.ts';
import { createCore } from './core.ts';
import { acceptChanges, expectHistoryMode, keyOf } from './define-scene.ts';
import { createEncoder, type SavedScene } from './saved-scene.ts';
import { createSaver } from './saver.ts';
import { startingPoint } from './starting-point.ts';
import { createTitle } from './title.ts';
import type { Scene, SceneDefinition, SceneOptions } from './types.ts';

/**
 * Opens a scene, restored at once from its link, `from` or its storage, in that order.
 *
 * @example
 * const scene = openScene(main, browserScene('my-app', { onError: errors.report }));
 */
export function openScene<State extends object, Modals extends ModalTypes>(
  definition: SceneDefinition<State, Modals>,
  options: SceneOptions = {},
): Scene<State, Modals> {
  requireArguments('openScene(definition)', definition);
  return open(definition as unknown as SceneDefinition, options) as unknown as Scene<State, Modals>;
}

function open(definition: SceneDefinition, options: SceneOptions): Scene {
  const { storage, history, from, onError = reportUnhandled } = options;
  const encode = createEncoder(definition);
  const bindings = new Map<string, Binding<unknown>>();
  const firstEntry = history?.read();
  let mirror: Mirror | undefined;
  let started = false;

  const core = createCore(definition.defaults, onError, (mode) => {
    if (!started) return;
    mirror?.follow(mode);
    save();
  });
  const modals = createModalSlot(definition, core);
  const { title, setTitle } = createTitle(definition, core);
  const saver = storage && createSaver(definition, storage, { encode, onError, onResume });

  function snapshot(): SavedScene {
    const { state, stack, queue } = core.read();
    return {
      state,
      stack: stack.filter(modals.isRestorable),
      queue: queue.filter(modals.isRestorable),
    };
  }

  function save(): void {
    saver?.save({ ...snapshot(), entry: mirror?.entry });
  }

  /** Takes values that are already valid, and keeps the identity of those that did not change. */
  function adopt(values: Values): void {
    const { state } = core.read();
    const shared = mapValues(values, (value, name) => toPlain(value, name, state[name]));
    core.change({ state: { ...state, ...shared } }, 'replace');
  }

  function start(text: string | undefined): void {
    const { state, stack, queue } = startingPoint(definition, text, firstEntry, onError);
    core.batch(() => {
      adopt(state);
      modals.restore(stack, queue);
    });
  }

  function onResume(text: string): void {
    // Whatever has happened in this window meanwhile matters more than the last scene.
    if (started && from === undefined && core.read() === untouched) start(text);
  }

  const update: Scene['update'] = (changes, { history: mode } = {}) => {
    if (mode) expectHistoryMode(mode);
    const given = typeof changes === 'function' ? changes(core.read().state) : changes;
    const { state } = core.read();
    core.change({ state: { ...state, ...acceptChanges(definition, given, state) } }, mode);
  };

  start(from ?? saver?.saved);
  const untouched = core.read();
  started = true;
  if (history) {
    mirror = createMirror(definition, history, { core, modal: modals.slot, adopt, moved: save });
    mirror.follow('replace');
  }
  save();
  const titling =
    options.window &&
    title.subscribe((text) => {
      if (text !== undefined) options.window?.setTitle(text);
    });

  return {
    state: core.live((content) => content.state),
    modal: modals.slot,
    title,
    setTitle,
    update,
    batch: core.batch,
    bind(name) {
      keyOf(definition, name);
      if (!bindings.has(name)) {
        const live = core.live((content) => content.state[name]);
        const set = (value: unknown): void => update({ [name]: value });
        bindings.set(name, toBinding(live, set));
      }
      return bindings.get(name)!;
    },
    link(changes = {}) {
      const state = { ...core.read().state, ...acceptChanges(definition, changes) };
      return writeUrl(definition, state, history?.read().url ?? definition.url ?? '');
    },
    openWindow: (other, state = {}, how = {}) =>
      openWindow(options.window, other as unknown as SceneDefinition, state, how),
    encode: () => encode(snapshot()).text,
    close() {
      started = false;
      mirror?.close();
      saver?.close();
      titling?.unsubscribe();
      modals.close();
    },
  };
}
