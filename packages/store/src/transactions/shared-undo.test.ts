import { describe, expect, test } from 'vitest';
import { DAY, household, send, sync } from '../fixtures/devices.ts';
import { controllers, counting, open, watch } from '../fixtures/library.ts';
import { stateOf } from '../fixtures/plain-library.ts';
import { memoryController, memoryStorage } from '../index.ts';
import { fragileStorage } from '../journal/fixtures/stores.ts';
import { replicaOf } from '../replica.ts';

/** A laptop and a phone that both hold a book and a shelf. */
async function pair(options = {}) {
  const { device, wait } = household();
  const [laptop, phone] = [await device(options), await device(options)];
  const [id, has] = laptop.store.transaction(
    () => [laptop.book.create({ title: 'Draft' }), laptop.shelf.create({ name: 'Hall' })],
    { undoable: false },
  );
  await sync(laptop, phone);
  const shown = ({ book }) => {
    const { title, rating } = book.get(id) ?? {};
    return [title, rating, book.count({ where: { lists: { has } } }).value];
  };
  return { laptop, phone, id, has, shown, device, wait };
}

describe('work that the undoer has not seen', () => {
  const mistakes = {
    'a delete': ({ book }, id) => book.delete(id),
    'a delete of the linked record': ({ shelf }, _, has) => shelf.delete(has),
    'an edit of the same fields': ({ book }, id) => book.update(id, { title: 'Oops', rating: 1 }),
    'the same link': ({ book }, id, has) => book.link(id, 'lists', has),
    'an edit and a delete in one step': ({ store, book }, id) =>
      store.transaction(() => [book.update(id, { title: 'Oops' }), book.delete(id)]),
    'a delete and a new record under the id': ({ store, book }, id) =>
      store.transaction(() => [book.delete(id), book.create({ id, title: 'Oops' })]),
  };

  describe.each(Object.entries(mistakes))('survives %s that is undone', (_, mistake) => {
    test.each(['at once', 'after it has arrived', 'twice'])('%s', async (when) => {
      const { laptop, phone, id, has, shown } = await pair();
      phone.book.update(id, { title: 'An hour of writing', rating: 5 });
      phone.book.link(id, 'lists', has);
      mistake(laptop, id, has);
      if (when === 'after it has arrived') await send(laptop, phone);
      laptop.store.undo();
      if (when === 'twice')
        expect([laptop.store.redo(), laptop.store.undo()]).toEqual([true, true]);
      await send(laptop, phone);
      await sync(laptop, phone);
      for (const device of [laptop, phone])
        expect(shown(device)).toEqual(['An hour of writing', 5, 1]);
    });
  });

  test('survives an undone delete when a third device then creates the same id', async () => {
    const { laptop, phone, id, shown, device } = await pair();
    const tablet = await device();
    phone.book.update(id, { rating: 5 });
    laptop.book.delete(id);
    laptop.store.undo();
    tablet.book.create({ id, title: 'Again' });
    await send(tablet, laptop);
    await sync(laptop, phone);
    expect([laptop, phone].map(shown)).toEqual(Array(2).fill(['Again', 5, 0]));
  });

  test.each([
    ['an edit', ({ book }, id) => book.update(id, { rating: 5 })],
    ['a link', ({ book }, id, has) => book.link(id, 'lists', has)],
    ['a ref', ({ book }, id) => book.create({ sequel: id })],
  ])('%s keeps a record whose create is undone', async (_, use) => {
    const { laptop, phone, has } = await pair();
    const id = laptop.book.create({ title: 'New' });
    await sync(laptop, phone);
    use(phone, id, has);
    const seen = ({ book }) => [book.get(id), book.count({ where: { lists: { has } } }).value];
    const expected = seen(phone);
    laptop.store.undo();
    await sync(laptop, phone);
    expect([seen(laptop), seen(phone)]).toEqual([expected, expected]);
    laptop.book.delete(id);
    await sync(laptop, phone);
    expect((await phone.restart()).book.get(id)).toBeUndefined();
  });

  test.each([false, true])(
    'a record survives an undone create of its id (seen: %s)',
    async (seen) => {
      const { laptop, phone } = await pair();
      phone.book.create({ id: 'x', title: 'Mine' });
      laptop.book.create({ id: 'x', title: 'Oops', rating: 1 });
      if (seen) await sync(laptop, phone);
      laptop.store.undo();
      await sync(laptop, phone);
      for (const { book } of [laptop, phone])
        expect([book.get('x').title, book.get('x').rating]).toEqual(['Mine', undefined]);
      phone.store.undo();
      await sync(laptop, phone);
      for (const { book } of [laptop, await phone.restart()]) expect(book.get('x')).toBeUndefined();
    },
  );

  test('it comes back at once when later writes have hidden the revival', async () => {
    const { laptop, phone, id, shown, device } = await pair();
    const tablet = await device();
    await send(laptop, tablet);
    phone.book.update(id, { rating: 5 });
    laptop.book.delete(id);
    await send(laptop, tablet);
    laptop.store.undo();
    tablet.book.create({ id, title: 'Again' });
    await send(tablet, phone);
    const ofOrigins = (await stateOf(laptop.store)).map(({ changes }) => ({
      changes: changes.filter((change) => change.entity === '@undo'),
    }));
    expect(shown(phone)).toEqual(['Again', undefined, 0]);
    await replicaOf(phone.store).merge(ofOrigins);
    expect(shown(phone)).toEqual(['Again', 5, 0]);
  });

  test('an unlink survives too, and is not mistaken for a link', async () => {
    const { laptop, phone, id, has, shown } = await pair();
    laptop.book.link(id, 'lists', has);
    await sync(laptop, phone);
    phone.book.unlink(id, 'lists', has);
    laptop.book.delete(id);
    laptop.store.undo();
    await sync(laptop, phone);
    expect([laptop, phone].map(shown)).toEqual(Array(2).fill(['Draft', undefined, 0]));
  });

  test('the later of two devices that both lost a write keeps it', async () => {
    const { laptop, phone, id, shown, device } = await pair();
    const tablet = await device();
    await send(laptop, tablet);
    tablet.book.update(id, { title: 'Earlier', rating: 2 });
    phone.book.update(id, { title: 'Later' });
    laptop.book.delete(id);
    laptop.store.undo();
    await send(laptop, phone);
    await send(laptop, tablet);
    await sync(laptop, phone, tablet);
    expect([laptop, phone, tablet].map(shown)).toEqual(Array(3).fill(['Later', 2, 0]));
  });

  describe.each(controllers)('on %s', (_, controller) => {
    test.each(['journal', 'image', 'snapshot'])(
      'is kept across a restart, in the %s',
      async (piece) => {
        const { laptop, phone, id, has, shown } = await pair({ controller });
        phone.book.update(id, { title: 'Kept' });
        phone.book.link(id, 'lists', has);
        let later = await phone.restart();
        laptop.book.delete(id);
        await send(laptop, later);
        if (piece !== 'journal') await later.store.compact();
        expect(JSON.stringify(await stateOf(later.store))).not.toContain('Kept');
        expect(await (await later.store.backup()).text()).not.toContain('Kept');
        const other = controllers.find(([, one]) => one !== controller)[1];
        later = await later.restart(piece === 'snapshot' ? { controller: other } : {});
        laptop.store.undo();
        await sync(laptop, later);
        expect([laptop, later].map(shown)).toEqual(Array(2).fill(['Kept', undefined, 1]));
      },
    );

    test('leaves the storage after seven days', async () => {
      const { laptop, phone, id, wait } = await pair({ controller });
      const stored = async () => {
        await phone.store.compact();
        const connection = await phone.storage.connect();
        const parts = ['snapshot', 'image'].map((part) => connection.read({ part }));
        return (await Promise.all(parts)).map(({ part }) => Buffer.from(part ?? [])).join();
      };
      phone.book.update(id, { title: 'Marzipan' });
      laptop.book.delete(id);
      await send(laptop, phone);
      wait(6 * DAY);
      expect(/marzipan/i.test(await stored())).toBe(true);
      wait(2 * DAY);
      expect(/marzipan/i.test(await stored())).toBe(false);
    });
  });

  test('a tab that opened an empty storage along with another keeps its writes too', async () => {
    const { laptop, id, shown, device } = await pair();
    const storage = memoryStorage();
    const connection = await storage.connect();
    let first;
    const read = async (query) => {
      const view = await connection.read(query);
      await (first ??= device({ storage }));
      return view;
    };
    const second = await device({ storage: { connect: async () => ({ ...connection, read }) } });
    await send(laptop, second);
    second.book.update(id, { title: 'Kept' });
    await second.store.close();
    const phone = await (await first).restart();
    laptop.book.delete(id);
    laptop.store.undo();
    await sync(laptop, phone);
    expect(shown(laptop)[0]).toBe('Kept');
  });

  test('a tab that has outlived a wipe keeps the writes of the tabs that came after', async () => {
    const { laptop, id, shown, device } = await pair();
    const storage = fragileStorage();
    const old = await device({ storage, onError: () => {} });
    await send(laptop, old);
    storage.wipe();
    await replicaOf(old.store).readNote('any');
    await old.store.flush();
    const tab = await device({ storage });
    tab.book.update(id, { title: 'Kept' });
    await tab.store.close();
    await replicaOf(old.store).readNote('any');
    laptop.book.delete(id);
    laptop.store.undo();
    await sync(laptop, old);
    expect(shown(laptop)[0]).toBe('Kept');
  });

  test('a write that another tab’s undone create erased outlasts a restart', async () => {
    const { device } = household();
    const [laptop, phone] = [await device(), await device()];
    const id = laptop.book.create({ title: 'Draft' });
    await sync(laptop, phone);
    phone.book.update(id, { title: 'In use' });
    const tab = await device({ storage: laptop.storage });
    const has = tab.shelf.create({ name: 'Hall' });
    tab.book.link(id, 'lists', has);
    laptop.store.undo();
    await Promise.all([tab.store.close(), laptop.store.flush()]);
    await laptop.store.compact();
    const restarted = await laptop.restart();
    await sync(restarted, phone);
    expect(phone.book.list({ where: { lists: { has } } })).toMatchObject([{ title: 'In use' }]);
  });

  test('a tab whose write crossed another tab’s undone delete keeps it', async () => {
    const { laptop, id, shown, device } = await pair();
    const tab = await device({ storage: laptop.storage });
    tab.book.update(id, { title: 'In the other tab' });
    laptop.book.delete(id);
    laptop.store.undo();
    for (const { store } of [tab, laptop, tab, laptop]) {
      await store.flush();
      await replicaOf(store).readNote('any');
    }
    expect([laptop, tab].map(shown)).toEqual(Array(2).fill(['In the other tab', undefined, 0]));
  });
});

