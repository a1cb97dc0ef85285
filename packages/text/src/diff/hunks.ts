/** Replaces `length` code units at `at` with `text`. A list of them is in order, and counts in the old text. */
export interface Hunk {
  readonly at: number;
  readonly length: number;
  readonly text: string;
}

/** The text that hunks make of another. */
export function applyHunks(text: string, hunks: readonly Hunk[]): string {
  let [result, done] = ['', 0];
  for (const hunk of hunks) {
    result += text.slice(done, hunk.at) + hunk.text;
    done = hunk.at + hunk.length;
  }
  return result + text.slice(done);
}

/** Where a position is after hunks. It stays before what is inserted right there, unless `side` says otherwise. */
export function mapPosition(
  position: number,
  hunks: readonly Hunk[],
  side: 'before' | 'after' = 'before',
): number {
  let shift = 0;
  for (const { at, length, text } of hunks) {
    if (position < at || (position === at && (side === 'before' || length > 0))) break;
    if (position < at + length) return at + shift + text.length;
    shift += text.length - length;
  }
  return position + shift;
}

/** Our hunks as they apply after theirs, when both start from one text. What they inserted stays. */
export function rebaseHunks(ours: readonly Hunk[], theirs: readonly Hunk[]): Hunk[] {
  return ours.flatMap(({ at, length, text }) => {
    const hunks: Hunk[] = [{ at: mapPosition(at, theirs), length: 0, text }];
    let from = at;
    const removeUpTo = (end: number): void => {
      if (end > from)
        hunks.push({ at: mapPosition(from, theirs, 'after'), length: end - from, text: '' });
    };
    for (const other of theirs) {
      if (other.at >= at + length) break;
      removeUpTo(other.at);
      from = Math.max(from, other.at + other.length);
    }
    removeUpTo(at + length);
    return hunks;
  });
}
