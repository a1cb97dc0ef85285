import { defineSchema, entity, field, memoryStorage, openStore } from '@keelson/store';
import { startSync } from '@keelson/sync';
import { startSyncServer, staticTokens } from '@keelson/sync-server';
import { mergedText } from '@keelson/text';
import { describe, expect, onTestFinished, test } from 'vitest';

const onDelete = 'cascade';
const schema = defineSchema({
  version: 1,
  entities: {
    list: entity({}),
    card: entity({ list: field.ref('list', { onDelete }), body: mergedText().default('') }),
    note: entity({ card: field.ref('card', { onDelete }) }),
  },
});

/** Two devices that have the lists P and Q, the cards c and d in P, and the note n on c. */
async function start(validate) {
  const server = await startSyncServer({
    ...{ database: ':memory:', host: '127.0.0.1', port: 0, validate },
    authenticate: staticTokens({ secret: 'ann' }),
  });
  const codes = [];
  const onError = ({ code }) => codes.push(code);
  let time = Date.now();
  const platform = { now: () => (time += 2) };
  const open = () => openStore({ schema, storage: memoryStorage(), platform, onError });
  const stores = [await open(), await open()];
  onTestFinished(async () => {
    for (const one of [...stores, server]) await one.close();
  });
  /** Syncs both, and gives the ids that each shows. */
  async function sync() {
    for (const store of [...stores, ...stores, ...stores]) {
      const running = startSync(store, { url: server.url, token: () => 'secret', onError });
      await running.syncNow();
      await running.stop();
    }
    const idsOf = ({ entities }) => Object.values(entities).flatMap((one) => one.ids().value);
    return stores.map((store) => idsOf(store).sort().join(''));
  }
  const [a, b] = stores.map((store) => ({ store, ...store.entities }));
  for (const id of 'PQ') a.list.create({ id });
  for (const id of 'cd') a.card.create({ id, list: 'P', body: 'One' });
  a.card.update('c', { body: 'One two' });
  a.note.create({ id: 'n', card: 'c' });
  await sync();
  return { a, b, sync, codes };
}

describe.each(['before', 'after'])('with offline writes %s the delete', (when) => {
  test.each([
    ['no rule', undefined],
    ['a rule', () => undefined],
  ])('a cascade catches and spares, on a server with %s', async (_, validate) => {
    const { a, b, sync, codes } = await start(validate);
    if (when === 'after') a.list.delete('P');
    b.card.update('c', { list: 'Q', body: 'One two three' });
    b.card.create({ id: 'e', list: 'P' });
    if (when === 'before') a.list.delete('P');
    expect(await sync()).toEqual(['Qcn', 'Qcn']);
    expect([a.card.get('c').body, b.card.get('c').body]).toEqual(Array(2).fill('One two three'));
    a.store.undo();
    expect(await sync()).toEqual(['PQcden', 'PQcden']);
    for (const { card } of [a, b])
      expect(card.get('c')).toMatchObject({ list: 'Q', body: 'One two three' });
    expect(codes).toEqual([]);
  });
});

test('a cascade that a rule refuses is taken back whole', async () => {
  const losesNote = ({ entity, after }) => entity === 'note' && !after;
  const { a, b, sync, codes } = await start(({ records }) =>
    records.some(losesNote) ? 'Notes stay.' : undefined,
  );
  a.list.delete('P');
  a.card.create({ id: 'e', list: 'P' });
  b.card.update('c', { list: 'Q' });
  expect(await sync()).toEqual(['PQcden', 'PQcden']);
  expect([a.card.get('c').list, codes]).toEqual(['Q', ['sync-write-refused']]);
});

test('a moved child that a rule will not have back stays deleted, and its device is told once', async () => {
  let isStrict = false;
  const isNewCard = ({ entity, before, after }) => entity === 'card' && after && !before;
  const { a, b, sync, codes } = await start(({ records }) =>
    isStrict && records.some(isNewCard) ? 'No new cards.' : undefined,
  );
  isStrict = true;
  b.card.update('c', { list: 'Q' });
  a.list.delete('P');
  expect(await sync()).toEqual(['Q', 'Q']);
  b.list.create({ id: 'R' });
  b.card.delete('d');
  expect([await sync(), codes]).toEqual([['QR', 'QR'], ['sync-write-refused']]);
});
