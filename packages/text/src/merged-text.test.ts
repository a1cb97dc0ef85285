import { sqliteController } from '@keelson/store';
import { replicaOf } from '@keelson/store/replica';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import * as Y from 'yjs';
import {
  device,
  fieldsOf,
  fresh,
  pair,
  schemaWith,
  send,
  stateOf,
  sync,
  written,
} from './fixtures/devices.ts';
import { insertOnce, mergedText, openDocument } from './index.ts';

const sizeOf = (value) => JSON.stringify(value).length;
const prose = (length) =>
  Array.from({ length }, (_, at) => `word${at}`)
    .join(' ')
    .slice(0, length);

describe('a merged field', () => {
  test.each([{}, { controller: sqliteController() }])(
    'reads, sorts, filters and searches as a string',
    async (options) => {
      const ann = await device(options);
      for (const id of ['a', 'b']) ann.note.create({ id, body: id });
      const sorted = ann.note.ids({ orderBy: { body: 'asc' } });
      const seen = [];
      sorted.subscribe((ids) => seen.push(ids.join()));
      ann.write('Zebra crossing', 'a');
      expect(seen).toEqual(['a,b', 'b,a']);
      const { note } = await ann.restart();
      expect(note.ids({ search: 'zebra' }).value).toEqual(['a']);
      expect(note.ids({ where: { body: 'Zebra crossing' } }).value).toEqual(['a']);
      expect(() => note.update('a', { body: 7 })).toThrow(/expected text/);
    },
  );

  test('keeps what two offline devices typed, each field by itself', async () => {
    const [ann, bob] = await pair('Hello world');
    ann.note.update('n', { body: 'Hello, brave world', aside: 'left', title: 'Greeting' });
    bob.note.update('n', { body: 'Oh! Hello world?' });
    await sync(ann, bob);
    const expected = { body: 'Oh! Hello, brave world?', aside: 'left', title: 'Greeting' };
    for (const { note, errors } of [ann, bob])
      expect([note.get('n'), errors]).toMatchObject([expected, []]);
  });

  test('keeps what two tabs type', async () => {
    const one = await device();
    one.note.create({ id: 'n', body: '|' });
    await one.store.flush();
    const other = await device({ storage: one.storage });
    one.type('0123456789', 0);
    other.type('abcdefghij');
    await vi.waitFor(() =>
      expect([one.body(), other.body()]).toEqual(Array(2).fill('0123456789|abcdefghij')),
    );
  });

  test('can be missing, empty, or back at its default', async () => {
    const ann = await device({ schema: schemaWith(mergedText().default('Untitled')) });
    ann.note.create({ id: 'n' });
    const values = ['', 'x', '', undefined, '', 'y', undefined];
    const set = (aside) => (ann.note.update('n', { aside }), ann.note.get('n').aside);
    expect(values.map(set)).toEqual(values);
    const undone = values.map(() => (ann.store.undo(), ann.note.get('n').aside));
    expect(undone).toEqual([undefined, ...values.slice(0, -1)].reverse());
    expect(['', undefined].map((text) => (ann.write(text), ann.body()))).toEqual(['', 'Untitled']);
  });

  test('moves updatedAt with an edit, and writes nothing for the text that is there', async () => {
    let now = 1000;
    const [ann] = await pair('a', { platform: { now: () => now } });
    now = 2000;
    expect(await written(ann, () => ann.write('a'))).toEqual([]);
    ann.write('ab');
    expect(ann.note.get('n').updatedAt).toEqual(new Date(2000));
    ann.store.undo();
    expect(ann.note.get('n').updatedAt).toEqual(new Date(1000));
  });

  test('keeps emoji whole, and shows half of one alike everywhere', async () => {
    const [ann, bob] = await pair('😀😀');
    ann.write('😁😀');
    bob.write('😀🈀\ud83d');
    await sync(ann, bob);
    expect([ann.body(), bob.body()]).toEqual(['😁🈀\ufffd', '😁🈀\ufffd']);
  });

  test('forgets a transaction that was rolled back', async () => {
    const [ann] = await pair('one');
    const { text } = openDocument(ann.note, 'n', 'body');
    const fail = () => {
      ann.write('one two');
      throw new Error('no');
    };
    expect(() => ann.store.transaction(fail)).toThrow('no');
    expect([ann.body(), text.toString()]).toEqual(['one', 'one']);
    text.insert(3, ' three');
    expect([ann.body(), await fresh(ann)]).toEqual(['one three', 'one three']);
  });

  test('comes back from a backup, which merges with later typing', async () => {
    const [ann] = await pair('one');
    ann.type(' two');
    const backup = await ann.store.backup();
    const bob = await device();
    await bob.store.restore(backup);
    bob.type('zero ', 0);
    ann.type(' three');
    await ann.store.restore(await bob.store.backup());
    await ann.store.restore(backup);
    expect([bob.body(), ann.body()]).toEqual(['zero one two', 'zero one two three']);
  });

  test('ends equal on all devices, whatever they type, compact and hear in whichever order', async () => {
    const kinds = fc.constantFrom(
      'type',
      'type',
      'burst',
      'cut',
      'compact',
      'hear',
      'hear',
      'restart',
    );
    const steps = fc.array(fc.tuple(kinds, fc.nat(2), fc.nat(1000)), {
      minLength: 20,
      maxLength: 40,
    });
    const property = fc.asyncProperty(steps, async (story) => {
      // With one wall-clock time for all, only the merge rules order the writes.
      const options = { platform: { now: () => 1e12 } };
      const devices = [await device(options), await device(options), await device(options)];
      devices[0].note.create({ id: 'n' });
      await sync(...devices);
      const [all, alive] = [[], new Set()];
      let letter = 0x4e00;
      for (const [kind, who, number] of story) {
        const one = devices[who];
        const at = number % (one.body().length + 1);
        if (kind === 'restart') devices[who] = await one.restart();
        else if (kind === 'hear') await send(devices[number % 3], one);
        else {
          const saved = await written(one, () => {
            if (kind === 'compact') return one.store.compact();
            if (kind === 'cut') {
              for (const cut of one.body().slice(at, at + 3)) alive.delete(cut);
              return one.write(one.body().slice(0, at) + one.body().slice(at + 3));
            }
            const typed = Array.from({ length: kind === 'burst' ? 40 : 2 }, () =>
              String.fromCharCode(letter++),
            );
            for (const next of typed) alive.add(next);
            one.type(typed, at);
          });
          all.push(...saved);
        }
      }
      await sync(...devices);
      const late = await device();
      for (const changeSet of [...(await stateOf(devices[0])), ...all].reverse())
        await replicaOf(late.store).merge([changeSet]);
      expect([...late.body()].sort()).toEqual([...alive].sort());
      for (const { body, errors } of devices) expect([body(), errors]).toEqual([late.body(), []]);
    });
    await fc.assert(property, { seed: 2, numRuns: 10 });
  });
});

