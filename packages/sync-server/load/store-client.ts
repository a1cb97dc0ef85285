import { defineSchema, entity, field, memoryController, openStore } from '@keelson/store';
import { connect, startSync } from '@keelson/sync';
import { TEXT, type Client, type ClientOptions } from './client.ts';

const schema = defineSchema({
  version: 1,
  entities: { note: entity({ text: field.text(), writer: field.number(), due: field.number() }) },
});

/** A store with sync, as an app has. A change has arrived when a live query shows it. */
export async function storeClient(options: ClientOptions): Promise<Client> {
  const { url, token, space, writer, onArrival, onError } = options;
  const store = await openStore({ schema, controller: memoryController(), onError });
  const { note } = store.entities;
  const known = new Set<string>();
  note.ids({ where: { writer: { ne: writer } } }).subscribe((ids) => {
    for (const id of ids) {
      const record = known.has(id) ? undefined : note.get(id);
      known.add(id);
      if (record) onArrival(record.due);
    }
  });
  const connection = space ? connect({ url, token, onError }) : undefined;
  const sync = connection?.sync(store, { space }) ?? startSync(store, { url, token, onError });
  return {
    isConnected: () => sync.status.value.connected,
    write: (due) => void note.create({ text: TEXT, writer, due }),
    stop: () => connection?.close() ?? sync.stop(),
  };
}
