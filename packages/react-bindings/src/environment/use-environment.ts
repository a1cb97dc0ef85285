import type {
  Catalogue,
  Environment,
  Messages,
  Settings,
  SizeClass,
  Translate,
} from '@keelson/environment';
import { requireArguments } from '@keelson/live';
import { useMemo } from 'react';
import { useBinding, type Bound } from '../live/use-binding.ts';
import { useLive } from '../live/use-live.ts';

/** One setting and its setter. A change in any window shows in all of them. */
export function useSetting<Values, Key extends keyof Values>(
  settings: Settings<Values>,
  key: Key,
): Bound<Values[Key]> {
  requireArguments('useSetting(settings, key)', settings, key);
  return useBinding(settings.bind(key));
}

/**
 * The size class of the window or, once there is one, of a container.
 *
 * @example
 * const [panel, setPanel] = useState<Element | null>(null); // <aside ref={setPanel}>
 * const sizeClass = useSizeClass(environment, panel);
 */
export function useSizeClass(environment: Environment, container?: Element | null): SizeClass {
  requireArguments('useSizeClass(environment)', environment);
  const measured = useMemo(
    () => (container ? environment.within(container) : environment),
    [environment, container],
  );
  return useLive(measured.sizeClass);
}

/** The function that formats messages, in the current language and for the current size class. */
export function useMessages<C extends Catalogue>(messages: Messages<C>): Translate<C> {
  requireArguments('useMessages(messages)', messages);
  return useLive(messages.t);
}