describe('what it costs', () => {
  test('a keystroke saves as many bytes at 100,000 characters as at 1,000', async () => {
    const bytes = async (length) => {
      const [ann] = await pair(prose(length));
      return sizeOf(await written(ann, () => ann.type(prose(300), 500)));
    };
    expect(await bytes(100_000)).toBeLessThan((await bytes(1000)) * 1.05);
  });

  test('typing leaves no tombstone and a few keys, and compaction about what Yjs needs', async () => {
    const [ann] = await pair();
    for (let at = 0; at < 30; at++) ann.type(prose(100), at * 37);
    const ops = (await stateOf(ann)).flatMap(({ changes }) => changes.map(({ op }) => op));
    expect(ops).not.toContain('delete');
    expect(
      Object.keys(await fieldsOf(ann)).filter((key) => key.startsWith('@')).length,
    ).toBeLessThan(7);
    await ann.store.compact();
    const { doc } = openDocument(ann.note, 'n', 'body');
    expect((await ann.store.backup()).size).toBeLessThan(2 * Y.encodeStateAsUpdate(doc).length);
  });

  test('compaction removes deleted text, and devices that compact at once store one snapshot', async () => {
    const [ann, bob] = await pair();
    ann.write('a secret');
    bob.write('b');
    ann.write('a');
    await sync(ann, bob);
    await Promise.all([ann.store.compact(), bob.store.compact()]);
    await sync(ann, bob);
    const pieces = Object.entries(await fieldsOf(ann)).filter(
      ([key, value]) => /^@text:.+:/.test(key) && value,
    );
    expect(pieces).toHaveLength(1);
    expect(Buffer.from(pieces[0][1].slice(6), 'base64').toString()).not.toContain('secret');
    expect([...ann.body()].sort()).toEqual(['a', 'b']);
  });

  test('many short visits leave few pieces', async () => {
    let [ann] = await pair();
    for (let visit = 0; visit < 60; visit++) (ann = await ann.restart()).type('x');
    expect(Object.values(await fieldsOf(ann)).filter(Boolean).length).toBeLessThan(30);
    expect(await fresh(ann)).toBe('x'.repeat(60));
  });

  test('a list of 10,000 records loads no document', async () => {
    const ann = await device();
    ann.store.transaction(() => {
      for (let at = 0; at < 10_000; at++) ann.note.create({ id: `n${at}`, body: `Note ${at}` });
      for (let at = 0; at < 10_000; at += 50) ann.write(`Edited ${at}`, `n${at}`);
    });
    await ann.store.close();
    const loads = vi.spyOn(Y.Doc.prototype, 'getText');
    const { note } = await ann.restart();
    const ids = note.ids({ orderBy: { body: 'asc' } }).value;
    for (const id of ids) note.field(id, 'body').subscribe();
    expect([ids.length, note.count({ search: 'edited' }).value, loads.mock.calls]).toEqual([
      10_000,
      200,
      [],
    ]);
    note.update('n1', { body: 'x' });
    expect(loads).toHaveBeenCalled();
    loads.mockRestore();
  });
});