describe('what was taken back, or deleted for good, stays away', () => {
  test('a write that its author undid does not return with another’s undo', async () => {
    const { laptop, phone, id, shown } = await pair();
    phone.book.update(id, { title: 'Regretted' });
    await sync(laptop, phone);
    phone.store.undo();
    laptop.book.update(id, { title: 'Oops' });
    laptop.store.undo();
    await sync(laptop, phone);
    expect([laptop, phone].map(shown)).toEqual(Array(2).fill(['Draft', undefined, 0]));
  });

  test('a write that was knowingly replaced does not return with a later undo', async () => {
    const { laptop, phone, id, has, shown } = await pair();
    phone.book.update(id, { title: 'Replaced' });
    phone.book.link(id, 'lists', has);
    await sync(laptop, phone);
    laptop.book.update(id, { title: 'Final' });
    laptop.book.unlink(id, 'lists', has);
    laptop.book.delete(id);
    laptop.store.undo();
    await sync(laptop, phone);
    expect([laptop, phone].map(shown)).toEqual(Array(2).fill(['Final', undefined, 0]));
  });

  test('a deleted record does not return when the create of its namesake is undone', async () => {
    const { laptop, phone } = await pair();
    phone.book.create({ id: 'x' });
    await sync(laptop, phone);
    laptop.book.delete('x');
    laptop.book.create({ id: 'x' });
    await sync(laptop, phone);
    laptop.store.undo();
    await sync(laptop, phone);
    expect(phone.book.get('x')).toBeUndefined();
  });

  test('a write to a deleted record does not enter its namesake', async () => {
    const { laptop, phone, id, has, shown } = await pair();
    phone.book.update(id, { rating: 5 });
    phone.book.link(id, 'lists', has);
    laptop.book.delete(id);
    laptop.book.create({ id, title: 'New' });
    laptop.book.delete(id);
    laptop.store.undo();
    await sync(laptop, phone);
    expect([laptop, phone].map(shown)).toEqual(Array(2).fill(['New', undefined, 0]));
  });

  test('nor does it when its device hears of an earlier undo only after that', async () => {
    const { laptop, phone, id, shown } = await pair();
    phone.book.update(id, { rating: 5 });
    laptop.book.delete(id);
    laptop.store.undo();
    const late = await stateOf(laptop.store);
    laptop.book.delete(id);
    laptop.book.create({ id, title: 'Namesake' });
    await replicaOf(phone.store).merge(late);
    expect(shown(phone)).toEqual(['Draft', 5, 0]);
    await sync(laptop, phone);
    expect([laptop, phone].map(shown)).toEqual(Array(2).fill(['Namesake', undefined, 0]));
  });

  test('a write that its own device deleted does not return when the journal is read again', async () => {
    const { laptop, phone, id, shown } = await pair();
    phone.book.update(id, { rating: 5 });
    const later = await phone.restart();
    later.book.delete(id);
    laptop.book.delete(id);
    laptop.store.undo();
    await sync(laptop, later);
    expect(shown(await later.restart())).toEqual(['Draft', undefined, 0]);
  });

  test('sample data that an undo put back does not revive a record that was deleted', async () => {
    const { laptop, phone } = await pair();
    phone.store.seed(() => phone.book.create({ id: 'x', title: 'Sample' }));
    laptop.book.delete(laptop.book.create({ id: 'x' }));
    phone.book.delete('x');
    phone.store.undo();
    phone.book.update('x', { rating: 1 });
    laptop.book.create({ id: 'x' });
    laptop.store.undo();
    await sync(laptop, phone);
    expect([laptop, phone].map(({ book }) => book.get('x'))).toEqual([undefined, undefined]);
  });

  test('restoring a backup does not bring back what was undone since', async () => {
    const { laptop, id, shown } = await pair();
    laptop.book.update(id, { title: 'Regretted' });
    const backup = await laptop.store.backup();
    laptop.store.undo();
    const later = await laptop.restart();
    await later.store.restore(backup);
    expect(shown(later)[0]).toBe('Draft');
  });
});

