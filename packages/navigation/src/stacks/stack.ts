import { deepEqual, derive, requireArguments, type Binding, type Live } from '@keelson/live';
import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { KeyOptions, SceneKey } from '../scenes/key.ts';
import type { Frozen } from '../values/plain.ts';
import { schemaOf } from '../values/schema.ts';

/** Screens pushed over a root screen, which is not among them. Its functions are bound. */
export interface Stack<Screen> {
  /** The pushed screens, from the bottom to the top. */
  readonly screens: Live<readonly Screen[]>;
  /** The screen to show, or `undefined` at the root. */
  readonly top: Live<Screen | undefined>;
  readonly canPop: Live<boolean>;
  push(screen: Screen): void;
  /** Goes back one screen. At the root it does nothing. */
  pop(): void;
  popToRoot(): void;
  /** Puts a screen in place of the top one. */
  replace(screen: Screen): void;
  /** Closes a screen from inside, with all that is over it. One that has gone is left alone. */
  dismiss(screen: Screen): void;
}

/** A scene key for `createStack`: a list of screens, empty at first. */
export function stackKey<Screen>(
  screen: StandardSchemaV1<unknown, Screen>,
  options: KeyOptions = {},
): SceneKey<readonly Frozen<Screen>[]> {
  requireArguments('stackKey(screen)', screen);
  const schema = schemaOf((value, part) =>
    Array.isArray(value) ? value.map((item, at) => part(screen, item, at)) : 'a list of screens',
  );
  return { ...options, schema, default: [] };
}

/**
 * A stack of screens over a binding. It holds no state of its own.
 *
 * @example
 * const stack = createStack(scene.bind('screens'));
 */
export function createStack<Screen>(screens: Binding<readonly Screen[]>): Stack<Screen> {
  requireArguments('createStack(screens)', screens);
  function cut(length: number): void {
    if (length >= 0 && length < screens.value.length) screens.set(screens.value.slice(0, length));
  }

  return {
    screens,
    top: derive([screens], (list) => list.at(-1)),
    canPop: derive([screens], (list) => list.length > 0),
    push: (screen) => screens.set([...screens.value, screen]),
    pop: () => cut(screens.value.length - 1),
    popToRoot: () => cut(0),
    replace: (screen) => screens.set([...screens.value.slice(0, -1), screen]),
    dismiss(screen) {
      // Identity tells apart two visits to the same screen.
      const exact = screens.value.lastIndexOf(screen);
      cut(exact >= 0 ? exact : screens.value.findLastIndex((other) => deepEqual(other, screen)));
    },
  };
}
