import type { Command, CommandState } from '@keelson/commands';
import { requireArguments } from '@keelson/live';
import type { MaybeRef, MaybeRefOrGetter, Ref } from 'vue';
import { handleOf } from '../live/handle.ts';
import { useLive } from '../live/use-live.ts';
import { useStable } from '../live/use-stable.ts';

/**
 * All that a button draws of a command, and its `run`. Given a target, the command acts on that
 * instead of its own.
 *
 * @example
 * const archiveRow = useCommand(archive, () => [props.id]);
 */
export function useCommand<T, const Got extends T>(
  command: MaybeRefOrGetter<Command<T>>,
  ...target: [] | [target: MaybeRef<NoInfer<T>> | (() => Got)]
): Readonly<Ref<CommandState>> {
  requireArguments('useCommand(command)', command);
  // A target of `undefined` is still a target: it must not fall back to the selection.
  if (target.length === 0) return useLive(() => handleOf(command).state);
  const given = useStable<T>(target[0]);
  return useLive(() => handleOf(command).on(given.value).state);
}
