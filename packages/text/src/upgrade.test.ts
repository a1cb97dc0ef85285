import { defineSchema, entity } from '@keelson/store';
import { expect, test } from 'vitest';
import { device, fresh, pair, plainSchema, schema, send, sync } from './fixtures/devices.ts';
import { mergedText, openDocument } from './index.ts';

let now = 1e12;
const old = { schema: plainSchema, platform: { now: () => (now += 1000) } };
const upgrade = (one) => one.restart({ schema });

async function expectEverywhere(devices, text) {
  await sync(...devices);
  for (const one of devices) expect([one.body(), one.errors]).toEqual([text, []]);
  expect(await fresh(devices[0])).toBe(text);
}

test('two devices that upgrade apart keep the text once, with both edits', async () => {
  const [ann, bob] = await Promise.all((await pair('Hello world', old)).map(upgrade));
  expect(ann.body()).toBe('Hello world');
  ann.type('Oh! ', 0);
  bob.type('?');
  await expectEverywhere([ann, bob], 'Oh! Hello world?');
});

test.each([1, 30])(
  'so do two that upgrade from different values, whichever types more (%i)',
  async (count) => {
    const both = await pair('The first line.\nThe last line.', old);
    both[1].write('The first line.\nA new line.\nThe last line.');
    const [ann, bob] = await Promise.all(both.map(upgrade));
    const [editor, marks] = [openDocument(ann.note, 'n', 'body'), '#'.repeat(count)];
    ann.type(marks, 0);
    bob.write('The first line.\nA fine new line.\nThe last line.');
    await expectEverywhere([ann, bob], `${marks}The first line.\nA fine new line.\nThe last line.`);
    editor.text.insert(count + 22, 'st');
    bob.write(bob.body().replace('last ', ''));
    await Promise.all([ann.store.compact(), bob.store.compact()]);
    await expectEverywhere([ann, bob], `${marks}The first line.\nA finest new line.\nThe line.`);
  },
);

test('what a device that has not upgraded writes is merged, however often it goes on', async () => {
  const [first, late] = await pair('Hello world.', old);
  const ann = await upgrade(first);
  const bob = await device();
  const { text } = openDocument(ann.note, 'n', 'body');
  ann.type('brave ', 6);
  late.type(' See you');
  await sync(ann, bob, late);
  expect([text.toString(), late.body()]).toEqual([
    'Hello brave world. See you',
    'Hello world. See you',
  ]);
  ann.write('Hello brave world. See all of you');
  late.write('Hi world. See you soo');
  await send(late, bob);
  bob.type('> ', 0);
  late.type('n');
  await send(late, ann);
  await expectEverywhere([ann, bob], '> Hi brave world. See all of you soon');
  await ann.store.compact();
  await send(ann, late);
  const upgraded = await upgrade(late);
  upgraded.type('!');
  await expectEverywhere([ann, bob, upgraded], '> Hi brave world. See all of you soon!');
});

test('a renamed field keeps its text, and a migration’s result can be edited', async () => {
  const [ann] = await pair('one');
  ann.note.update('n', { body: 'one two', title: 'Title' });
  const next = defineSchema({
    version: 2,
    entities: {
      note: entity({
        text: mergedText(),
        summary: mergedText().default(''),
        copy: mergedText().default(''),
      }),
    },
    migrations: [
      {
        version: 2,
        renameField: { note: { body: 'text' } },
        transform: { note: { summary: ({ title }) => `${title}:`, copy: ({ text }) => text } },
      },
    ],
  });
  const { note } = await ann.restart({ schema: next });
  note.update('n', { summary: `${note.get('n').summary} more` });
  expect(note.get('n')).toMatchObject({ text: 'one two', summary: 'Title: more', copy: 'one two' });
});
