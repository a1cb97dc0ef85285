import { requireArguments } from '@keelson/live';
import { expectOneOf, NavigationError } from '../navigation-error.ts';
import type { SceneCore } from '../scenes/core.ts';
import type { SavedModal } from '../scenes/saved-scene.ts';
import type { SceneDefinition } from '../scenes/types.ts';
import { isRecord } from '../values/plain.ts';
import { accept } from '../values/schema.ts';
import type { ModalKind } from './modal.ts';
import type { Modal, ModalSlot, PresentOptions } from './types.ts';

type ResultHandler = (result: unknown, payload: unknown) => unknown;

/** The public slot, and what its scene needs from it. */
export interface OwnedSlot {
  readonly slot: ModalSlot;
  /** Puts saved modals in the slot. */
  restore(stack: readonly SavedModal[], queue: readonly SavedModal[]): void;
  /** Says whether a modal can come back after a reload. */
  isRestorable(modal: Modal): boolean;
  /** Ends every wait for a result. */
  close(): void;
}

/** A mode that is spelt in another way, as `{ nest: true }`, would otherwise queue unnoticed. */
function expectPresentOptions(options: unknown): void {
  if (!isRecord(options) || Object.keys(options).some((name) => name !== 'mode')) {
    throw new NavigationError(
      'invalid-navigation-option',
      "The only option of a modal is its mode. Pass { mode: 'queue' }, { mode: 'replace' } or { mode: 'nest' }.",
    );
  }
  expectOneOf('The mode of a modal', options.mode ?? 'queue', ['queue', 'replace', 'nest']);
}

export function createModalSlot(definition: SceneDefinition, core: SceneCore): OwnedSlot {
  const asked = new Map<Modal, (result: unknown) => void>();
  const handlers = new Set<{ kind: string; handler: ResultHandler }>();
  let made = 0;

  function kindOf(kind: string): ModalKind {
    if (Object.hasOwn(definition.modals, kind)) return definition.modals[kind]!;
    throw new NavigationError(
      'unknown-modal',
      `The scene "${definition.name}" has no modal "${kind}". Add it to the scene's modals.`,
    );
  }

  function identify({ kind, payload }: SavedModal): Modal {
    const modal = Object.defineProperty({ kind, payload }, 'id', { value: `modal-${++made}` });
    return Object.freeze(modal) as Modal;
  }

  function create(kind: string, payload: unknown, options: PresentOptions): Modal {
    expectPresentOptions(options);
    const what = `The payload of the modal "${kind}"`;
    return identify({ kind, payload: accept(kindOf(kind).payload, payload, what) });
  }

  function arrange(stack: readonly Modal[], queue: readonly Modal[]): void {
    const advance = stack.length === 0 && queue.length > 0;
    for (const modal of asked.keys()) {
      if (!stack.includes(modal) && !queue.includes(modal)) answer(modal, undefined);
    }
    core.change(advance ? { stack: queue.slice(0, 1), queue: queue.slice(1) } : { stack, queue });
  }

  function answer(modal: Modal, result: unknown): void {
    asked.get(modal)?.(result);
    asked.delete(modal);
  }

  function show(modal: Modal, { mode }: PresentOptions): Modal {
    const { stack, queue } = core.read();
    if (mode === 'nest') arrange([...stack, modal], queue);
    else if (mode === 'replace') arrange([...stack.slice(0, -1), modal], queue);
    else arrange(stack, [...queue, modal]);
    return modal;
  }

  function remove(target: { readonly id: string } | undefined): void {
    const { stack, queue } = core.read();
    const stays = (modal: Modal): boolean => modal.id !== target?.id;
    arrange(stack.filter(stays), queue.filter(stays));
  }

  function resolve(target: { readonly id: string }, given: unknown): void {
    requireArguments('resolve(modal)', target);
    const { stack, queue } = core.read();
    const modal = [...stack, ...queue].find(({ id }) => id === target.id);
    if (!modal) return;
    const schema = kindOf(modal.kind).result;
    const what = `The result of the modal "${modal.kind}"`;
    const result = schema ? accept(schema, given, what) : given;
    // One step, so that a handler which presents the next modal leaves no gap in the history.
    core.batch(() => {
      answer(modal, result);
      remove(modal);
      for (const { kind, handler } of [...handlers]) {
        if (kind !== modal.kind) continue;
        try {
          Promise.resolve(handler(result, modal.payload)).catch(core.onError);
        } catch (error) {
          core.onError(error);
        }
      }
    });
  }

  const slot: ModalSlot = {
    current: core.live(({ stack }) => stack.at(-1)),
    stack: core.live(({ stack }) => stack),
    queue: core.live(({ queue }) => queue),
    isPresenting: core.live(({ stack }) => stack.length > 0),
    present: (kind, payload, options = {}) =>
      show(create(kind, payload, options), options) as never,
    ask(kind, payload, options = {}) {
      const modal = create(kind, payload, options);
      const result = new Promise((settle) => asked.set(modal, settle));
      show(modal, options);
      return result;
    },
    resolve,
    onResult(kind, handler) {
      kindOf(kind);
      requireArguments('onResult(kind, handler)', kind, handler);
      const entry = { kind, handler };
      handlers.add(entry);
      return () => void handlers.delete(entry);
    },
    dismiss: () => remove(core.read().stack.at(-1)),
    remove,
    dismissAll: () => arrange([], []),
  };

  return {
    slot,
    restore: (stack, queue) => arrange(stack.map(identify), queue.map(identify)),
    isRestorable: (modal) => kindOf(modal.kind).restore && !asked.has(modal),
    close: () => [...asked.keys()].forEach(remove),
  };
}