describe('undo', () => {
  test('takes back only this tab’s typing, and redo repeats it', async () => {
    const [ann, bob] = await pair('one two');
    const binding = ann.note.field('n', 'body');
    binding.set('one');
    binding.set('one 2');
    await send(ann, bob);
    bob.write('zero one 2!');
    await sync(ann, bob);
    binding.set('zero one 2!?');
    ann.store.undo();
    await sync(ann, bob);
    expect([ann.body(), bob.body()]).toEqual(['zero one two!', 'zero one two!']);
    ann.store.redo();
    expect(ann.body()).toBe('zero one 2!?');
  });

  test('goes back and forth through every earlier text', async () => {
    const text = fc.string({ unit: fc.constantFrom('a', 'b', 'c'), maxLength: 6 });
    const property = fc.asyncProperty(
      fc.uniqueArray(text, { minLength: 4, maxLength: 9 }),
      async (texts) => {
        const [, bob] = await pair(texts[0]);
        for (const next of texts.slice(1)) bob.write(next);
        await bob.store.compact();
        const press = (key) => texts.slice(1).map(() => (bob.store[key](), bob.body()));
        for (let round = 0; round < 2; round++) {
          expect(press('undo')).toEqual(texts.slice(0, -1).reverse());
          expect(bob.store.undo()).toBe(false);
          expect(press('redo')).toEqual(texts.slice(1));
        }
        expect(await fresh(bob)).toBe(texts.at(-1));
      },
    );
    await fc.assert(property, { seed: 3, numRuns: 40 });
  });

  test('has no step for typing that another has deleted, and works after the document was let go', async () => {
    const [ann, bob] = await pair('a');
    bob.write('ab');
    await send(bob, ann);
    ann.write('a');
    await send(ann, bob);
    expect(bob.store.history.value.canUndo).toBe(false);
    const many = Array.from({ length: 40 }, () => ann.note.create({ body: 'old' }));
    ann.note.update(many, { body: 'new', title: 'New' });
    ann.store.undo();
    expect(new Set(many.map((id) => ann.body(id) + ann.note.get(id).title))).toEqual(
      new Set(['old']),
    );
  });

  test('of a delete brings back the text, with what an offline device typed meanwhile', async () => {
    let now = 1e12;
    const [ann, bob] = await pair('one', { platform: { now: () => (now += 1000) } });
    ann.type(' two');
    bob.type('0', 0);
    await sync(ann, bob);
    const { text } = openDocument(bob.note, 'n', 'body');
    bob.type(' and a good many more letters');
    ann.note.delete('n');
    bob.type('!');
    await sync(ann, bob);
    expect([bob.body(), text.toString(), JSON.stringify(await fieldsOf(ann))]).toEqual([
      undefined,
      '',
      expect.not.stringContaining('one'),
    ]);
    ann.store.undo();
    await sync(ann, bob);
    expect([ann.body(), bob.body(), text.toString()]).toEqual(
      Array(3).fill('0one two and a good many more letters!'),
    );
    while (ann.body().includes('w')) ann.store.undo();
    expect(ann.body()).toBe('0one t and a good many more letters!');
  });

  test('of a create and its typing, and redo, give the same text; a namesake starts anew', async () => {
    const ann = await device();
    ann.store.transaction(() => ann.write('one two', ann.note.create({ id: 'n', body: 'one' })));
    expect(['undo', 'redo'].map((key) => (ann.store[key](), ann.body()))).toEqual([
      undefined,
      'one two',
    ]);
    ann.note.delete('n');
    ann.note.create({ id: 'n', body: 'one' });
    ann.type('!');
    expect([ann.body(), await fresh(ann)]).toEqual(['one!', 'one!']);
  });
});

