import { FORMAT, isIntact, LINE_FEED, lineAt, seal, unseal } from '../../encoding/lines.ts';
import { entryProblem, gapProblem } from '../failures.ts';

/** Where an intact entry lies in the journal file. Its line starts with its position. */
export interface Extent {
  readonly position: number;
  readonly line: number;
  readonly start: number;
  readonly end: number;
}

/** What a journal file holds. */
export interface JournalScan {
  /** The position before that of the first entry. */
  readonly base: number;
  readonly extents: Extent[];
  /** Where the file ends, without a torn tail. */
  readonly length: number;
  readonly damage: string[];
}

/** The first line of a journal file whose entries come after `base`. */
export function journalHeader(base: number): Uint8Array {
  return seal({ keelson: 'journal', format: FORMAT, base });
}

function textOf(bytes: Uint8Array): string {
  return String.fromCharCode(...bytes);
}

/** A damaged line feed joins the next entry to the line, where it can still be found. */
function distanceToNextEntry(line: Uint8Array): number {
  // Inside a JSON string a quote is escaped, so this can only be the start of an entry.
  const text = Buffer.from(line.buffer, line.byteOffset, line.length).toString('latin1');
  const joined = /[1-9]\d{0,15} [0-9a-f]{8} \{"local":/g;
  joined.lastIndex = 32;
  return joined.exec(text)?.index ?? line.length;
}

/** Whether a line that fails its check was once written whole, and so may have been acknowledged. */
function wasWhole(line: Uint8Array, entry: Uint8Array): boolean {
  if (line.at(-1) === LINE_FEED) {
    const opens = /^\d+ [0-9a-f]{8} /.test(textOf(line.subarray(0, 32)));
    return opens || textOf(line.subarray(-3)) === ']}\n';
  }
  // A torn write may end in zeros, but never in another byte where the line feed belongs.
  if (entry.length === 0 || line.at(-1) === 0) return false;
  return isIntact(new Uint8Array(entry).fill(LINE_FEED, -1));
}

/**
 * Finds the intact entries of a journal file. Only what follows the last of them, and was never a
 * whole entry, is a torn tail. Anything else that is wrong is damage.
 */
export function scanJournal(bytes: Uint8Array, place: string): JournalScan {
  const first = lineAt(bytes, 0);
  const header = unseal(first);
  const base = header?.keelson === 'journal' ? Number(header.base) : undefined;
  const damage = base === undefined ? [`The header of ${place} cannot be read.`] : [];
  const extents: Extent[] = [];
  let expected = (base ?? 0) + 1;
  let length = first.length;
  let isTorn = true;

  for (let offset = length; offset < bytes.length;) {
    const line = lineAt(bytes, offset);
    const [prefix = '', digits] = /^([1-9]\d*) /.exec(textOf(line.subarray(0, 17))) ?? [];
    const entry = line.subarray(prefix.length);
    if (digits && isIntact(entry)) {
      const end = offset + line.length;
      const position = Number(digits);
      if (offset > length || position < expected) damage.push(entryProblem(expected, place));
      else if (position > expected) damage.push(gapProblem(expected, position - 1, place));
      extents.push({ position, line: offset, start: offset + prefix.length, end });
      [expected, length, isTorn] = [position + 1, end, true];
      offset = end;
    } else {
      const distance = distanceToNextEntry(line);
      if (distance < line.length || wasWhole(line, entry)) isTorn = false;
      offset += distance;
    }
  }
  if (!isTorn) damage.push(entryProblem(expected, place));
  return { base: base ?? 0, extents, length, damage };
}
