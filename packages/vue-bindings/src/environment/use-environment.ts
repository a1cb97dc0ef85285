import type {
  Catalogue,
  Environment,
  Messages,
  Settings,
  SizeClass,
  Translate,
} from '@keelson/environment';
import { requireArguments } from '@keelson/live';
import { toValue, type MaybeRefOrGetter, type Ref } from 'vue';
import { handleOf } from '../live/handle.ts';
import { useBinding, type Bound } from '../live/use-binding.ts';
import { useLive } from '../live/use-live.ts';

/** One setting, for `v-model`. A change in any window shows in all of them. */
export function useSetting<Values, Key extends keyof Values>(
  settings: MaybeRefOrGetter<Settings<Values>>,
  key: MaybeRefOrGetter<Key>,
): Bound<Values[Key]> {
  requireArguments('useSetting(settings, key)', settings, key);
  return useBinding<Values[Key]>(() => handleOf(settings).bind(toValue(key)));
}

/**
 * The size class of the window or, once there is one, of a container.
 *
 * @example
 * const sizeClass = useSizeClass(environment, useTemplateRef('panel'));
 */
export function useSizeClass(
  environment: MaybeRefOrGetter<Environment>,
  container?: MaybeRefOrGetter<Element | null | undefined>,
): Readonly<Ref<SizeClass>> {
  requireArguments('useSizeClass(environment)', environment);
  return useLive<SizeClass>(() => {
    const element = toValue(container);
    return (element ? handleOf(environment).within(element) : handleOf(environment)).sizeClass;
  });
}

/** The function that formats messages, in the current language and for the current size class. */
export function useMessages<C extends Catalogue>(
  messages: MaybeRefOrGetter<Messages<C>>,
): Readonly<Ref<Translate<C>>> {
  requireArguments('useMessages(messages)', messages);
  return useLive<Translate<C>>(() => handleOf(messages).t);
}
