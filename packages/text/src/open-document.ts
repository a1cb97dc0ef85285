import { requireArguments } from '@keelson/live';
import type { EntityHandle, EntityTypes } from '@keelson/store';
import type * as Y from 'yjs';
import { mergedField, type TextName } from './access.ts';
import { textOf } from './document/items.ts';

/** A merged field of one record, for an editor. */
export interface OpenDocument {
  readonly doc: Y.Doc;
  /** The field's text. What is done to it is stored, and it shows what others do. */
  readonly text: Y.Text;
  /** Lets go of the document, which must not be used afterwards. */
  readonly close: () => void;
}

/**
 * Opens the Yjs document behind a merged field. While there is no such record, its text is empty and
 * takes no edits. All who open one field of one record in a store share a document.
 *
 * @throws `text-not-merged`
 * @example
 * const { doc, text, close } = openDocument(note, id, 'body');
 */
export function openDocument<T extends EntityTypes>(
  entity: EntityHandle<T>,
  id: NoInfer<T['id']>,
  name: TextName<NoInfer<T>>,
): OpenDocument {
  requireArguments('openDocument(entity, id, name)', entity, id, name);
  const { field, source } = mergedField(entity, id, name);
  // This throws for a store that is closed.
  entity.get(id);
  const session = field.session(id);
  const { merged } = session;
  session.refresh();
  merged.editors++;
  // A delete, or a write to the plain value, reaches the field without asking its behaviour.
  const subscription = source.subscribe(() => session.refresh());
  return Object.freeze({
    doc: merged.doc,
    text: textOf(merged.doc),
    close() {
      if (subscription.closed) return;
      subscription.unsubscribe();
      merged.editors--;
    },
  });
}
