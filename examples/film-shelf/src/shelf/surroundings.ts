import {
  createEnvironment,
  createMessages,
  defineSettings,
  openSettings,
  setting,
  type Environment,
  type Messages,
  type Overrides,
  type Settings,
  type SettingsStorage,
} from '@keelson/environment';
import { createErrorStorage, type ErrorStorage } from '@keelson/errors';
import { z } from '../library/zod.ts';
import { de } from './messages-de.ts';
import { en } from './messages.ts';

const choices = z.object({
  appearance: z.enum(['system', 'light', 'dark']),
  language: z.enum(['system', 'en', 'de']),
});

const preferences = defineSettings({
  name: 'film-shelf',
  settings: {
    appearance: setting(choices.shape.appearance, { default: 'system' }),
    language: setting(choices.shape.language, { default: 'system' }),
  },
});

/** What every kind of window has, before and without the store. */
export interface Surroundings {
  readonly settings: Settings<z.infer<typeof choices>>;
  readonly environment: Environment;
  readonly messages: Messages<typeof en>;
  readonly errors: ErrorStorage;
}

export function createSurroundings(
  options: { storage?: SettingsStorage; overrides?: Overrides } = {},
): Surroundings {
  // The errors need the messages, which need the settings, whose storage may fail as it opens.
  const onError = (error: unknown): void => queueMicrotask(() => errors.report(error));
  const settings = openSettings(preferences, { storage: options.storage, onError });
  const overrides = { colorScheme: settings.bind('appearance'), ...options.overrides };
  const environment = createEnvironment({ overrides, onError });
  const messages = createMessages({
    source: en,
    translations: { de },
    locale: settings.bind('language'),
    sizeClass: environment.sizeClass,
    onError,
  });
  const errors: ErrorStorage = createErrorStorage({
    translate: messages.t,
    routes: [
      ({ code }) =>
        code === 'import-invalid' ? { title: messages.live('import.failed') } : undefined,
    ],
  });
  return { settings, environment, messages, errors };
}
