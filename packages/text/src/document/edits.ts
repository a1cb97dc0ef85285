import * as Y from 'yjs';
import type { Hunk } from '../diff/hunks.ts';
import type { Range } from '../format/ranges.ts';
import { textOf } from './items.ts';

/** Characters that were deleted. Yjs forgets their text, which undo needs. */
export interface DeletedRange extends Range {
  readonly text: string;
}

/** What one write did to a text. */
export interface Edit {
  readonly inserted: Range[];
  readonly deleted: DeletedRange[];
}

/** Adds what a transaction did to an edit. It must be called before Yjs collects the deleted text. */
export function noteTransaction({ inserted, deleted }: Edit, transaction: Y.Transaction): void {
  for (const [client, end] of transaction.afterState) {
    const clock = transaction.beforeState.get(client) ?? 0;
    if (end > clock) inserted.push({ client, clock, length: end - clock });
  }
  const text = textOf(transaction.doc);
  Y.iterateDeletedStructs(transaction, transaction.deleteSet, (item) => {
    if (!(item instanceof Y.Item && item.parent === text)) return;
    const { id, length, content } = item;
    if (content instanceof Y.ContentString)
      deleted.push({ client: id.client, clock: id.clock, length, text: content.str });
  });
}

/** The hunks of an event. */
export function hunksOf({ delta }: Y.YTextEvent): Hunk[] {
  const hunks: Hunk[] = [];
  let at = 0;
  for (const { retain = 0, delete: length = 0, insert } of delta) {
    if (!retain) hunks.push({ at, length, text: typeof insert === 'string' ? insert : '' });
    at += retain + length;
  }
  return hunks;
}

/** Whether an update may hold the replacement character, which UTF-8 has for half of a surrogate pair. */
export function holdsReplacement(update: Uint8Array): boolean {
  return update.some(
    (byte, at) => byte === 0xef && update[at + 1] === 0xbf && update[at + 2] === 0xbd,
  );
}
