import { requireArguments } from '@keelson/live';
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { EnvironmentError } from '../environment-error.ts';
import { accept } from './codec.ts';

/** One setting: what it may hold, and what it holds until the user chooses. */
export interface Setting<T = unknown> {
  readonly schema: StandardSchemaV1<unknown, T>;
  readonly default: T;
}

/** The settings of an app. `V` maps each key to the type of its value. */
export interface SettingsDefinition<V> {
  /** Sets these settings apart from others on the same origin. */
  readonly name: string;
  readonly settings: { readonly [K in keyof V]: Setting<V[K]> };
}

/** Describes a setting by a synchronous Standard Schema and a default. Values are JSON data. */
export function setting<T>(
  schema: StandardSchemaV1<unknown, T>,
  options: { readonly default: NoInfer<T> },
): Setting<T> {
  requireArguments('setting(schema, options)', schema, options);
  return { schema, default: options.default };
}

/**
 * Defines an app's settings, and checks their defaults.
 *
 * @example
 * const preferences = defineSettings({
 *   name: 'notes',
 *   settings: { fontSize: setting(z.number(), { default: 16 }) },
 * });
 */
export function defineSettings<V>(definition: SettingsDefinition<V>): SettingsDefinition<V> {
  requireArguments('defineSettings(definition)', definition);
  if (typeof definition.name !== 'string' || !/^[^:]+$/.test(definition.name)) {
    throw new EnvironmentError(
      'invalid-settings-name',
      `Settings need a name without a colon, such as the app's. Got "${definition.name}".`,
    );
  }
  requireArguments('defineSettings({ settings })', definition.settings);
  const checked = Object.entries<Setting>(definition.settings).map(([key, one]) => {
    const { value } = accept(one.schema, one.default, `The default of the setting "${key}"`);
    return [key, { schema: one.schema, default: value }];
  });
  return { name: definition.name, settings: Object.fromEntries(checked) };
}
