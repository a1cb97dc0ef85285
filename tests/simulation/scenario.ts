import type { World } from './world.ts';

/**
 * Which code runs. In `mixed` and `released`, a released tab is held to what the release promised.
 * `released-as-current` holds it to today's rules, to show that the model finds the release's faults.
 */
export const CODES = ['current', 'mixed', 'released', 'released-as-current'] as const;
export type Code = (typeof CODES)[number];

/** What kind of story a seed tells. No one story has everything, or the model could hold it to little. */
export interface Scenario {
  readonly code: Code;
  readonly clocks: 'right' | 'one wrong' | 'jumping';
  /** Whether devices may start on the first schema. */
  readonly oldSchemas: boolean;
  /** Whether storages and the server may lose all their data. */
  readonly wipes: boolean;
  /** Whether a device may be signed out, and used by another account. */
  readonly guests: boolean;
  /** Whether anyone works on cards, which the model judges. */
  readonly cards: boolean;
}

/** Most seeds have right clocks, as only there can the model hold a conflict to one outcome. */
const CLOCKS = ['right', 'right', 'right', 'one wrong', 'one wrong', 'right', 'jumping'] as const;

/** Draws a scenario, in which `code` replaces the code that the seed would run. */
export function drawScenario(world: World, code: Code | undefined): Omit<Scenario, 'cards'> {
  const drawn = world.random() < 0.3 ? 'mixed' : 'current';
  return {
    code: code ?? drawn,
    clocks: world.pick(CLOCKS),
    oldSchemas: world.random() < 0.6,
    wipes: world.random() < 0.3,
    guests: world.random() < 0.2,
  };
}

/** Which code a device or a server starts with. */
export function drawRelease(world: World, { code }: Scenario): 'current' | 'released' {
  if (code === 'mixed') return world.pick(['current', 'released'] as const);
  return code === 'current' ? code : 'released';
}
