import {
  defineSchema,
  entity,
  field,
  manyToMany,
  memoryController,
  openStore,
} from '@keelson/store';
import type { Change } from '@keelson/store/changes';
import { replicaOf } from '@keelson/store/replica';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { groupsOf } from './groups.ts';
import { changesOf, Sorter } from './sorter.ts';

const schema = defineSchema({
  version: 1,
  entities: {
    note: entity({ title: field.text(), main: field.ref('tag').optional() }),
    tag: entity({ name: field.text() }),
  },
  relations: { tagging: manyToMany(['note', 'tags'], ['tag', 'notes']) },
});
const open = () => openStore({ schema, controller: memoryController() });
type Notes = Awaited<ReturnType<typeof open>>;
type IsShown = (entities: Notes['entities']) => boolean;

async function groupsIn(changes: Change[]) {
  const sorter = new Sorter();
  sorter.add({ changes });
  const groups = groupsOf(await sorter.finish(async () => {}));
  return Array.from(groups, (group) => ({ changes: group.flatMap(changesOf) }));
}

const step = fc.tuple(
  fc.constantFrom('note', 'note', 'tag', 'edit', 'refer', 'link', 'link', 'delete'),
  fc.nat(99),
  fc.nat(99),
);

/** Makes one write, and gives a way to tell whether a store shows it. */
function write({ entities }: Notes, [kind, a, b]: [string, number, number], text: string): IsShown {
  const [notes, tags] = [entities.note.ids().value, entities.tag.ids().value];
  const [id, tagId] = [notes[a % notes.length], tags[b % tags.length]];
  if (kind === 'tag' || !tagId) {
    const made = entities.tag.create({ name: text });
    return ({ tag }) => tag.get(made) !== undefined;
  }
  if (kind === 'note' || !id) {
    const made = entities.note.create({ title: text });
    return ({ note }) => note.get(made) !== undefined;
  }
  if (kind === 'edit') {
    entities.note.update(id, { title: text });
    return ({ note }) => note.get(id)?.title === text;
  }
  const isLinked: IsShown = ({ tag }) =>
    tag.ids({ where: { notes: { has: id } } }).value.includes(tagId);
  if (kind === 'link' && !isLinked(entities)) {
    entities.note.link(id, 'tags', tagId);
    return isLinked;
  }
  if (kind === 'refer') entities.note.update(id, { main: tagId });
  if (kind === 'delete') entities.note.delete(id);
  return () => false;
}

it('shows each record finished, and all or nothing of what is left of a transaction', async () => {
  let cuts = 0;
  const history = fc.array(fc.array(step, { minLength: 1, maxLength: 3 }), { minLength: 8 });
  const property = fc.asyncProperty(history, fc.nat(), async (transactions, seed) => {
    const [source, target] = [await open(), await open()];
    const written = transactions.map((steps, n) =>
      source.transaction(() => steps.map((one, at) => write(source, one, `${n}.${at}`))),
    );
    const left = written.map((writes) => writes.filter((isShown) => isShown(source.entities)));
    const state = [...(await replicaOf(source).emit()).pages].flatMap(({ changes }) => changes);
    const order = fc.shuffledSubarray(state, { minLength: state.length });

    for (const group of await groupsIn(fc.sample(order, { seed, numRuns: 1 })[0]!)) {
      await replicaOf(target).merge([group]);
      for (const note of target.entities.note.list()) {
        expect(note).toEqual(source.entities.note.get(note.id));
      }
      for (const writes of left) {
        expect(new Set(writes.map((isShown) => isShown(target.entities))).size).toBeLessThan(2);
      }
      cuts++;
    }
    expect(left.flat().every((isShown) => isShown(target.entities))).toBe(true);
    await Promise.all([source.close(), target.close()]);
  });
  await fc.assert(property, { seed: 6, numRuns: 40 });
  expect(cuts).toBeGreaterThan(40 * 5);
});

it('takes a chain of refs apart, however long it is', async () => {
  const chain = Array.from({ length: 20_000 }, (_, n): Change => {
    const records = [[`${n}`, { next: `${n + 1}` }] as const];
    return { op: 'create', clock: `${n}0000replica001`.padStart(23, '0'), entity: 'note', records };
  });
  const groups = await groupsIn(chain);
  expect(groups.length).toBe(chain.length);
  expect(groups[0]!.changes).toEqual([chain.at(-1)]);
});
