import { defineSchema, entity, openStore, toId, type StoreStorage } from '@keelson/store';
import { browserStorage } from '@keelson/store/browser';
import { startSync } from '@keelson/sync';
import { mergedText, openDocument } from '@keelson/text';
import { typeInto, type TextAdapter } from './typing.ts';

const schema = defineSchema({ version: 1, entities: { note: entity({ body: mergedText() }) } });
const id = toId('note', 'document');

/** Opens a store on IndexedDB, and the document of its one record. */
export async function open(name: string): Promise<TextAdapter> {
  let savedBytes = 0;
  const storage: StoreStorage = {
    async connect() {
      const connection = await browserStorage(name).connect();
      const append: typeof connection.append = (entry) => {
        savedBytes += entry.length;
        return connection.append(entry);
      };
      return { ...connection, append };
    },
  };
  const store = await openStore({ schema, storage });
  const { note } = store.entities;
  if (!note.get(id)) note.create({ id, body: '' });
  const { doc, text } = openDocument(note, id, 'body');
  const type = typeInto(text);
  return {
    type,
    set: note.field(id, 'body').set,
    replay(keystrokes, atOnce) {
      for (let at = 0; at < keystrokes.length; at += atOnce)
        doc.transact(() => keystrokes.slice(at, at + atOnce).forEach(type));
    },
    saved: store.flush,
    compact: store.compact,
    read: () => (note.get(id)?.body === text.toString() ? text.toString() : 'two different texts'),
    size: async () => (await store.backup()).size,
    async traffic(keystrokes, url, token) {
      let sentBytes = 0;
      const counting = (address: string, init: RequestInit): Promise<Response> => {
        if (address.includes('/push')) sentBytes += new Blob([init.body as BlobPart]).size;
        return fetch(address, init);
      };
      const sync = startSync(store, { url, token, stream: false, platform: { fetch: counting } });
      await sync.syncNow();
      savedBytes = sentBytes = 0;
      for (const keystroke of keystrokes) {
        type(keystroke);
        await sync.syncNow();
      }
      await sync.stop();
      return { saved: savedBytes / keystrokes.length, sent: sentBytes / keystrokes.length };
    },
  };
}
