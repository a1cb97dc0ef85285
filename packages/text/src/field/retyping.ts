import * as Y from 'yjs';
import type { Edit } from '../document/edits.ts';
import { knows, placeAfter, remove, shows, textOf } from '../document/items.ts';
import { RangeSet } from '../format/ranges.ts';

/** An edit of this tab, and which of its transactions made it. */
export interface LoggedEdit extends Edit {
  readonly transaction: number;
}

/** Whether a document lacks a part of an edit. */
export function lacks(doc: Y.Doc, { inserted, deleted }: Edit): boolean {
  return inserted.some((range) => !knows(doc, range)) || deleted.some((range) => shows(doc, range));
}

/**
 * Plans to make edits of the `former` document again in the `next`, which lacks them. They get new
 * ids, since their own lean on those of a refused edit.
 */
export function planRetyping(
  former: Y.Doc,
  next: Y.Doc,
  edits: readonly Edit[],
): (transaction: Y.Transaction) => void {
  const typed = new RangeSet(edits.flatMap(({ inserted }) => inserted));
  const insertions = new Map<Y.ID | null, string>();
  let left: Y.ID | null = null;
  for (let item = textOf(former)._start; item; item = item.right) {
    const { client, clock } = item.id;
    const known = Math.max(0, Math.min(item.length, Y.getState(next.store, client) - clock));
    if (known > 0) left = Y.createID(client, clock + known - 1);
    if (item.deleted || !(item.content instanceof Y.ContentString)) continue;
    const lost = { client, clock: clock + known, length: item.length - known };
    for (const part of new RangeSet(typed.outside(lost)).outside(lost)) {
      const text = item.content.str.slice(part.clock - clock, part.clock - clock + part.length);
      insertions.set(left, (insertions.get(left) ?? '') + text);
    }
  }
  return (transaction) => {
    for (const [after, text] of insertions) {
      const isKnown = after && knows(transaction.doc, { ...after, length: 1 });
      placeAfter(transaction, text, isKnown ? after : null);
    }
    for (const { deleted } of edits) for (const range of deleted) remove(transaction, range);
  };
}
