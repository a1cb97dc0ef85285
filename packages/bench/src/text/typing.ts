import type * as Y from 'yjs';
import { createVocabulary, pick, seeded } from '../workload/words.ts';

/** One keystroke: where, how many characters it deletes, and what it inserts. */
export type Keystroke = readonly [at: number, deleted: number, inserted: string];

/** The libraries of the text section. */
export const TYPISTS = ['keelson', 'yjs'] as const;
export type Typist = (typeof TYPISTS)[number];

/** An open document of one library. */
export interface TextAdapter {
  /** Types as an editor does, into the `Y.Text`. */
  type(keystroke: Keystroke): void;
  /** Types as a `<textarea>` does, by handing over the whole text. */
  set?(text: string): void;
  /** Types many keystrokes, at least `atOnce` in a transaction. */
  replay(keystrokes: readonly Keystroke[], atOnce: number): void;
  /** Resolves once all that was typed is saved. */
  saved(): Promise<void>;
  compact(): Promise<void>;
  read(): string;
  /** The bytes of a backup, or of Yjs's encoding. */
  size(): Promise<number>;
  /** The bytes that it saves and sends for each of some keystrokes. */
  traffic?(keystrokes: readonly Keystroke[], url: string, token: string): Promise<Traffic>;
}

/** Bytes for a keystroke, on average. */
export interface Traffic {
  readonly saved: number;
  readonly sent: number;
}

/** Gives a function that makes a keystroke one transaction, as an editor does. */
export function typeInto(text: Y.Text): (keystroke: Keystroke) => void {
  return ([at, deleted, inserted]) =>
    text.doc?.transact(() => {
      text.delete(at, deleted);
      text.insert(at, inserted);
    });
}

/** The text after a keystroke. */
export function press(text: string, [at, deleted, inserted]: Keystroke): string {
  return text.slice(0, at) + inserted + text.slice(at + deleted);
}

/** Someone who types words, mends slips, and now and then moves elsewhere in a text of some length. */
export function* typing(length: number, seed: number): Generator<Keystroke, never> {
  const random = seeded(seed);
  const { plain } = createVocabulary(random);
  for (let caret = length; ;) {
    if (random() < 0.1) caret = Math.floor(random() * length);
    for (const letter of `${pick(random, plain, 3)} `) {
      if (random() < 0.04) {
        yield [caret, 0, 'x'];
        yield [caret, 1, ''];
      }
      length++;
      yield [caret++, 0, letter];
    }
  }
}

/** The keystrokes that make a text of some length. */
export function writing(length: number): Keystroke[] {
  const keystrokes: Keystroke[] = [];
  let written = 0;
  for (const keystroke of typing(0, 1)) {
    keystrokes.push(keystroke);
    if ((written += keystroke[2].length - keystroke[1]) === length) break;
  }
  return keystrokes;
}