describe('work that the undoer has seen', () => {
  test('a field or link that another has written since is left alone', async () => {
    const { laptop, phone, id, has, shown } = await pair();
    laptop.store.transaction(() => {
      laptop.book.update(id, { title: 'Mine', rating: 1 });
      laptop.book.link(id, 'lists', has);
    });
    await sync(laptop, phone);
    phone.book.update(id, { title: 'Theirs' });
    phone.book.unlink(id, 'lists', has);
    phone.book.link(id, 'lists', has);
    await sync(laptop, phone);
    laptop.store.undo();
    expect(shown(laptop)).toEqual(['Theirs', undefined, 1]);
  });

  test('both can undo in turn', async () => {
    const { laptop, phone, id, shown } = await pair();
    laptop.book.update(id, { title: 'Mine' });
    await sync(laptop, phone);
    phone.book.update(id, { title: 'Theirs' });
    await sync(laptop, phone);
    const statuses = watch(laptop.store.history);
    phone.store.undo();
    await sync(laptop, phone);
    laptop.store.undo();
    await sync(laptop, phone);
    expect([laptop, phone].map((device) => shown(device)[0])).toEqual(['Draft', 'Draft']);
    expect(statuses.map(({ canUndo }) => canUndo)).toEqual([false, true, false]);
  });

  test.each([
    ['edited', ({ shelf }, made) => shelf.update(made, { name: 'Theirs' })],
    ['linked', ({ book }, made, id) => book.link(id, 'lists', made)],
    ['referred to', ({ book }, made, id) => book.update(id, { shelf: made })],
  ])('undoing a create spares a record that another has %s', async (_, work) => {
    const { laptop, phone, id } = await pair();
    const [made, untouched] = laptop.store.transaction(() =>
      ['A', 'B'].map((name) => laptop.shelf.create({ name })),
    );
    await sync(laptop, phone);
    work(phone, made, id);
    await sync(laptop, phone);
    laptop.store.undo();
    expect([made, untouched].map((one) => laptop.shelf.get(one)?.id)).toEqual([made, undefined]);
  });

  test('a typing step ends at another’s edit of that field, and not of other fields', async () => {
    const { laptop, phone, id, shown } = await pair();
    const input = laptop.book.field(id, 'title');
    input.set('Draft 1');
    await sync(laptop, phone);
    phone.book.update(id, { title: 'Draft 1 and more' });
    await sync(laptop, phone);
    input.set('Draft 1 and more!');
    phone.book.update(id, { rating: 3 });
    await sync(laptop, phone);
    input.set('Draft 1 and more!!');
    laptop.store.undo();
    expect([shown(laptop), laptop.store.undo()]).toEqual([['Draft 1 and more', 3, 0], false]);
  });

  test('when two devices delete a record and both undo that, the edits of both are there', async () => {
    const { laptop, phone, id, shown } = await pair();
    phone.book.update(id, { rating: 4 });
    phone.book.delete(id);
    laptop.book.delete(id);
    laptop.store.undo();
    await sync(laptop, phone);
    phone.store.undo();
    await sync(laptop, phone);
    expect([laptop, phone].map(shown)).toEqual(Array(2).fill(['Draft', 4, 0]));
  });
});

