import type { Read } from './image.ts';
import { Numbers, packNumbers } from './numbers.ts';
import { packTexts, Texts, type Sources } from './texts.ts';
import type { Work } from './work.ts';

/** A column of texts that repeat. Each is held once, and a row holds its number. */
export class Dictionary {
  readonly codes: Numbers;
  readonly texts: Texts;
  /** Neighbours mostly have the same text, so the latest is kept decoded. */
  private latestCode = -1;
  private latestText = '';

  constructor(read: Read) {
    this.codes = new Numbers(read());
    this.texts = new Texts(read);
  }

  get length(): number {
    return this.codes.length;
  }

  at(row: number): string {
    const code = this.codes.at(row);
    if (code !== this.latestCode) this.latestText = this.texts.at(code) as string;
    this.latestCode = code;
    return this.latestText;
  }
}

/** The parts of a dictionary. A text that no row uses is left out. */
export function* packDictionary(
  old: Dictionary,
  sources: Sources,
  fresh: (n: number) => string,
): Work<Uint8Array[]> {
  const used: number[] = [];
  const oldCodes = new Int32Array(old.texts.length).fill(-1);
  const freshCodes = new Map<string, number>();
  const codes = yield* packNumbers(sources.length, (row) => {
    const source = sources[row] as number;
    if (source >= 0) {
      const code = old.codes.at(source);
      if (oldCodes[code] === -1) oldCodes[code] = used.push(code) - 1;
      return oldCodes[code] as number;
    }
    const text = fresh(~source);
    let code = freshCodes.get(text);
    if (code === undefined) freshCodes.set(text, (code = used.push(source) - 1));
    return code;
  });
  return [codes, ...(yield* packTexts(old.texts, used, fresh))];
}