describe('a damaged update', () => {
  const garble = (changeSets, damage) =>
    JSON.parse(JSON.stringify(changeSets), (key, value) =>
      key.startsWith('@text:') && value ? damage(value) : value,
    );

  test.each([
    ['a wrong letter', (value) => `${value.slice(0, -6)}#${value.slice(-5)}`],
    ['nonsense', () => 'nonsense'],
    ['a number', () => 7],
  ])('with %s is reported once, and costs nothing that was there', async (_, damage) => {
    const [ann, bob] = await pair('one');
    ann.write('one two');
    await send(ann, bob);
    await replicaOf(bob.store).merge(
      garble(await written(ann, () => ann.write('one two three')), damage),
    );
    expect(bob.body()).toBe('one two');
    bob.type('zero ', 0);
    await bob.store.compact();
    expect(bob.errors.map(({ code }) => code)).toEqual(['text-damaged']);
    expect(await fresh(bob)).toBe('zero one two');
    ann.type('!');
    await sync(ann, bob);
    expect([ann.body(), bob.body()]).toEqual(Array(2).fill('zero one two three!'));
  });

  test('that has a right checksum, but that Yjs cannot read, is left out', async () => {
    const { encodeUpdate } = await import('./format/updates.ts');
    const [ann, bob] = await pair('one');
    const { text } = openDocument(bob.note, 'n', 'body');
    const bad = encodeUpdate({
      version: 1,
      bytes: Uint8Array.of(1, 2, 7, 0, 4, 1, 4, 116, 101, 120, 116, 1, 88, 255),
    });
    const saved = await written(ann, () => ann.write('one two'));
    await replicaOf(bob.store).merge(
      garble(saved, (value) => (value.startsWith('[') ? value : `${value} ${bad}`)),
    );
    expect([bob.body(), text.toString(), bob.errors.length]).toEqual(['one two', 'one two', 1]);
  });
});

describe('an insertion that appears once', () => {
  const add = ({ note }, key, text) =>
    insertOnce(note, 'n', 'body', { key, text, separator: '\n\n' });

  test('does so however many devices repeat it, and stays away once it is deleted', async () => {
    const [ann, bob] = await pair('Mine');
    for (const one of [ann, ann, bob]) add(one, 'copy', 'Their note');
    bob.type(' too', 4);
    await sync(ann, bob);
    expect([ann.body(), bob.body()]).toEqual(Array(2).fill('Mine too\n\nTheir note'));
    ann.write('Mine');
    add(ann, 'copy', 'Their note');
    expect(ann.body()).toBe('Mine');
  });

  test('keeps the order of its calls, and can be undone', async () => {
    const [ann] = await pair();
    expect([...'abcdea'].map((text) => add(ann, '', text))).toEqual([
      true,
      true,
      true,
      true,
      true,
      false,
    ]);
    ann.store.undo();
    await ann.store.compact();
    expect([ann.body(), await fresh(ann)]).toEqual(Array(2).fill('a\n\nb\n\nc\n\nd'));
    ann.write('');
    add(ann, 'another key', 'a');
    expect(ann.body()).toBe('a');
  });

  test('appears once, and apart from the others, whichever of them each device adds', async () => {
    const calls = fc.shuffledSubarray([...'abcd']);
    const property = fc.asyncProperty(calls, calls, calls, async (...lists) => {
      const devices = [...(await pair()), await device()];
      await sync(...devices);
      const { text } = openDocument(devices[0].note, 'n', 'body');
      for (const [at, list] of lists.entries()) for (const one of list) add(devices[at], '', one);
      await devices[1].store.compact();
      await sync(...devices);
      const body = await fresh(devices[2]);
      expect(body.split('\n\n').sort().join()).toBe([...new Set(lists.flat())].sort().join());
      expect([text.toString(), ...devices.map((one) => one.body())]).toEqual(Array(4).fill(body));
    });
    await fc.assert(property, { seed: 4, numRuns: 40 });
  });

  test('names what is wrong with a call', async () => {
    const [ann] = await pair();
    expect(() => insertOnce(ann.note, 'n', 'title', { key: 'k', text: 't' })).toThrow(
      /note.title is not merged text/,
    );
    expect(() => insertOnce(ann.note, 'n', 'body', { key: 'k' })).toThrow(/must be strings/);
  });
});