describe('no undo step is empty', () => {
  const inGroup = ({ store }, ...writes) => {
    const group = store.createUndoGroup();
    writes.reduce((last, write) => store.transaction(() => write(last), { group }), undefined);
  };
  test.each(
    Object.entries({
      'a default written out': ({ book }, id) => book.update(id, { read: undefined }),
      'a link made and removed': ({ store, book }, id, has) =>
        store.transaction(() => [book.link(id, 'lists', has), book.unlink(id, 'lists', has)]),
      'an unlink of what was not linked': ({ book }, id, has) => book.unlink(id, 'lists', has),
      'the same title again': ({ book }, id) => book.update(id, { title: 'Renamed' }),
      'typing that is deleted again': ({ book }, id) =>
        ['x', ''].forEach((text) => book.field(id, 'code').set(text)),
      'a group that creates and deletes': (device) =>
        inGroup(
          device,
          () => device.book.create({}),
          (made) => device.book.delete(made),
        ),
      'a group that sets and unsets': (device, id) =>
        inGroup(device, ...[true, false].map((read) => () => device.book.update(id, { read }))),
      'a link whose record is then deleted in the background': (
        { store, book, shelf },
        id,
        has,
      ) => {
        book.link(id, 'lists', has);
        store.transaction(() => shelf.delete(has), { undoable: false });
      },
      'a ref that is cleared, to a record that is then deleted': (
        { store, book, shelf },
        id,
        has,
      ) => {
        store.transaction(() => book.update(id, { shelf: has }), { undoable: false });
        book.update(id, { shelf: undefined });
        store.transaction(() => shelf.delete(has), { undoable: false });
      },
    }),
  )('after %s, undo takes back the step before', async (_, write) => {
    const { laptop, id, has, shown } = await pair();
    laptop.store.transaction(() => laptop.book.update(id, { title: 'Renamed' }), {
      label: 'Rename',
    });
    write(laptop, id, has);
    expect(laptop.store.history.value.undoLabel).toBe('Rename');
    expect([laptop.store.undo(), shown(laptop)[0], laptop.store.undo()]).toEqual([
      true,
      'Draft',
      false,
    ]);
  });

  test('knowing that does not cost each later write a search of a large step', async () => {
    const { controller, during } = counting(memoryController());
    const { store, book, shelf } = await open({ controller });
    const ids = Array.from({ length: 200 }, (_, at) => book.create({ read: at < 199 }));
    book.update(ids, { read: true });
    const write = () =>
      store.transaction(() => shelf.create({ name: 'Hall' }), { undoable: false });
    expect(during(write).getRow).toBeLessThan(10);
  });

  test('an undo that another tab’s equal write cancels goes on to the step before', async () => {
    const { laptop, id, has, shown, device } = await pair();
    const tab = await device({ storage: laptop.storage });
    laptop.book.update(id, { title: 'Renamed' });
    tab.book.link(id, 'lists', has);
    laptop.book.link(id, 'lists', has);
    await Promise.all([tab.store.flush(), laptop.store.flush()]);
    await replicaOf(laptop.store).readNote('any');
    expect([laptop.store.undo(), shown(laptop)]).toEqual([true, ['Draft', undefined, 1]]);
  });

  test('redo repeats an edit whose undo has let another tab’s value back in', async () => {
    const { laptop, id, shown, device } = await pair();
    const tab = await device({ storage: laptop.storage });
    tab.book.update(id, { title: 'Theirs' });
    laptop.book.update(id, { title: 'Mine' });
    await Promise.all([tab.store.flush(), laptop.store.flush()]);
    await replicaOf(laptop.store).readNote('any');
    const press = (key) => [laptop.store[key](), shown(laptop)[0]];
    expect(['undo', 'redo', 'undo'].map(press)).toEqual([
      [true, 'Theirs'],
      [true, 'Mine'],
      [true, 'Theirs'],
    ]);
  });

  test('a delete that another has undone is no step, although its record had a later date', async () => {
    const { laptop, phone, id } = await pair();
    const background = (title) =>
      laptop.store.transaction(() => laptop.book.update(id, { title }), { undoable: false });
    ['Other', 'Draft'].forEach(background);
    laptop.book.delete(id);
    phone.book.delete(id);
    phone.store.undo();
    await send(phone, laptop);
    expect([laptop.book.get(id).title, laptop.store.undo()]).toEqual(['Draft', false]);
  });

  test('a write that changes nothing leaves redo as it was', async () => {
    const { laptop, id, shown } = await pair();
    laptop.book.update(id, { title: 'Renamed' });
    laptop.store.undo();
    laptop.store.transaction(() => laptop.book.delete(laptop.book.create({})));
    expect([laptop.store.redo(), shown(laptop)[0]]).toEqual([true, 'Renamed']);
  });

  test('a background write inside a step is not taken back with it', async () => {
    const { laptop, id, shown } = await pair();
    laptop.store.transaction(() => {
      laptop.book.update(id, { title: 'Renamed' });
      laptop.store.transaction(() => laptop.book.update(id, { rating: 2 }), { undoable: false });
      laptop.book.update(id, { title: 'Renamed again' });
    });
    laptop.store.undo();
    expect(shown(laptop)).toEqual(['Draft', 2, 0]);
  });
});
