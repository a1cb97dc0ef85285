import { derive, reportUnhandled, requireArguments, type Live, type OnError } from '@keelson/live';
import { EnvironmentError } from '../environment-error.ts';
import {
  heldWhileHydrating,
  serverValueOf,
  toLive,
  withServerValue,
  type HasServerValue,
  type HydrationOptions,
  type MaybeLive,
} from '../server-value.ts';
import type { SizeClass } from '../surroundings/size-class.ts';
import type { ArgumentsOf, ParametersFor } from './arguments.ts';
import type { Catalogue, Translation } from './catalogue.ts';
import { createFormatter, type Audience, type Values } from './formatter.ts';
import { directionOf, negotiate, parseLocale, systemLanguages } from './locales.ts';

type Wish = string | readonly string[] | undefined;
type LiveValues<V> = { readonly [Name in keyof V]: MaybeLive<V[Name]> };

/** Formats a message of the catalogue `C`. The key and the arguments are checked by type. */
export type Translate<C extends Catalogue> = <K extends keyof C & string>(
  key: K,
  ...values: ParametersFor<C[K]>
) => string;

/** The options of `createMessages`. */
export interface MessagesOptions<C extends Catalogue> extends HydrationOptions {
  /** The complete catalogue, which every other falls back to. */
  readonly source: C;
  /** The language of `source`. Defaults to `'en'`. */
  readonly sourceLocale?: string;
  /** Other catalogues, by language tag. */
  readonly translations?: Readonly<Record<string, Translation<NoInfer<C>>>>;
  /** The language to show, or several by preference. `undefined` and `'system'` ask the browser. */
  readonly locale?: MaybeLive<Wish>;
  /** Chooses among a message's variants. Without it, the largest variant is used. */
  readonly sizeClass?: MaybeLive<SizeClass>;
  /** Told once of each message that is missing or cannot be formatted. */
  readonly onError?: OnError;
}

/** An app's texts, in the user's language. */
export interface Messages<C extends Catalogue> {
  /** For views: a function that is replaced when the language or the size class changes. */
  readonly t: Live<Translate<C>> & HasServerValue<Translate<C>>;
  /** A message as it reads now. */
  readonly format: Translate<C>;
  /** A message that stays current, such as a command's title. Its arguments may be live too. */
  readonly live: <K extends keyof C & string>(
    key: K,
    ...values: ParametersFor<C[K], LiveValues<ArgumentsOf<C[K]>>>
  ) => Live<string> & HasServerValue<string>;
  /** The language being shown, for `<html lang>` and `Intl`. */
  readonly locale: Live<string> & HasServerValue<string>;
  /** Its writing direction, for `<html dir>`. */
  readonly direction: Live<'ltr' | 'rtl'> & HasServerValue<'ltr' | 'rtl'>;
  /** The tags of all catalogues, the source first. */
  readonly locales: readonly string[];
  /** The same messages for another size class, such as a container's or a preview's. */
  readonly sized: (sizeClass: MaybeLive<SizeClass>) => Messages<C>;
}

/** Like `derive`, and the result's server value is computed from those of the sources. */
function deriveWithServer<S extends unknown[], T>(
  sources: { [I in keyof S]: Live<S[I]> },
  compute: (...values: S) => T,
  onError: OnError,
): Live<T> & HasServerValue<T> {
  let last: { inputs: unknown[]; result: T } | undefined;
  const from = (...inputs: unknown[]): T => compute(...(inputs as S));
  return withServerValue(derive<Live<unknown>[], T>(sources, from, { onError }), () => {
    // React compares server values by identity.
    const inputs = sources.map(serverValueOf);
    if (!last || last.inputs.some((input, index) => !Object.is(input, inputs[index]))) {
      last = { inputs, result: from(...inputs) };
    }
    return last.result;
  });
}

/**
 * Creates an app's messages from its catalogues.
 *
 * @example
 * const messages = createMessages({ source: en, translations: { de }, locale: language });
 * messages.format('links', { count: 3 });
 */
export function createMessages<const C extends Catalogue>(
  options: MessagesOptions<C>,
): Messages<C> {
  requireArguments('createMessages({ source })', options?.source);
  const { source, sourceLocale = 'en', translations, onError = reportUnhandled } = options;
  const catalogues = { ...translations, [sourceLocale]: source };
  const locales = [...new Set([sourceLocale, ...Object.keys(catalogues)])];
  const invalid = locales.find((tag) => tag.includes('_') || !parseLocale(tag));
  if (invalid !== undefined) {
    throw new EnvironmentError(
      'invalid-locale',
      `"${invalid}" is not a language tag. Name each catalogue like "de" or "pt-BR".`,
    );
  }

  const formatter = createFormatter(catalogues, onError);
  const none: readonly string[] = [];
  const system = withServerValue(heldWhileHydrating(systemLanguages(), none, options), () => none);
  const chain = deriveWithServer(
    [toLive(options.locale), system],
    (wish: Wish, languages: readonly string[]) =>
      negotiate(!wish || wish === 'system' ? languages : [wish].flat(), locales, sourceLocale),
    onError,
  );
  const locale = deriveWithServer([chain], (steps) => steps[0].locale, onError);
  const direction = deriveWithServer([locale], directionOf, onError);

  function sized(size: MaybeLive<SizeClass>): Messages<C> {
    const t = deriveWithServer(
      [chain, toLive(size)],
      (steps: Audience['chain'], sizeClass: SizeClass) =>
        (key: string, values?: Values): string =>
          formatter({ chain: steps, sizeClass }, key, values),
      onError,
    );
    const format = (key: string, values?: Values): string => t.value(key, values);
    const live = (key: string, values: object = {}): Live<string> & HasServerValue<string> => {
      const names = Object.keys(values);
      return deriveWithServer<[typeof format, ...Values[string][]], string>(
        [t, ...Object.values(values).map(toLive<Values[string]>)],
        (translate, ...current) =>
          translate(key, Object.fromEntries(names.map((name, index) => [name, current[index]]))),
        onError,
      );
    };
    // The catalogue's types exist only for callers. Inside, any key and any values will do.
    const typed = { t, format, live } as unknown as Pick<Messages<C>, 't' | 'format' | 'live'>;
    return { ...typed, locale, direction, locales, sized };
  }

  return sized(options.sizeClass ?? 'wide');
}
