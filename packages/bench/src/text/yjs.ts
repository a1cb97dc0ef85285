import { IndexeddbPersistence, storeState } from 'y-indexeddb';
import * as Y from 'yjs';
import { typeInto, type TextAdapter } from './typing.ts';

/** Opens a document that y-indexeddb saves. */
export async function open(name: string): Promise<TextAdapter> {
  const doc = new Y.Doc();
  const text = doc.getText('text');
  const persistence = await new IndexeddbPersistence(name, doc).whenSynced;
  const db = persistence.db as IDBDatabase;
  // It does not say when an update is saved, so its latest transaction is watched.
  let saved: Promise<unknown> = Promise.resolve();
  const begin = db.transaction.bind(db);
  db.transaction = (...args) => {
    const transaction = begin(...args);
    saved = new Promise((resolve) => transaction.addEventListener('complete', resolve));
    return transaction;
  };
  const type = typeInto(text);
  return {
    type,
    replay: (keystrokes) => doc.transact(() => keystrokes.forEach(type)),
    saved: async () => void (await saved),
    async compact() {
      await storeState(persistence);
      await saved;
    },
    read: () => text.toString(),
    size: async () => Y.encodeStateAsUpdate(doc).length,
  };
}
