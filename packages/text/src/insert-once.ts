import { KeelsonError } from '@keelson/errors';
import { requireArguments } from '@keelson/live';
import type { EntityHandle, EntityTypes } from '@keelson/store';
import type * as Y from 'yjs';
import { mergedField, type TextName } from './access.ts';
import { insert } from './document/insertions.ts';
import { wellFormed } from './document/items.ts';

/** What `insertOnce` adds. */
export interface Insertion {
  readonly text: string;
  /** Tells apart insertions of the same text. It must be alike on every device. */
  readonly key?: string | undefined;
  /** Goes before the text, unless the field is empty, such as a blank line. */
  readonly separator?: string | undefined;
}

/**
 * Adds text at the end of a merged field, so that it appears once however many devices add it, and
 * stays away once someone deletes it. It says whether it added anything.
 *
 * @throws `text-not-merged` or `write-invalid`
 * @example
 * insertOnce(note, kept.id, 'body', { text: copy.body, separator: '\n\n' });
 */
export function insertOnce<T extends EntityTypes>(
  entity: EntityHandle<T>,
  id: NoInfer<T['id']>,
  name: TextName<NoInfer<T>>,
  insertion: Insertion,
): boolean {
  requireArguments('insertOnce(entity, id, name, insertion)', entity, id, name, insertion);
  const { text, key = '', separator = '' } = insertion;
  if ([key, text, separator].some((part) => typeof part !== 'string')) {
    const message = `Cannot insert into ${entity.name}.${name}: "text", and any "key" or "separator", must be strings.`;
    throw new KeelsonError('write-invalid', message);
  }
  const { field } = mergedField(entity, id, name);
  const parts = { key, text: wellFormed(text), separator: wellFormed(separator) };
  let isInserted = false;
  field.host.transaction(() => {
    const merged = text ? field.current(id) : undefined;
    if (!merged) return;
    const work = (transaction: Y.Transaction): void => {
      isInserted = insert(transaction, parts);
      // Building the document anew hides a separator that follows nothing.
      if (isInserted && merged.value === '') merged.isStale = true;
    };
    field.change(id, work, { isCleared: merged.shown === null });
  }, {});
  return isInserted;
}
