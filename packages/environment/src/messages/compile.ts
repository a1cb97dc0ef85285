import { IntlMessageFormat } from 'intl-messageformat';
import { escapeApostrophes } from './apostrophes.ts';

const LITERAL = 0;

/** The names of the arguments that a compiled message uses. */
export function namesIn(elements: ReturnType<IntlMessageFormat['getAst']>): string[] {
  return elements.flatMap((element) => {
    if (element.type === LITERAL || !('value' in element)) return [];
    const branches = 'options' in element ? Object.values(element.options) : [];
    return [element.value, ...branches.flatMap((branch) => namesIn(branch.value))];
  });
}

/**
 * Compiles a message that will be given the arguments `names`. Angle brackets are ordinary text,
 * since the result is never markup.
 */
export function compile(text: string, locale: string, names: readonly string[]): IntlMessageFormat {
  const parse = (wanted: readonly string[]): IntlMessageFormat =>
    new IntlMessageFormat(escapeApostrophes(text, wanted), locale, undefined, { ignoreTag: true });
  const format = parse([]);
  // A message may quote an argument's name on purpose, but then it also uses the argument.
  const used = namesIn(format.getAst());
  const unused = names.filter((name) => !used.includes(name));
  return unused.length > 0 ? parse(unused) : format;
}
