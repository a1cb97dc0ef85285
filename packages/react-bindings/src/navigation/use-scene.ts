import { requireArguments } from '@keelson/live';
import type { Modal, ModalSlot, ModalTypes, Scene, Selection } from '@keelson/navigation';
import { useMemo } from 'react';
import { useLive, useSelected, type ReadOptions, type SelectOptions } from '../live/use-live.ts';

/** A scene's whole state. */
export function useScene<State extends object>(
  scene: Pick<Scene<State>, 'state'>,
  options?: ReadOptions<NoInfer<State>>,
): State;
/**
 * A part of a scene's state. The component renders again only when that part changes.
 *
 * @example
 * const search = useScene(scene, (state) => state.search);
 */
export function useScene<State extends object, Part>(
  scene: Pick<Scene<State>, 'state'>,
  select: (state: State) => Part,
  options?: SelectOptions<NoInfer<State>, Part>,
): Part;
export function useScene<State extends object, Part>(
  scene: Pick<Scene<State>, 'state'>,
  second?: ((state: State) => Part) | ReadOptions<State>,
  third?: SelectOptions<State, Part>,
): Part {
  requireArguments('useScene(scene)', scene);
  const selects = typeof second === 'function';
  return useSelected(scene.state, selects ? second : undefined, selects ? third : second);
}

/**
 * The topmost modal. With a `kind`, the topmost of that kind, also while another is nested over it.
 * A server shows none.
 */
export function useModal<Modals extends ModalTypes, Kind extends keyof Modals = keyof Modals>(
  scene: { readonly modal: ModalSlot<Modals> },
  kind?: Kind,
): Modal<Modals, Kind> | undefined {
  requireArguments('useModal(scene)', scene);
  const topmost = (stack: readonly Modal<Modals>[]): Modal<Modals> | undefined =>
    stack.findLast((modal) => kind === undefined || modal.kind === kind);
  // Two modals can look alike, so only identity says that it is still the same one.
  const modal = useLive(scene.modal.stack, topmost, { equals: Object.is, serverValue: [] });
  return modal as Modal<Modals, Kind> | undefined;
}

/** The selected ids, in the list's order. */
export function useSelection<Id extends string>(selection: Selection<Id>): readonly Id[] {
  requireArguments('useSelection(selection)', selection);
  return useLive(selection.ids);
}

/** Whether one row is selected. A row renders again only when that changes. */
export function useIsSelected<Id extends string>(
  selection: Selection<Id>,
  id: NoInfer<Id>,
): boolean {
  requireArguments('useIsSelected(selection)', selection);
  return useLive(useMemo(() => selection.isSelected(id), [selection, id]));
}
