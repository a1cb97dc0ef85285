import * as Y from 'yjs';
import { diff } from '../diff/diff.ts';
import { edit, textOf } from './items.ts';

/**
 * Gives an editor's document the contents of another, which is used up. Yjs cannot forget an update,
 * as a refusal or a rollback needs. So observers are told the difference as an ordinary edit, and
 * then the items are exchanged underneath them, as `Y.Doc.get` does when it learns a type's class.
 */
export function transplant(doc: Y.Doc, donor: Y.Doc, origin: unknown): void {
  const text = textOf(doc);
  const shown = text.toString();
  try {
    doc.transact(() => edit(text, shown.length, diff(shown, textOf(donor).toString())), origin);
  } finally {
    const heirs = new Map<unknown, Y.Item['parent']>();
    for (const name of new Set([...doc.share.keys(), ...donor.share.keys()])) {
      const [type, { _start, _map, _length }] = [doc.get(name), donor.get(name)];
      Object.assign(type, { _start, _map, _length, _searchMarker: type._searchMarker && [] });
      heirs.set(donor.get(name), type);
    }
    text._hasFormatting ||= textOf(donor)._hasFormatting;
    for (const struct of [...donor.store.clients.values()].flat()) {
      if (!(struct instanceof Y.Item)) continue;
      struct.parent = heirs.get(struct.parent) ?? struct.parent;
      if (struct.content instanceof Y.ContentType) struct.content.type.doc = doc;
    }
    doc.store = donor.store;
  }
}
