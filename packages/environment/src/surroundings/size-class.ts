import { requireArguments } from '@keelson/live';
import { EnvironmentError } from '../environment-error.ts';

/** How much width there is: a watch, a phone, a tablet or a desktop. */
export type SizeClass = 'watch' | 'compact' | 'regular' | 'wide';

export const SIZE_CLASSES: readonly SizeClass[] = ['watch', 'compact', 'regular', 'wide'];

/** The width, in CSS pixels, at which each size class begins. */
export interface Breakpoints {
  /** Defaults to 280. Anything narrower is `watch`. */
  readonly compact: number;
  /** Defaults to 640. */
  readonly regular: number;
  /** Defaults to 1024. */
  readonly wide: number;
}

/** A value for each of one or more size classes. */
export type BySize<T> = {
  [K in SizeClass]: { readonly [P in K]: T } & { readonly [P in SizeClass]?: T };
}[SizeClass];

export function resolveBreakpoints(given: Partial<Breakpoints> = {}): Breakpoints {
  const { compact = 280, regular = 640, wide = 1024 } = given;
  if (compact >= 0 && compact <= regular && regular <= wide && Number.isFinite(wide)) {
    return { compact, regular, wide };
  }
  throw new EnvironmentError(
    'invalid-breakpoints',
    `Breakpoints must be widths in rising order, but they are compact ${compact}, regular ${regular} and wide ${wide}.`,
  );
}

export function classify(breakpoints: Breakpoints, reaches: (width: number) => boolean): SizeClass {
  if (reaches(breakpoints.wide)) return 'wide';
  if (reaches(breakpoints.regular)) return 'regular';
  return reaches(breakpoints.compact) ? 'compact' : 'watch';
}

/**
 * Picks the variant for a size class. A variant also serves the smaller classes that have none,
 * and the largest serves everything above it.
 *
 * @example
 * pickBySize('watch', { compact: 'Add', regular: 'Add a link' }); // 'Add'
 */
export function pickBySize<T>(sizeClass: SizeClass, variants: BySize<T>): T {
  requireArguments('pickBySize(sizeClass, variants)', sizeClass, variants);
  const rank = SIZE_CLASSES.indexOf(sizeClass);
  const given = SIZE_CLASSES.filter((name) => name in variants);
  const chosen = given.find((name) => SIZE_CLASSES.indexOf(name) >= rank) ?? given.at(-1);
  if (chosen) return variants[chosen] as T;
  throw new EnvironmentError(
    'no-variant',
    `Give a variant for at least one of: ${SIZE_CLASSES.join(', ')}.`,
  );
}
