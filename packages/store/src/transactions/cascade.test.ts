import { describe, expect, test } from 'vitest';
import { boardSchema, schema, shown } from '../fixtures/board.ts';
import { DAY, household, send, sync } from '../fixtures/devices.ts';
import { controllers, counting, open, watch } from '../fixtures/library.ts';
import { stateLines, stateOf } from '../fixtures/plain-library.ts';
import { replicaOf } from '../replica.ts';

const ALL = 'P Q c d n t';
const plain = boardSchema({ onDelete: undefined });

/** The list P has the cards c and d. The card c has the note n and the tag t. The list Q is empty. */
function fill({ list, card, note, tag }) {
  for (const id of ['P', 'Q']) list.create({ id });
  for (const id of ['c', 'd']) card.create({ id, list: 'P', name: `Card ${id}` });
  note.create({ id: 'n', card: 'c', name: 'A note' });
  card.link('c', 'tags', tag.create({ id: 't' }));
}

const tagged = ({ card }) => card.ids({ where: { tags: { has: 't' } } }).value;

describe.each(controllers)('on %s', (_, controller) => {
  async function home(...options) {
    const { device, wait } = household();
    const add = (more = {}) => device({ schema, controller, ...more });
    const [a, b] = [await add(options[0]), await add(options[1])];
    fill(a);
    await sync(a, b);
    return { a, b, add, wait };
  }

  test('a delete takes every generation, in one step and one notification', async () => {
    const { a } = await home();
    a.note.create({ id: 'other', about: 'P' });
    const [counts, before] = [watch(a.card.count()), a.card.list()];
    a.list.delete('P');
    expect(shown(a)).toBe('Q other t');
    expect(JSON.stringify(await stateOf(a.store))).not.toContain('A note');
    a.store.undo();
    expect([a.card.list(), tagged(a), a.note.get('n').card]).toEqual([before, ['c'], 'c']);
    a.store.redo();
    expect([shown(a), counts]).toEqual(['Q other t', [2, 0, 2, 0]]);
  });

  test('a cascade ends on a cycle, however long', async () => {
    const { store, card } = await open({ schema, controller });
    const length = 1500;
    store.transaction(() => {
      for (let at = 0; at < length; at++)
        card.create({ id: `${at}`, parent: `${(at + 1) % length}` });
      card.create({ id: 'self', parent: 'self' });
    });
    card.delete(['7', 'self']);
    expect(card.count().value).toBe(0);
    store.undo();
    expect(card.count({ where: { parent: { present: true } } }).value).toBe(length + 1);
  });

  test('children are found, and marked, a generation at a time', async () => {
    const counted = counting(controller);
    const { store, list, note, card } = await open({ schema, controller: counted.controller });
    store.transaction(() => {
      card.create({ id: 'c', list: list.create({ id: 'P' }) });
      for (let at = 0; at < 500; at++) note.create({ card: 'c' });
    });
    expect(counted.during(() => list.delete('P')).ids).toBeLessThan(10);
    expect((await stateLines(store)).filter((line) => line.includes('@undo'))).toHaveLength(6);
  });

  test('a transaction that fails leaves no cascade behind', async () => {
    const { a, b } = await home();
    const failing = () => {
      a.list.delete('P');
      expect(shown(a)).toBe('Q t');
      throw new Error('no');
    };
    expect(() => a.store.transaction(failing)).toThrow('no');
    expect(await stateLines(a.store)).toEqual(await stateLines(b.store));
  });

  describe.each(['before', 'after'])('what an offline device does %s the delete', (when) => {
    async function apart(offline, ...options) {
      const devices = await home(...options);
      const acts = [() => offline(devices.b), () => devices.a.list.delete('P')];
      for (const act of when === 'before' ? acts : acts.reverse()) act();
      return devices;
    }
    const addChildren = ({ card, note }) => {
      card.link(card.create({ id: 'e', list: 'P' }), 'tags', 't');
      note.create({ id: 'm', card: 'e' });
      note.create({ id: 'o', card: 'c' });
    };
    const moveCard = ({ card }) => card.update('c', { list: 'Q' });

    test('a child that it adds is caught, and comes back with the undo', async () => {
      const { a, b, add, wait } = await apart(addChildren);
      const counts = watch(a.card.count());
      await sync(a, b);
      expect([shown(a), shown(b), tagged(b), counts]).toEqual(['Q t', 'Q t', [], [0]]);
      await b.store.compact();
      const [again, fresh] = [await b.restart(), await add()];
      await send(a, fresh);
      expect([shown(again), shown(fresh)]).toEqual(['Q t', 'Q t']);
      wait(30 * DAY);
      a.store.undo();
      await sync(a, again, fresh);
      for (const one of [a, again, fresh])
        expect([shown(one), tagged(one)]).toEqual(['P Q c d e m n o t', ['c', 'e']]);
      a.store.redo();
      await sync(a, again);
      expect([shown(a), shown(again)]).toEqual(['Q t', 'Q t']);
    });

    test('a child that it moves away is spared, whole, and never seems gone there', async () => {
      const { a, b } = await apart(moveCard);
      const [records, before] = [watch(b.note.one('n')), b.card.get('c')];
      await sync(a, b);
      for (const one of [a, b])
        expect([shown(one), one.card.get('c'), tagged(one)]).toEqual(['Q c n t', before, ['c']]);
      expect(records).toHaveLength(1);
      a.store.undo();
      await sync(a, b);
      expect([shown(b), b.card.get('c').list]).toEqual([ALL, 'Q']);
      a.store.redo();
      await sync(a, b);
      expect([shown(a), shown(b)]).toEqual(['Q c n t', 'Q c n t']);
    });

    test('a move outlasts an undo and a redo that knew nothing of it', async () => {
      const { a, b } = await apart(moveCard);
      const states = [await stateOf(a.store)];
      for (const press of ['undo', 'redo']) {
        a.store[press]();
        states.push(await stateOf(a.store));
      }
      await replicaOf(b.store).merge(states.flat());
      expect(b.card.get('c').list).toBe('Q');
      await sync(a, b);
      expect([shown(a), shown(b)]).toEqual(['Q c n t', 'Q c n t']);
    });

    test('a child that it only edits is deleted, and has the edit after the undo', async () => {
      const { a, b } = await apart(({ card }) => card.update('c', { name: 'Edited' }));
      await sync(a, b);
      expect([shown(a), shown(b)]).toEqual(['Q t', 'Q t']);
      a.store.undo();
      await sync(a, b);
      expect(a.card.get('c').name).toBe('Edited');
    });

    test('a child that it takes out of every list is spared', async () => {
      const { a, b } = await apart(({ card }) => card.update('c', { list: undefined }));
      await sync(a, b);
      expect([shown(a), shown(b)]).toEqual(['Q c n t', 'Q c n t']);
    });

    test('a child that it moves to a parent that is deleted too comes back with that', async () => {
      const { a, b } = await apart(moveCard);
      a.list.delete('Q');
      await sync(a, b);
      expect([shown(a), shown(b)]).toEqual(['t', 't']);
      a.store.undo();
      await sync(a, b);
      expect([shown(a), shown(b)]).toEqual(['Q c n t', 'Q c n t']);
    });

    test('a child that it moves is deleted, if it was chosen for the delete', async () => {
      const { a, b } = await home();
      const acts = [() => moveCard(b), () => a.card.delete('c')];
      for (const act of when === 'before' ? acts : acts.reverse()) act();
      await sync(a, b);
      expect([shown(a), shown(b)]).toEqual(['P Q d t', 'P Q d t']);
    });

    test.each([1, -1])('the deletes may arrive one at a time (%i)', async (direction) => {
      const { a, b } = await apart(moveCard);
      const changes = (await stateOf(a.store)).flatMap((page) => page.changes);
      const marks = changes.filter(({ entity }) => entity === '@undo');
      const deletes = changes.filter(({ op }) => op === 'delete');
      for (const change of [...marks, ...(direction > 0 ? deletes : deletes.reverse())])
        await replicaOf(b.store).merge([{ changes: [change] }]);
      expect([shown(b), tagged(b)]).toEqual(['Q c n t', ['c']]);
    });

    test('a device whose schema has no cascade loses and keeps the same children', async () => {
      const { a, b } = await apart(moveCard, {}, { schema: plain });
      await sync(a, b);
      expect([shown(a), shown(b)]).toEqual(['Q c n t', 'Q c n t']);
    });
  });

  test('a device that missed the move into the parent spares nothing', async () => {
    const { a, b } = await home();
    b.card.update('c', { list: 'Q' });
    await sync(a, b);
    a.card.update('c', { list: 'P' });
    a.list.delete('P');
    await sync(a, b);
    expect([shown(a), shown(b)]).toEqual(['Q t', 'Q t']);
  });

  test('a redo spares what was moved away, and catches what was added, since the undo', async () => {
    const { a, b } = await home();
    a.list.delete('P');
    a.store.undo();
    await sync(a, b);
    b.card.update('c', { list: 'Q' });
    b.card.create({ id: 'e', list: 'P' });
    await sync(a, b);
    a.store.redo();
    expect(shown(a)).toBe('Q c n t');
    a.store.undo();
    expect([shown(a), a.card.get('c').list]).toEqual(['P Q c d e n t', 'Q']);
  });

  test('a redo takes a child that the same step had moved in', async () => {
    const { a } = await home();
    a.store.transaction(() => {
      a.card.update('c', { list: 'Q' });
      a.list.delete('Q');
    });
    a.store.undo();
    a.store.redo();
    expect(shown(a)).toBe('P d t');
  });

  test('a new parent of the same id brings back no deleted child', async () => {
    const { a, b } = await home();
    a.list.delete('P');
    a.list.create({ id: 'P' });
    await sync(a, b);
    expect([shown(a), shown(b)]).toEqual(['P Q t', 'P Q t']);
  });

  test('the id of a child that was caught is free', async () => {
    const { a } = await home();
    a.list.delete('P');
    a.card.create({ id: 'e', list: 'P', name: 'Too late' });
    expect(a.card.get('e')).toBeUndefined();
    a.card.create({ id: 'e', list: 'Q' });
    expect(a.card.get('e')).toMatchObject({ list: 'Q', name: '' });
  });

  test('a cycle that was caught comes back', async () => {
    const { a, b } = await home();
    b.card.create({ id: 'x', list: 'P', parent: 'y' });
    b.card.create({ id: 'y', parent: 'x' });
    a.list.delete('P');
    await send(b, a);
    expect(shown(a)).toBe('Q t');
    a.store.undo();
    expect([a.card.get('x').parent, a.card.get('y').parent]).toEqual(['y', 'x']);
  });

  test('adding a cascade hides no orphan, even of a parent that had other cascades', async () => {
    const { a } = await home({ schema: plain });
    a.list.delete('P');
    const upgraded = await a.restart({ schema });
    upgraded.list.delete('P');
    expect(shown(upgraded)).toBe('Q c d n t');
    upgraded.note.update('n', { about: 'Q' });
    upgraded.list.delete('Q');
    const { note } = schema.entities;
    const about = schema.entities.card.fields.list;
    const entities = { ...schema.entities, note: { ...note, fields: { ...note.fields, about } } };
    expect(shown(await upgraded.restart({ schema: { ...schema, entities } }))).toBe('c d n t');
  });
});
