import { KeelsonError } from '@keelson/errors';
import { requireArguments } from '@keelson/live';
import type { EntityHandle, EntityTypes } from '@keelson/store';
import * as Y from 'yjs';
import { mergedField, type TextName } from './access.ts';
import { CLIENTS, place, placeWords, textOf, wellFormed, wordsOf } from './document/items.ts';
import { hash } from './format/hash.ts';

/** What `insertOnce` adds. */
export interface Insertion {
  /** Names the insertion, alike on every device. */
  readonly key: string;
  readonly text: string;
  /** Goes between the insertion and any text beside it, such as a blank line. */
  readonly separator?: string | undefined;
}

/** The visible text before the first of some clients' items, and after the last. */
function around(doc: Y.Doc, clients: readonly number[]): [before: string, after: string] {
  const sides: [string, string] = ['', ''];
  let side: 0 | 1 = 0;
  for (let item = textOf(doc)._start; item; item = item.right) {
    if (clients.includes(item.id.client)) sides[(side = 1)] = '';
    else if (!item.deleted && item.content instanceof Y.ContentString)
      sides[side] += item.content.str;
  }
  return sides;
}

function insert(transaction: Y.Transaction, key: string, words: string[], separator: string): void {
  const { doc } = transaction;
  // Items that lean on nothing are ordered by their clients: a separator, the words, a separator.
  const first = CLIENTS.once + 3 * hash(JSON.stringify([key, separator, words[0]])) + 1;
  const isRepeat = doc.store.clients.has(first);
  const clients = placeWords(transaction, words, {
    first,
    kind: CLIENTS.once,
    left: null,
    right: null,
  });
  if (isRepeat || !separator) return;
  const [before, after] = around(doc, clients);
  if (before && !before.endsWith(separator)) place(transaction, first - 1, separator, null, null);
  if (after && !after.startsWith(separator)) place(transaction, first + 1, separator, null, null);
}

/**
 * Adds text at the end of a merged field, so that it appears once however many devices add it, and
 * stays away once someone deletes it. A record that is gone is skipped.
 *
 * @throws `text-not-merged` or `write-invalid`
 * @example
 * insertOnce(note, kept.id, 'body', { key: copy.id, text: copy.body, separator: '\n\n' });
 */
export function insertOnce<T extends EntityTypes>(
  entity: EntityHandle<T>,
  id: NoInfer<T['id']>,
  name: TextName<NoInfer<T>>,
  insertion: Insertion,
): void {
  requireArguments('insertOnce(entity, id, name, insertion)', entity, id, name, insertion);
  const { key, text, separator = '' } = insertion;
  if ([key, text, separator].some((part) => typeof part !== 'string')) {
    const message = `Cannot insert into ${entity.name}.${name}: "key", "text" and any "separator" must be strings.`;
    throw new KeelsonError('write-invalid', message);
  }
  const { field } = mergedField(entity, id, name);
  const words = wordsOf(wellFormed(text));
  const work = (transaction: Y.Transaction): void =>
    insert(transaction, key, words, wellFormed(separator));
  field.host.transaction(() => words.length > 0 && field.change(id, work, {}), {});
}
