type Space = ' ' | '\n' | '\t';

type Trim<S extends string> = S extends `${Space}${infer Rest}`
  ? Trim<Rest>
  : S extends `${infer Rest}${Space}`
    ? Trim<Rest>
    : S;

type ValueFor<Format extends string> = Format extends 'plural' | 'selectordinal' | 'number'
  ? number
  : Format extends 'date' | 'time'
    ? Date | number
    : string;

/** Reads `name`, `name, format` or `name, format, style`. */
type Argument<Head extends string> = Head extends `${infer Name},${infer Rest}`
  ? Record<Trim<Name>, ValueFor<Trim<Rest extends `${infer Format},${string}` ? Format : Rest>>>
  : Record<Trim<Head>, string | number>;

// Each brace, opening or closing, switches between text and the inside of an argument. That is how
// the branch in `one {link}` is told from the argument in `{link}`.
type InText<S extends string, Found> = S extends `${infer Before}{${infer After}`
  ? Before extends `${string}}${infer Tail}`
    ? InArgument<`${Tail}{${After}`, Found>
    : IsQuoted<Before, After> extends true
      ? InText<After extends `${string}'${infer Rest}` ? Rest : '', Found>
      : InArgument<
          After,
          Found & (After extends `${infer Head}}${string}` ? Argument<Head> : never)
        >
  : Found;

type InArgument<S extends string, Found> = S extends `${infer Before}{${infer After}`
  ? // The `x` stands for the argument that has ended, which counts as a word.
    InText<Before extends `${string}}${infer Tail}` ? `x${Tail}{${After}` : After, Found>
  : Found;

type CharactersOf<S extends string> = S extends `${infer First}${infer Rest}`
  ? First | CharactersOf<Rest>
  : never;

type Separator = Space | CharactersOf<'!"$%&()*+,-./:;<=>?@[\\]^_`|~«“„‘「（：\u00a0'>;

/** Whether the text after `'{` ends the quotation at once, or right after a name in braces. */
type IsClosed<After extends string> = After extends `${infer Quoted}'${string}`
  ? Quoted extends '' | '{' | `${string}}`
    ? Quoted extends `${string}}${string}{${string}`
      ? false
      : true
    : false
  : false;

/** An odd number of apostrophes before a brace makes it literal, unless they only end a word. */
type IsQuoted<Before extends string, After extends string> = Before extends `${infer Rest}''`
  ? IsQuoted<Rest, After>
  : Before extends `${'' | `${string}${Separator}`}'`
    ? true
    : Before extends `${string}'`
      ? IsClosed<After>
      : false;

type TextsOf<Message> = Message extends string ? Message : Extract<Message[keyof Message], string>;

type AllOf<Texts> = (
  Texts extends string ? (found: InText<Texts, unknown>) => void : never
) extends (found: infer All) => void
  ? All
  : never;

/** Any value that an ICU argument takes. */
export type ArgumentValue = string | number | Date;

/** The arguments of an ICU message, or of all its variants, read from its text. */
export type ArgumentsOf<Message> =
  string extends TextsOf<Message>
    ? Partial<Record<string, ArgumentValue>>
    : { [Name in keyof AllOf<TextsOf<Message>>]: AllOf<TextsOf<Message>>[Name] };

/** A parameter list that requires `Values` only when the message has arguments. */
export type ParametersFor<Message, Values = ArgumentsOf<Message>> = [
  keyof ArgumentsOf<Message>,
] extends [never]
  ? []
  : string extends TextsOf<Message>
    ? [values?: Values]
    : [values: Values];
