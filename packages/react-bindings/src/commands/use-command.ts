import type { Command, CommandState } from '@keelson/commands';
import { requireArguments } from '@keelson/live';
import { useMemo } from 'react';
import { useLive } from '../live/use-live.ts';
import { useStable } from '../live/use-stable.ts';

/**
 * All that a button draws of a command, and its `run`. Given a target, which may be written
 * inline, the command acts on that instead of its own.
 *
 * @example
 * const { title, enabled, run } = useCommand(archive, [id]);
 */
export function useCommand<T>(
  command: Command<T>,
  ...target: [] | [target: NoInfer<T>]
): CommandState {
  requireArguments('useCommand(command)', command);
  // A target of `undefined` is still a target: it must not fall back to the selection.
  const targeted = target.length > 0;
  const given = useStable(target[0] as T);
  const aimed = useMemo(() => (targeted ? command.on(given) : command), [command, targeted, given]);
  return useLive(aimed.state);
}
