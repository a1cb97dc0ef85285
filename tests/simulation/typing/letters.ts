import { deepStrictEqual } from 'node:assert';

/** The letter that the server refuses, where it has a rule. */
export const FORBIDDEN = '!';

/** What became of each letter. None is typed twice, so a text shows just whose typing it holds. */
export class Letters {
  /** Those that a flush has vouched for, or that a server has committed. */
  readonly saved = new Set<string>();
  readonly committed = new Set<string>();
  /** Those that somebody took away, by deleting or by undo, and those for which that was saved. */
  readonly removed = new Set<string>();
  readonly removedForGood = new Set<string>();
  /** Those that an undo or a redo brought back. */
  readonly restored = new Set<string>();
  /** Those that an app was handed in a refusal. */
  readonly handedBack = new Set<string>();
  private count = 0;

  /** Every other one is a surrogate pair. */
  next(): string {
    return String.fromCodePoint((++this.count % 2 ? 0x4e00 : 0x20000) + this.count);
  }

  /** `isExact` says whether only undo may bring a letter back, or show it twice. */
  check(text: string, isExact: boolean): void {
    const shown = [...text];
    const has = new Set(shown);
    const isOwed = (letter: string): boolean =>
      !this.removed.has(letter) && (this.committed.has(letter) || !this.handedBack.has(letter));
    const owed = [...this.saved, ...this.committed].filter(isOwed);
    const neverRestored = (letter: string): boolean => isExact && !this.restored.has(letter);
    deepStrictEqual(
      {
        missing: owed.filter((letter) => !has.has(letter) && letter !== FORBIDDEN),
        twice: shown.filter((letter, at) => shown.indexOf(letter) < at).filter(neverRestored),
        undeleted: [...this.removedForGood]
          .filter((letter) => has.has(letter))
          .filter(neverRestored),
        broken: text.match(/\p{Cs}|\uFFFD|!/gu) ?? [],
      },
      { missing: [], twice: [], undeleted: [], broken: [] },
    );
  }
}
