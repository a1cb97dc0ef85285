import { requireArguments } from '@keelson/live';
import type { BySize } from '../surroundings/size-class.ts';

/** An ICU message, or variants of it by size class. */
export type Message = string | BySize<string>;

/** Messages by key. */
export type Catalogue = Readonly<Record<string, Message>>;

/** The catalogue `C` in another language. A message that is left out falls back. */
export type Translation<C extends Catalogue> = { readonly [K in keyof C]?: Message };

/**
 * Defines the catalogue in the app's own language. Its keys and the arguments in its messages
 * become the types that every use is checked against.
 *
 * @example
 * const en = defineMessages({
 *   add: { compact: 'Add', regular: 'Add a link' },
 *   links: '{count, plural, one {# link} other {# links}}',
 * });
 */
export function defineMessages<const C extends Catalogue>(catalogue: C): C {
  requireArguments('defineMessages(catalogue)', catalogue);
  return catalogue;
}
