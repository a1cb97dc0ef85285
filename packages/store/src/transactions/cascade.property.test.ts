import fc from 'fast-check';
import { expect, test } from 'vitest';
import { schema, shown } from '../fixtures/board.ts';
import { household, send, sync } from '../fixtures/devices.ts';
import { controllers } from '../fixtures/library.ts';
import { stateLines, stateOf } from '../fixtures/plain-library.ts';
import { replicaOf } from '../replica.ts';

const LISTS = ['P', 'Q', 'R'];
const CARDS = ['c', 'd', 'e', 'f'];
const [device, list, card] = [fc.nat(2), fc.constantFrom(...LISTS), fc.constantFrom(...CARDS)];

/** Three devices that hold the same cards, each with a note and a tag. */
async function start() {
  const home = household();
  const add = (at) => home.device({ schema, controller: controllers[at % 2][1] });
  const devices = [await add(1), await add(2), await add(3)];
  const [first] = devices;
  first.store.transaction(
    () => {
      first.tag.create({ id: 't' });
      for (const id of LISTS) first.list.create({ id });
      for (const [at, id] of CARDS.entries()) {
        first.card.link(first.card.create({ id, name: id, list: LISTS[at % 2] }), 'tags', 't');
        first.note.create({ id: `${id}-note`, card: id });
      }
    },
    { undoable: false },
  );
  for (const other of devices.slice(1)) await send(first, other);
  return { devices, add };
}

const view = ({ list, card, note }) => ({
  lists: list.list(),
  cards: card.list({ orderBy: { place: 'asc' } }),
  notes: note.list(),
  tagged: card.ids({ where: { tags: { has: 't' } } }).value,
});

const close = (devices) => Promise.all(devices.map(({ store }) => store.close()));

test('whatever devices do apart, they end alike, with no orphan, in any order of merging', async () => {
  const action = fc.oneof(
    fc.tuple(device, fc.constant('delete'), fc.constant('list'), list),
    fc.tuple(device, fc.constant('delete'), fc.constant('card'), card),
    fc.tuple(device, fc.constant('update'), card, fc.record({ list })),
    fc.tuple(device, fc.constant('update'), card, fc.record({ parent: card })),
    fc.tuple(device, fc.constant('add'), list, card),
    fc.tuple(device, fc.constantFrom('undo', 'undo', 'redo')),
    fc.tuple(device, fc.constant('send'), device),
    fc.tuple(device, fc.constant('send'), device),
  );
  const actions = fc.array(action, { minLength: 4, maxLength: 18, size: 'max' });
  const property = fc.asyncProperty(actions, fc.infiniteStream(fc.nat()), async (all, random) => {
    const { devices, add } = await start();
    for (const [step, [at, op, x, y]] of all.entries()) {
      const one = devices[at];
      if (op === 'delete') one[x].delete(y);
      else if (op === 'update') one.card.update(x, y);
      else if (op === 'send') await send(one, devices[x]);
      else if (op !== 'add') one.store[op]();
      else {
        one.note.create({ id: `note-${step}`, card: y });
        one.note.create({ id: `under-${step}`, card: one.card.create({ id: `${step}`, list: x }) });
      }
    }
    await sync(...devices);
    const [expected, lines] = [view(devices[0]), await stateLines(devices[0].store)];
    expect(expected.cards.filter(({ list }) => !list)).toEqual([]);
    expect(expected.notes.filter(({ card }) => !card)).toEqual([]);
    const fresh = await add(1);
    const changes = (await stateOf(devices[0].store)).flatMap((page) => page.changes);
    const shuffled = changes.map((change) => [random.next().value, change]);
    for (const [, change] of shuffled.sort(([a], [b]) => a - b))
      await replicaOf(fresh.store).merge([{ changes: [change] }]);
    for (const other of [...devices.slice(1), fresh]) {
      expect(view(other)).toEqual(expected);
      expect(await stateLines(other.store)).toEqual(lines);
    }
    await close([...devices, fresh]);
  });
  await fc.assert(property, { seed: 13, numRuns: 40 });
}, 60_000);

test('a delete takes just the cards whose last move left them in the list, and undo returns all', async () => {
  const move = fc.tuple(fc.integer({ min: 1, max: 2 }), card, list);
  const moves = fc.array(move, { maxLength: 6 });
  const order = fc.array(fc.tuple(device, device), { maxLength: 5 });
  const property = fc.asyncProperty(moves, fc.nat(6), order, async (all, when, sends) => {
    const { devices } = await start();
    const [deleter] = devices;
    const lists = new Map(CARDS.map((id, at) => [id, LISTS[at % 2]]));
    const moveAll = (some) => {
      for (const [at, id, to] of some) {
        devices[at].card.update(id, { list: to });
        lists.set(id, to);
      }
    };
    const expectOnly = async (names) => {
      await sync(...devices);
      const cards = CARDS.filter((id) => names.includes(lists.get(id)));
      const ids = [...names, ...cards, ...cards.map((id) => `${id}-note`), 't'];
      for (const one of devices) {
        expect(shown(one)).toBe(ids.sort().join(' '));
        expect(one.card.list({ where: { tags: { has: 't' } } })).toMatchObject(
          cards.map((id) => ({ id, name: id, list: lists.get(id) })),
        );
      }
    };
    moveAll(all.slice(0, when));
    deleter.list.delete('P');
    moveAll(all.slice(when));
    for (const [from, to] of sends) await send(devices[from], devices[to]);
    await expectOnly(['Q', 'R']);
    deleter.store.undo();
    await expectOnly(LISTS);
    deleter.store.redo();
    await expectOnly(['Q', 'R']);
    await close(devices);
  });
  await fc.assert(property, { seed: 13, numRuns: 25 });
}, 60_000);
