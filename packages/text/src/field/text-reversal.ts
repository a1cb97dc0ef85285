import type { Reversal } from '@keelson/store';
import * as Y from 'yjs';
import type { DeletedRange, Edit } from '../document/edits.ts';
import { knows, placeAfter, remove, shows } from '../document/items.ts';
import type { MergedDocument } from '../document/merged-document.ts';
import { RangeSet, type Range } from '../format/ranges.ts';

/** Deleted characters that an undo has inserted again, under the ids that start at `to`. */
export interface Copy extends Range {
  readonly to: Y.ID;
}

/** How a write leaves a field, beyond its text. */
export interface Outcome {
  /** Whether an empty text is to stand for no value. */
  readonly isCleared?: boolean;
  readonly updatedAt?: unknown;
}

/** What undo needs of a merged field. */
export interface Undoable {
  /** The document of a record that exists, up to date. */
  current(id: string): MergedDocument | undefined;
  copiesIn(id: string): readonly Copy[];
  addCopy(id: string, copy: Copy): void;
  updatedAt(id: string): unknown;
  change(id: string, work: (transaction: Y.Transaction) => void, outcome: Outcome): void;
}

/** A write to a merged field, with how it found the field and how it left it. */
export interface Written extends Edit {
  readonly before: Required<Outcome>;
  readonly after: Required<Outcome>;
}

/** A range, and the copies that stand for parts of it. */
function withCopies(range: Range, copies: readonly Copy[]): Range[] {
  const copied = copies.flatMap(({ client, clock, length, to }) => {
    const start = Math.max(clock, range.clock);
    const end = Math.min(clock + length, range.clock + range.length);
    if (client !== range.client || start >= end) return [];
    return withCopies(
      { client: to.client, clock: to.clock + start - clock, length: end - start },
      copies,
    );
  });
  return [range, ...copied];
}

/**
 * Takes back this tab's writes to one text, by the ids of their characters. Unlike Yjs's undo manager,
 * it needs no document to stay loaded, and keeps no deleted text in one.
 */
export class TextReversal implements Reversal {
  constructor(
    private readonly field: Undoable,
    private readonly id: string,
    private readonly written: Written,
    private readonly earlier?: TextReversal,
  ) {}

  join(next: Reversal): Reversal | undefined {
    const isAlike =
      next instanceof TextReversal && next.field === this.field && next.id === this.id;
    return isAlike ? new TextReversal(this.field, this.id, next.written, this) : undefined;
  }

  hasEffect(): boolean {
    const merged = this.field.current(this.id);
    if (!merged) return false;
    const copies = this.field.copiesIn(this.id);
    const isShown = (range: Range): boolean =>
      withCopies(range, copies).some((part) => shows(merged.doc, part));
    let first = this.written;
    for (first of this.writes()) if (first.inserted.some(isShown)) return true;
    if (this.toRestore(merged.doc).length > 0) return true;
    const { isCleared } = this.written.after;
    return (
      merged.value === '' && merged.isCleared === isCleared && first.before.isCleared !== isCleared
    );
  }

  revert(): void {
    const { field, id, written } = this;
    if (!this.hasEffect()) return;
    const { before } = [...this.writes()].at(-1) as Written;
    const isLatest = field.updatedAt(id) === written.after.updatedAt;
    const copies = field.copiesIn(id);
    const work = (transaction: Y.Transaction): void => {
      const { doc } = transaction;
      const restored = this.toRestore(doc);
      for (const range of this.inserted().ranges)
        for (const part of withCopies(range, copies)) remove(transaction, part);
      for (const { client, clock, length, text } of restored) {
        const to = Y.createID(doc.clientID, Y.getState(doc.store, doc.clientID));
        placeAfter(transaction, text, Y.createID(client, clock + length - 1));
        field.addCopy(id, { client, clock, length, to });
      }
    };
    field.change(id, work, isLatest ? before : { isCleared: before.isCleared });
  }

  /** Latest first. */
  private *writes(): Generator<Written> {
    yield this.written;
    for (let at = this.earlier; at; at = at.earlier) yield at.written;
  }

  private inserted(): RangeSet {
    return new RangeSet([...this.writes()].flatMap(({ inserted }) => inserted));
  }

  /** What the writes deleted, but for their own insertions. */
  private toRestore(doc: Y.Doc): DeletedRange[] {
    const inserted = this.inserted();
    return [...this.writes()]
      .flatMap(({ deleted }) => deleted)
      .flatMap((range) =>
        inserted.outside(range).map((part) => {
          const start = part.clock - range.clock;
          return { ...part, text: range.text.slice(start, start + part.length) };
        }),
      )
      .filter((range) => knows(doc, range) && !shows(doc, range));
  }
}
