import { connect } from '@keelson/sync';
import { startSyncServer } from '@keelson/sync-server';
import { replicaOf } from '@keelson/store/replica';
import { expect, onTestFinished, test } from 'vitest';
import { device, schema, written } from './fixtures/devices.ts';
import { mergedTextReader, openDocument } from './index.ts';

const noShouting = ({ records }) =>
  records.some(({ after }) => after?.body?.includes('!')) ? 'No shouting.' : undefined;

/** Ann and Bob, in a space that holds the note `n`. They sync only when a test says so. */
async function team({ role = 'writer', ...rules } = {}) {
  const seen = [];
  const server = await startSyncServer({
    ...{ database: ':memory:', port: 0, authenticate: (token) => token },
    readers: [mergedTextReader()],
    validate(change) {
      seen.push(...change.records.map(({ before, after }) => [before?.body, after?.body]));
      return noShouting(change);
    },
    ...rules,
  });
  onTestFinished(() => server.close());
  const { id: space } = await server.spaces.create({ name: 'Team', owner: 'ann' });
  await server.spaces.add(space, 'bob', role);
  async function sync(token, one) {
    const connection = connect({
      url: server.url,
      token,
      stream: false,
      onError: (error) => one.errors.push(error),
    });
    const syncing = connection.sync(one.store, { space });
    for (let round = 0; round < 3; round++) await syncing.syncNow();
    await connection.close();
  }
  const [ann, bob] = [await device(), await device()];
  async function settle(second = bob) {
    await sync('ann', ann);
    await sync('bob', second);
    await sync('ann', ann);
  }
  ann.note.create({ id: 'n', body: 'one' });
  await settle();
  return { server, space, seen, ann, bob, settle };
}

test('validate sees the text before and after each keystroke, and a hosted store edits it', async () => {
  const { server, space, seen, ann, bob, settle } = await team();
  ann.type('s');
  bob.type('No', 0);
  await settle();
  expect(seen).toEqual([
    [undefined, 'one'],
    ['one', 'ones'],
    ['ones', 'Nones'],
    ['Nones', 'Noones'],
  ]);
  const hosted = await server.openStore({ schema, space });
  hosted.entities.note.update('n', { body: 'Noones here' });
  await hosted.close();
  await settle();
  expect([ann.body(), bob.body()]).toEqual(['Noones here', 'Noones here']);
});

test('a refused edit is taken back, in an editor too, and the typing after it stays', async () => {
  const { ann, bob, settle } = await team();
  const { text } = openDocument(bob.note, 'n', 'body');
  text.insert(3, ' two');
  bob.write('two!');
  text.insert(4, ' three');
  text.delete(0, 1);
  await settle();
  expect([ann.body(), bob.body(), text.toString()]).toEqual(Array(3).fill('one wo three'));
  expect(bob.errors[0]).toMatchObject({
    code: 'sync-write-refused',
    reason: 'No shouting.',
    records: [{ after: { body: 'two!' } }],
  });
  text.insert(4, 't');
  await settle();
  expect([ann.body(), ann.errors]).toEqual(['one two three', []]);
});

test.each([0, 9, 10, 11, 12, 13])(
  'a refusal after %i keystrokes costs none before or after it',
  async (count) => {
    const { ann, bob, settle } = await team();
    bob.type('a'.repeat(count));
    await settle();
    bob.type(`!${'b'.repeat(20)}`);
    await settle();
    expect([ann.body(), bob.body()]).toEqual(
      Array(2).fill(`one${'a'.repeat(count)}${'b'.repeat(20)}`),
    );
  },
);

test('after a restart, the typing that followed a refused paste is handed back', async () => {
  const { ann, bob, settle } = await team();
  bob.write(`one ${'x'.repeat(3000)}!`);
  bob.type(' later');
  const restarted = await bob.restart();
  await settle(restarted);
  expect([ann.body(), restarted.body()]).toEqual(['one', 'one']);
  expect(restarted.errors.find(({ code }) => code === 'text-refused').text).toMatch(/x! later$/);
});

test.each(['', ' two'])(
  'without the reader, a refusal for another field costs no other typing (%j)',
  async (typed) => {
    const validate = ({ records }) =>
      records.some(({ after }) => after.title === 'bad') ? 'No.' : undefined;
    const { ann, bob, settle } = await team({ readers: [], validate });
    bob.type(typed);
    await settle();
    bob.note.update('n', { title: 'bad', body: `one two ${'x'.repeat(500)}` });
    bob.note.update('n', { title: 'good', body: `zero ${bob.body()}` });
    await settle();
    expect(ann.body()).toMatch(/^zero one two/);
    expect(bob.body()).toBe(ann.body());
  },
);

test('a reader follows the text, but cannot change it, and compacts without a write', async () => {
  const { ann, bob, settle } = await team({ role: 'reader' });
  const { text } = openDocument(bob.note, 'n', 'body');
  ann.type(' two');
  await settle();
  expect(await written(bob, () => bob.store.compact())).toEqual([]);
  for (const letter of 'abc') text.insert(0, letter);
  await settle();
  expect([ann.body(), bob.body(), text.toString()]).toEqual(Array(3).fill('one two'));
  expect(new Set(bob.errors.map(({ code }) => code))).toEqual(new Set(['sync-write-refused']));
});

test('the server refuses a damaged edit', async () => {
  const { ann, bob, settle } = await team();
  const other = await device();
  await replicaOf(other.store).merge([...(await replicaOf(bob.store).emit()).pages]);
  const saved = await written(other, () => other.write('one two'));
  const damage = (key, value) => (/^@text:.+:/.test(key) ? 'nonsense' : value);
  await replicaOf(other.store).merge(JSON.parse(JSON.stringify(saved), damage).map(later));
  await bob.store.restore(await other.store.backup());
  await settle();
  expect([ann.body(), ann.errors]).toEqual(['one', []]);
  expect(bob.errors.at(-1)).toMatchObject({
    code: 'sync-write-refused',
    reason: expect.stringContaining('damaged'),
  });
});

function later({ changes }) {
  return { changes: changes.map((change) => ({ ...change, clock: `${change.clock}00001` })) };
}
