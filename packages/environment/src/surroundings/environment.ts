import {
  createBinding,
  derive,
  follow,
  isLive,
  requireArguments,
  type Live,
  type OnError,
} from '@keelson/live';
import {
  heldWhileHydrating,
  serverValueOf,
  toLive,
  withServerValue,
  type HasServerValue,
  type HydrationOptions,
  type MaybeLive,
} from '../server-value.ts';
import { containerSizeClass, deviceTraits, type MediaWindow, type TraitSources } from './device.ts';
import {
  pickBySize,
  resolveBreakpoints,
  type Breakpoints,
  type BySize,
  type SizeClass,
} from './size-class.ts';
import {
  forced,
  SERVER_TRAITS,
  type ColorScheme,
  type Overrides,
  type PointerKind,
  type Traits,
} from './traits.ts';

/** The options of `createEnvironment`. */
export interface EnvironmentOptions extends HydrationOptions {
  readonly breakpoints?: Partial<Breakpoints>;
  /** Takes the place of what the device says: for a setting, a test or a preview. */
  readonly overrides?: Overrides;
  /** What to assume without a browser. Defaults to regular, fine, light and full motion. */
  readonly server?: Partial<Traits>;
  /** The window to follow, such as a frame's. Defaults to the global one. */
  readonly window?: MediaWindow;
  /** Receives what a subscriber throws. */
  readonly onError?: OnError;
}

/** The surroundings that a view is shown in. */
export interface Environment {
  readonly sizeClass: Live<SizeClass> & HasServerValue<SizeClass>;
  readonly pointer: Live<PointerKind> & HasServerValue<PointerKind>;
  readonly colorScheme: Live<ColorScheme> & HasServerValue<ColorScheme>;
  readonly reducedMotion: Live<boolean> & HasServerValue<boolean>;
  /** The variant for the current size class. See `pickBySize`. */
  readonly pick: <T>(variants: BySize<T>) => Live<T> & HasServerValue<T>;
  /** Changes the overrides that are named, and leaves the rest. `undefined` ends one. */
  readonly override: (overrides: Overrides) => void;
  /** An environment for one part of the page, which follows this one except as overridden. */
  readonly with: (overrides: Overrides) => Environment;
  /**
   * An environment whose size class is that of an element. Until there is one that has been laid
   * out, and while the size class is overridden, it follows this environment.
   */
  readonly within: (element: MaybeLive<Element | null | undefined>) => Environment;
}

/** The overrides of one environment, each with what it forces now. */
type Forcing = <K extends keyof Traits>(trait: K) => Live<Traits[K] | undefined>;

interface Layer {
  readonly sources: TraitSources;
  readonly server: Traits;
  readonly breakpoints: Breakpoints;
  readonly options: EnvironmentOptions;
  /** The overrides of this environment and then of those around it, innermost first. */
  readonly overrides: readonly Live<Overrides>[];
}

function checked(overrides: Overrides): Overrides {
  for (const [trait, value] of Object.entries(overrides)) {
    forced(trait as keyof Traits, isLive(value) ? value.value : value);
  }
  return { ...overrides };
}

function build(outer: Layer, initial: Overrides): Environment {
  const { sources, server, breakpoints, options } = outer;
  const { onError } = options;
  const own = createBinding(checked(initial), { onError });
  const layer: Layer = { ...outer, overrides: [own, ...outer.overrides] };

  const overridesOf = (trait: keyof Traits, all: readonly Overrides[]): Live<unknown>[] =>
    all.map((overrides) => toLive<unknown>(overrides[trait]));
  const firstForced = <K extends keyof Traits>(trait: K, all: unknown[]): Traits[K] | undefined =>
    all.map((value) => forced(trait, value)).find((value) => value !== undefined);
  const forcing: Forcing = (trait) =>
    follow(layer.overrides, (...all) =>
      derive(overridesOf(trait, all), (...values) => firstForced(trait, values)),
    );

  function resolve<K extends keyof Traits>(trait: K): Live<Traits[K]> & HasServerValue<Traits[K]> {
    const device = heldWhileHydrating<Traits[K]>(sources[trait], server[trait], options);
    const live = derive([forcing(trait), device], (given, actual) => given ?? actual, { onError });
    return withServerValue(live as Live<Traits[K]>, () => {
      const all = layer.overrides.map((overrides) => overrides.value);
      return firstForced(trait, overridesOf(trait, all).map(serverValueOf)) ?? server[trait];
    });
  }

  const sizeClass = resolve('sizeClass');
  return {
    sizeClass,
    pointer: resolve('pointer'),
    colorScheme: resolve('colorScheme'),
    reducedMotion: resolve('reducedMotion'),
    pick(variants) {
      requireArguments('pick(variants)', variants);
      const live = derive([sizeClass], (current) => pickBySize(current, variants));
      return withServerValue(live, () => pickBySize(sizeClass.serverValue, variants));
    },
    override: (overrides) => {
      requireArguments('override(overrides)', overrides);
      return own.set({ ...own.value, ...checked(overrides) });
    },
    with: (overrides) => {
      requireArguments('with(overrides)', overrides);
      return build(layer, overrides);
    },
    within(element) {
      const measured = follow([toLive(element)], (current) => {
        if (!current) return sources.sizeClass;
        const container = containerSizeClass(current, breakpoints);
        return derive([container, sources.sizeClass], (inner, around) => inner ?? around);
      });
      return build({ ...layer, sources: { ...sources, sizeClass: measured } }, {});
    },
  };
}

/**
 * Creates the environment of a window. It listens to the browser only while someone subscribes.
 *
 * @example
 * const environment = createEnvironment({ overrides: { colorScheme: settings.bind('theme') } });
 */
export function createEnvironment(options: EnvironmentOptions = {}): Environment {
  const breakpoints = resolveBreakpoints(options.breakpoints);
  const assumed = <K extends keyof Traits>(trait: K): Traits[K] =>
    forced(trait, options.server?.[trait]) ?? SERVER_TRAITS[trait];
  const server: Traits = {
    sizeClass: assumed('sizeClass'),
    pointer: assumed('pointer'),
    colorScheme: assumed('colorScheme'),
    reducedMotion: assumed('reducedMotion'),
  };
  const view = options.window ?? (typeof window === 'undefined' ? undefined : window);
  const sources = deviceTraits(view, breakpoints, server, options.onError);
  return build({ sources, server, breakpoints, options, overrides: [] }, options.overrides ?? {});
}
