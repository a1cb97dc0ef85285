import { requireArguments } from '@keelson/live';
import type { Modal, ModalSlot, ModalTypes, Scene, Selection } from '@keelson/navigation';
import { toValue, type MaybeRefOrGetter, type Ref } from 'vue';
import { handleOf } from '../live/handle.ts';
import { useLive, useSelected, type ReadOptions, type SelectOptions } from '../live/use-live.ts';

/** A scene's whole state. */
export function useScene<State extends object>(
  scene: MaybeRefOrGetter<Pick<Scene<State>, 'state'>>,
  options?: ReadOptions<NoInfer<State>>,
): Readonly<Ref<State>>;
/**
 * A part of a scene's state. What reads the ref runs again only when that part changes.
 *
 * @example
 * const search = useScene(scene, (state) => state.search);
 */
export function useScene<State extends object, Part>(
  scene: MaybeRefOrGetter<Pick<Scene<State>, 'state'>>,
  select: (state: State) => Part,
  options?: SelectOptions<NoInfer<State>, Part>,
): Readonly<Ref<Part>>;
export function useScene<State extends object, Part>(
  scene: MaybeRefOrGetter<Pick<Scene<State>, 'state'>>,
  second?: ((state: State) => Part) | ReadOptions<State>,
  third?: SelectOptions<State, Part>,
): Readonly<Ref<State | Part>> {
  requireArguments('useScene(scene)', scene);
  return useSelected(() => handleOf(scene).state, second, third);
}

/**
 * The topmost modal. With a `kind`, the topmost of that kind, also while another is nested over it.
 * A server shows none.
 */
export function useModal<Modals extends ModalTypes, Kind extends keyof Modals = keyof Modals>(
  scene: MaybeRefOrGetter<{ readonly modal: ModalSlot<Modals> }>,
  kind?: MaybeRefOrGetter<Kind | undefined>,
): Readonly<Ref<Modal<Modals, Kind> | undefined>> {
  requireArguments('useModal(scene)', scene);
  const topmost = (stack: readonly Modal<Modals>[]): Modal<Modals, Kind> | undefined => {
    const wanted = toValue(kind);
    const modal = stack.findLast((one) => wanted === undefined || one.kind === wanted);
    return modal as Modal<Modals, Kind> | undefined;
  };
  // Two modals can look alike, so only identity says that it is still the same one.
  const options = { equals: Object.is, serverValue: [] };
  return useLive(() => handleOf(scene).modal.stack, topmost, options);
}

/** The selected ids, in the list's order. */
export function useSelection<Id extends string>(
  selection: MaybeRefOrGetter<Selection<Id>>,
): Readonly<Ref<readonly Id[]>> {
  requireArguments('useSelection(selection)', selection);
  return useLive(() => handleOf(selection).ids);
}

/** Whether one row is selected. A row renders again only when that changes. */
export function useIsSelected<Id extends string>(
  selection: MaybeRefOrGetter<Selection<Id>>,
  id: MaybeRefOrGetter<NoInfer<Id>>,
): Readonly<Ref<boolean>> {
  requireArguments('useIsSelected(selection)', selection);
  return useLive(() => handleOf(selection).isSelected(toValue(id)));
}
