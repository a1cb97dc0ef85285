import {
  createLive,
  derive,
  reportUnhandled,
  requireArguments,
  shallowEqual,
  toBinding,
  type Binding,
  type Live,
  type OnError,
} from '@keelson/live';
import { EnvironmentError } from '../environment-error.ts';
import {
  heldWhileHydrating,
  withServerValue,
  type HasServerValue,
  type HydrationOptions,
} from '../server-value.ts';
import { accept, decode } from './codec.ts';
import type { Setting, SettingsDefinition } from './definition.ts';
import { forgivingStorage } from './forgiving-storage.ts';
import { memorySettingsStorage, type SettingsStorage } from './storage.ts';

/** The options of `openSettings`. */
export interface SettingsOptions extends HydrationOptions {
  /** Usually `browserSettingsStorage()`. Without one, settings are kept in memory only. */
  readonly storage?: SettingsStorage;
  /** Told once when storage is blocked or full, and of what a subscriber throws. */
  readonly onError?: OnError;
}

/** An app's settings, the same in all of its windows. A server sees the defaults. */
export interface Settings<V> {
  /** Every setting's value. */
  readonly state: Live<Readonly<V>> & HasServerValue<Readonly<V>>;
  /** One setting, to show and to set. The same key gives the same binding. */
  readonly bind: <K extends keyof V>(key: K) => Binding<V[K]> & HasServerValue<V[K]>;
  /** Sets several settings with one notification. An invalid value throws and changes nothing. */
  readonly update: (patch: Partial<V>) => void;
  /** Forgets the user's choice for one setting, or for all. */
  readonly reset: (key?: keyof V) => void;
}

/** A setting at run time. Each has its own storage key, so windows never undo each other. */
interface Slot extends Setting {
  readonly storageKey: string;
  last?: { readonly text: string; readonly value: unknown };
}

function usableStorage(given: SettingsStorage | undefined, onError: OnError): SettingsStorage {
  if (!given) return memorySettingsStorage();
  if ([given.read, given.write, given.watch].every((one) => typeof one === 'function'))
    return given;
  const message =
    'Settings are not saved, because their storage is not a SettingsStorage. Pass browserSettingsStorage() or memorySettingsStorage().';
  onError(new EnvironmentError('invalid-settings-storage', message));
  return memorySettingsStorage();
}

/** Opens settings. It reads synchronously, so the first render already has the user's choices. */
export function openSettings<V>(
  definition: SettingsDefinition<V>,
  options: SettingsOptions = {},
): Settings<V> {
  requireArguments('openSettings(definition)', definition);
  const { onError = reportUnhandled } = options;
  const slots = new Map<PropertyKey, Slot>(
    Object.entries<Setting>(definition.settings).map(([key, one]) => [
      key,
      { ...one, storageKey: `keelson:settings:${definition.name}:${key}` },
    ]),
  );

  let reported = false;
  const storage = forgivingStorage(usableStorage(options.storage, onError), (cause) => {
    if (reported) return;
    reported = true;
    const message = `The settings of "${definition.name}" cannot be saved, because storage is blocked or full. They last until this window closes.`;
    onError(new EnvironmentError('settings-not-saved', message, { cause }));
  });

  function slotOf(key: PropertyKey): Slot {
    const slot = slots.get(key);
    if (slot) return slot;
    throw new EnvironmentError(
      'unknown-setting',
      `There is no setting "${String(key)}". The settings are: ${[...slots.keys()].join(', ')}.`,
    );
  }

  function valueOf(slot: Slot): unknown {
    const text = storage.read(slot.storageKey);
    if (text === undefined) return slot.default;
    if (slot.last?.text !== text) {
      // A value that does not fit is left in storage: a newer version may have written it.
      const decoded = decode(slot.schema, text);
      slot.last = { text, value: decoded ? decoded.value : slot.default };
    }
    return slot.last.value;
  }

  const collect = (get: (slot: Slot) => unknown): Readonly<V> =>
    Object.freeze(Object.fromEntries([...slots].map(([key, slot]) => [key, get(slot)])) as V);
  const defaults = collect((slot) => slot.default);

  let notify: (() => void) | undefined;
  let writing = false;
  let watched: Readonly<V> | undefined;
  const current = createLive({
    // Every translated text reads the language, so storage is left alone while it tells of changes.
    read: () => (notify ? (watched ??= collect(valueOf)) : collect(valueOf)),
    watch(changed) {
      watched = undefined;
      notify = () => {
        watched = undefined;
        changed();
      };
      const stop = storage.watch(() => void (writing || notify?.()));
      return () => {
        notify = undefined;
        stop();
      };
    },
    equals: shallowEqual,
    onError,
  });
  // Reading now reports blocked storage at start-up, and not in the middle of a render.
  slots.forEach(valueOf);

  function write(texts: readonly (readonly [Slot, string | undefined])[]): void {
    writing = true;
    try {
      for (const [slot, text] of texts) storage.write(slot.storageKey, text);
    } finally {
      writing = false;
    }
    notify?.();
  }

  function update(patch: object): void {
    requireArguments('update(patch)', patch);
    write(
      Object.entries(patch).map(([key, value]) => {
        const slot = slotOf(key);
        return [slot, accept(slot.schema, value, `The value for the setting "${key}"`).text];
      }),
    );
  }

  const state = withServerValue(heldWhileHydrating(current, defaults, options), () => defaults);
  const bindings = new Map<keyof V, unknown>();
  return {
    state,
    update,
    reset(key) {
      const chosen = key === undefined ? [...slots.values()] : [slotOf(key)];
      write(chosen.map((slot) => [slot, undefined]));
    },
    bind<K extends keyof V>(key: K) {
      if (!bindings.has(key)) {
        const slot = slotOf(key);
        const value = derive([state], (values) => values[key], { onError });
        const binding = toBinding(value, (next) => update({ [key]: next }));
        bindings.set(
          key,
          withServerValue(binding, () => slot.default as V[K]),
        );
      }
      return bindings.get(key) as Binding<V[K]> & HasServerValue<V[K]>;
    },
  };
}
