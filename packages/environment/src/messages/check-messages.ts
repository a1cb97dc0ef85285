import { requireArguments } from '@keelson/live';
import type { Catalogue, Message } from './catalogue.ts';
import { compile, namesIn } from './compile.ts';
import type { MessagesOptions } from './messages.ts';

/** A fault in a catalogue. */
export interface MessageProblem {
  readonly locale: string;
  readonly key: string;
  readonly problem: 'invalid' | 'missing' | 'unknown-key' | 'unknown-argument';
  /** The syntax error, or the name of the argument. */
  readonly detail?: string;
}

function argumentsOf(message: Message, locale: string, given: string[] = []): string[] | Error {
  try {
    const texts = typeof message === 'string' ? [message] : Object.values(message);
    return [...new Set(texts.flatMap((text) => namesIn(compile(text, locale, given).getAst())))];
  } catch (error) {
    return error as Error;
  }
}

/**
 * Finds what types cannot: syntax errors, untranslated messages, and arguments that the source does
 * not have. Call it in a test, and expect an empty list.
 */
export function checkMessages<C extends Catalogue>(
  options: Pick<MessagesOptions<C>, 'source' | 'sourceLocale' | 'translations'>,
): MessageProblem[] {
  requireArguments('checkMessages({ source })', options?.source);
  const { source, sourceLocale = 'en' } = options;
  const catalogues: Record<string, Partial<Catalogue>> = {
    [sourceLocale]: source,
    ...options.translations,
  };
  return Object.entries(catalogues).flatMap(([locale, catalogue]) =>
    Object.keys({ ...source, ...catalogue }).flatMap((key): MessageProblem[] => {
      const [original, message] = [source[key], catalogue[key]];
      if (original === undefined) return [{ locale, key, problem: 'unknown-key' }];
      if (message === undefined) return [{ locale, key, problem: 'missing' }];
      const known = argumentsOf(original, sourceLocale);
      const used = argumentsOf(message, locale, Array.isArray(known) ? known : []);
      if (!Array.isArray(used)) return [{ locale, key, problem: 'invalid', detail: used.message }];
      return used
        .filter((name) => Array.isArray(known) && !known.includes(name))
        .map((detail) => ({ locale, key, problem: 'unknown-argument', detail }));
    }),
  );
}
