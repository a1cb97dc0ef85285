import { requireArguments } from '@keelson/live';
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { modal, type ModalKind, type ModalTypesOf } from '../modals/modal.ts';
import { expectOneOf, NavigationError } from '../navigation-error.ts';
import { isRecord, mapValues, type Values } from '../values/plain.ts';
import { accept, isSchema } from '../values/schema.ts';
import type { SceneKey } from './key.ts';
import type { SceneDefinition, SceneMigration } from './types.ts';

/** What `defineScene` takes. */
export interface SceneConfig<
  State extends object,
  Kinds extends Record<string, StandardSchemaV1 | ModalKind>,
> {
  /** Tells this kind of scene from the app's others. */
  readonly name: string;
  /** Raise it together with a migration when saved state changes its meaning. */
  readonly version: number;
  /** A `key` for each part of the state. */
  readonly state: { readonly [K in keyof State]: SceneKey<State[K]> };
  /** For each kind of modal, its payload's schema or a `modal`. */
  readonly modals?: Kinds;
  /** For a version, the step that leads to it from the one before. */
  readonly migrations?: Readonly<Record<number, SceneMigration>>;
  /** The window's title. */
  readonly title?: (state: NoInfer<State>) => string;
  /** Where `openWindow` finds the page for this scene. Defaults to the current path. */
  readonly url?: string;
  /** Whether a new launch resumes the last scene of this kind. Defaults to `true`. */
  readonly resume?: boolean;
}

function findFault(
  config: SceneConfig<Values, Record<string, StandardSchemaV1 | ModalKind>>,
): string | undefined {
  const { name, version, state, modals = {}, migrations = {} } = config;
  if (typeof name !== 'string' || name === '') return 'it needs a name';
  if (!Number.isInteger(version) || version < 1) return 'its version must be a whole number from 1';
  if (!isRecord(state)) return 'it needs a state, with a key(schema, { default }) for each part';
  const parameters = new Set<string>();
  for (const [part, key] of Object.entries(state)) {
    if (!isSchema(key?.schema)) return `"${part}" must be key(schema, { default })`;
    if (key.history) expectHistoryMode(key.history);
    if (key.url === undefined) continue;
    if (key.url === '' || key.url.endsWith('.json')) {
      return `the URL parameter of "${part}" must not be empty or end in ".json"`;
    }
    if (parameters.has(key.url)) return `two keys use the URL parameter "${key.url}"`;
    parameters.add(key.url);
  }
  for (const [kind, given] of Object.entries(modals)) {
    if (!isSchema(given) && !isSchema(given?.payload)) return `the modal "${kind}" needs a schema`;
  }
  const stray = Object.keys(migrations)
    .map(Number)
    .find((step) => !Number.isInteger(step) || step < 2 || step > version);
  return stray === undefined
    ? undefined
    : `migration ${stray} never runs: name each by the version that it leads to, at most ${version}`;
}

export function expectHistoryMode(mode: unknown): void {
  expectOneOf('The history mode', mode, ['push', 'merge', 'replace']);
}

/** Describes a kind of scene: the keys of its state, and its modals. */
export function defineScene<
  State extends object,
  Kinds extends Record<string, StandardSchemaV1 | ModalKind> = Record<never, never>,
>(config: SceneConfig<State, Kinds>): SceneDefinition<State, ModalTypesOf<Kinds>> {
  requireArguments('defineScene(config)', config);
  const loose = config as unknown as SceneConfig<
    Values,
    Record<string, StandardSchemaV1 | ModalKind>
  >;
  const fault = findFault(loose);
  if (fault) {
    const message = `The scene "${config.name}" cannot be defined: ${fault}.`;
    throw new NavigationError('invalid-scene-definition', message);
  }
  const defaults = mapValues(loose.state, (key, name) =>
    accept(key.schema, key.default, `The default of "${name}" in the scene "${config.name}"`),
  );
  const definition: SceneDefinition = {
    ...loose,
    modals: mapValues(loose.modals ?? {}, (given) => (isSchema(given) ? modal(given) : given)),
    defaults: Object.freeze(defaults),
    migrations: loose.migrations ?? {},
    resume: loose.resume ?? true,
  };
  return Object.freeze(definition) as never;
}

export function keyOf(definition: SceneDefinition, name: string): SceneKey {
  if (Object.hasOwn(definition.state, name)) return definition.state[name]!;
  const known = Object.keys(definition.state).join(', ');
  throw new NavigationError(
    'unknown-scene-key',
    `The scene "${definition.name}" has no key "${name}". Its keys are: ${known}.`,
  );
}

/** Checks the values that a caller gave for some keys, and gives them as plain data. */
export function acceptChanges(
  definition: SceneDefinition,
  changes: Values,
  current: Values = {},
): Values {
  if (!isRecord(changes)) {
    const message = `Changes to the scene "${definition.name}" must be an object of keys and values.`;
    throw new NavigationError('invalid-scene-value', message);
  }
  return mapValues(changes, (value, name) => {
    const { schema } = keyOf(definition, name);
    if (value !== undefined && value === current[name]) return value;
    return accept(schema, value, `"${name}" in the scene "${definition.name}"`, current[name]);
  });
}
