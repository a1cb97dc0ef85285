import { createBinding } from '@keelson/live';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as Y from 'yjs';
import { fresh, pair, send, sync } from './fixtures/devices.ts';
import { createAwareness, openDocument } from './index.ts';

test('an editor’s edits are stored, and it hears of everybody else’s', async () => {
  const [ann, bob] = await pair('one');
  const { doc, text, close } = openDocument(ann.note, 'n', 'body');
  const deltas = [];
  text.insert(3, ' two');
  text.observe(({ delta }) => deltas.push(delta));
  ann.write('one two!');
  bob.write('zero one');
  await sync(ann, bob);
  expect(deltas).toEqual([[{ retain: 7 }, { insert: '!' }], [{ insert: 'zero ' }]]);
  expect(bob.body()).toBe('zero one two!');
  for (let at = 0; at < 40; at++) ann.write('y', ann.note.create({ body: 'x' }));
  expect(openDocument(ann.note, 'n', 'body').doc).toBe(doc);
  close();
  close();
  text.delete(0, 5);
  expect(await fresh(ann)).toBe('one two!');
});

test('the field shows just what an editor does, among equal letters and other people’s edits', async () => {
  const step = fc.tuple(fc.nat(9), fc.nat(400), fc.constantFrom('a', 'a', 'b', 'ab'));
  const property = fc.asyncProperty(
    fc.array(step, { minLength: 100, maxLength: 150 }),
    async (steps) => {
      const [ann, bob] = await pair('ab'.repeat(100));
      const { text } = openDocument(ann.note, 'n', 'body');
      let caret = 0;
      for (const [kind, place, typed] of steps) {
        caret = Math.min(kind === 0 ? place : caret, text.length);
        if (kind === 1 && place < 40) {
          bob.type('c', place);
          await send(bob, ann);
        } else if (kind < 5 && caret > 1) text.delete((caret -= typed.length), typed.length);
        else text.insert((caret += typed.length) - typed.length, typed);
        expect(ann.body()).toBe(text.toString());
      }
    },
  );
  await fc.assert(property, { seed: 5, numRuns: 6 });
});

test('an editor’s typing is one undo step until it pauses', async () => {
  let now = 1e12;
  const [, bob] = await pair('', { platform: { now: () => now } });
  const { text } = openDocument(bob.note, 'n', 'body');
  for (const letter of 'ab cd') {
    now += letter === ' ' ? 5000 : 100;
    text.insert(text.length, letter);
  }
  expect([1, 2].map(() => (bob.store.undo(), text.toString()))).toEqual(['ab', '']);
});

test('formats, embeds and other shared types are kept, and update steps over them', async () => {
  const [ann, bob] = await pair('one two');
  const { doc, text } = openDocument(ann.note, 'n', 'body');
  text.format(0, 3, { bold: true });
  text.insertEmbed(4, { image: 'x.png' });
  doc.getMap('settings').set('wrap', true);
  ann.write('one too');
  await ann.store.compact();
  await send(ann, bob);
  const theirs = openDocument(bob.note, 'n', 'body');
  expect([bob.body(), theirs.doc.getMap('settings').toJSON()]).toEqual(['one too', { wrap: true }]);
  expect(theirs.text.toDelta()).toEqual([
    { insert: 'one', attributes: { bold: true } },
    { insert: ' ' },
    { insert: { image: 'x.png' } },
    { insert: 'too' },
  ]);
});

test('a document waits for its record, and keeps positions through a delete that is undone', async () => {
  const [ann] = await pair();
  const { doc, text } = openDocument(ann.note, 'later', 'body');
  text.insert(0, 'lost');
  await Promise.resolve();
  expect(text.toString()).toBe('');
  ann.note.create({ id: 'later', body: 'one' });
  text.insert(3, ' two');
  const cursor = Y.createRelativePositionFromTypeIndex(text, 5);
  ann.note.delete('later');
  ann.store.undo();
  expect([
    text.toString(),
    Y.createAbsolutePositionFromRelativePosition(cursor, doc),
  ]).toMatchObject(['one two', { index: 5 }]);
});

test('an observer that throws, or answers, harms nothing', async () => {
  const [ann, bob] = await pair('one');
  const { text } = openDocument(ann.note, 'n', 'body');
  text.observe(() => {
    if (text.toString().endsWith('?')) text.insert(text.length, '!');
    else if (text.toString().startsWith('#')) throw new Error('The editor failed');
  });
  bob.write('one?');
  await send(bob, ann);
  ann.write('#one?!');
  await sync(ann, bob);
  expect([bob.body(), ann.errors.map(({ message }) => message)]).toEqual([
    '#one?!',
    ['The editor failed'],
  ]);
});

test('typing after the store has closed is reported', async () => {
  const [ann] = await pair('one');
  const { text } = openDocument(ann.note, 'n', 'body');
  await ann.store.close();
  text.insert(0, 'x');
  expect(ann.errors.map(({ code }) => code)).toEqual(['store-closed']);
  expect(() => openDocument(ann.note, 'n', 'body')).toThrow(/closed/);
});

test('an awareness shows the states of those in the same document', () => {
  const others = createBinding([]);
  const peer = (name) =>
    createAwareness({
      doc: new Y.Doc(),
      name,
      presence: { others, set: (state) => others.set([{ state }, { state: 7 }]) },
    });
  const [ann, bob, elsewhere] = [peer('n'), peer('n'), peer('other')];
  const changes = [];
  bob.on('change', (change) => changes.push(change));
  ann.setLocalStateField('user', { name: 'Ann' });
  expect([bob, elsewhere].map((one) => one.getStates().get(ann.clientID))).toEqual([
    { user: { name: 'Ann' } },
    undefined,
  ]);
  ann.destroy();
  expect(changes).toMatchObject([{ added: [ann.clientID] }, { removed: [ann.clientID] }]);
});
