import type { OnError } from '@keelson/live';
import type { IntlMessageFormat } from 'intl-messageformat';
import { EnvironmentError } from '../environment-error.ts';
import { pickBySize, type SizeClass } from '../surroundings/size-class.ts';
import type { ArgumentValue } from './arguments.ts';
import type { Message } from './catalogue.ts';
import { compile } from './compile.ts';
import type { Fallback } from './locales.ts';

export type Catalogues = Readonly<Record<string, Partial<Record<string, Message>>>>;
export type Values = Partial<Record<string, ArgumentValue>>;

/** The catalogues to try and the room there is: all that the choice of a text depends on. */
export interface Audience {
  readonly chain: readonly Fallback[];
  readonly sizeClass: SizeClass;
}

type Formatter = (audience: Audience, key: string, values?: Values) => string;

/** Formats without ever throwing: a broken message gives way to the next language, then its key. */
export function createFormatter(catalogues: Catalogues, onError: OnError): Formatter {
  const compiled = new Map<string, IntlMessageFormat>();
  const reported = new Set<string>();

  function reportOnce(code: string, message: string, cause?: unknown): void {
    if (reported.has(message)) return;
    reported.add(message);
    // Messages are formatted during a render, which is no time to change an app's state.
    queueMicrotask(() => onError(new EnvironmentError(code, message, { cause })));
  }

  function formatText(text: string, locale: string, values: Values | undefined): string {
    const names = Object.keys(values ?? {});
    const cacheKey = `${locale} ${names.join()} ${text}`;
    const format = compiled.get(cacheKey) ?? compile(text, locale, names);
    compiled.set(cacheKey, format);
    return format
      .formatToParts(values)
      .map((part) => String(part.value))
      .join('');
  }

  return ({ chain, sizeClass }, key, values) => {
    let found = false;
    for (const { catalogue, locale } of chain) {
      const messages = catalogues[catalogue] ?? {};
      const message = Object.hasOwn(messages, key) ? messages[key] : undefined;
      if (message === undefined) continue;
      found = true;
      try {
        const text = typeof message === 'string' ? message : pickBySize(sizeClass, message);
        return formatText(text, locale, values);
      } catch (cause) {
        const reason = cause instanceof Error ? cause.message : String(cause);
        const text = `The message "${key}" in "${catalogue}" cannot be formatted: ${reason}`;
        reportOnce('invalid-message', text, cause);
      }
    }
    if (!found)
      reportOnce('unknown-message', `There is no message "${key}". Add it to the source.`);
    return key;
  };
}
