import type { Command } from '@keelson/commands';
import type { Messages, Settings } from '@keelson/environment';
import { constant } from '@keelson/live';
import type { Scene, Selection } from '@keelson/navigation';
import {
  defineSchema,
  entity,
  field,
  manyToMany,
  openStore,
  type Id,
  type QueryOf,
  type RecordOf,
  type Store,
} from '@keelson/store';
import type { Sync, SyncStatus } from '@keelson/sync';
import { expectTypeOf, test } from 'vitest';
import { computed, ref } from 'vue';
import {
  StoreRoot,
  useAggregate,
  useBinding,
  useCommand,
  useCount,
  useEntity,
  useField,
  useIds,
  useIsSelected,
  useLive,
  useMessages,
  useModal,
  useScene,
  useSetting,
  useStore,
  useSyncStatus,
} from './index.ts';

const schema = defineSchema({
  version: 1,
  entities: {
    note: entity({
      title: field.text(),
      body: field.text().optional(),
      stars: field.number(),
      size: field.enum(['small', 'large']),
    }),
    tag: entity({ name: field.text() }),
  },
  relations: { tagging: manyToMany(['note', 'tags'], ['tag', 'notes']) },
});
const { note } = useStore(schema).entities;
declare const id: Id<'note'>;
declare const tagId: Id<'tag'>;
declare const scene: Scene<
  { search: string },
  { edit: { payload: { id: string }; result: void }; about: { payload: 1; result: void } }
>;
declare const selection: Selection<Id<'note'>>;
declare const remove: Command<readonly Id<'note'>[]>;
declare const resize: Command<{ to: 'small' | 'large' }>;
declare const settings: Settings<{ theme: 'light' | 'dark' }>;
declare const messages: Messages<{ notes: '{count, number} notes' }>;
declare const sync: Sync;

test('types flow from the schema', () => {
  expectTypeOf(useIds(note, { where: { stars: { gt: 3 } } }).value).toEqualTypeOf<
    readonly Id<'note'>[]
  >();
  expectTypeOf(useEntity(note, id).value).toEqualTypeOf<
    RecordOf<typeof schema, 'note'> | undefined
  >();
  expectTypeOf(useField(note, id, 'stars').value).toEqualTypeOf<number | undefined>();
  expectTypeOf(useField(note, id, 'body', { fallback: '' }).value).toEqualTypeOf<string>();
});

test('a wrong field, value or id does not compile', () => {
  // @ts-expect-error notes have no name
  useIds(note, { where: { name: 'a' } });
  // @ts-expect-error stars are numbers
  useCount(note, { where: { stars: 'many' } });
  type Rows = readonly { readonly title: string; readonly n: number }[];
  const direct = useAggregate(note, {
    groupBy: { title: 'title' },
    select: { n: { sum: 'stars' } },
    orderBy: { n: 'desc' },
  });
  const got = useAggregate(note, () => ({
    where: { size: 'small' },
    groupBy: { title: 'title' },
    select: { n: { count: true } },
    orderBy: { n: 'desc' },
  }));
  expectTypeOf(direct.value).toEqualTypeOf<Rows>();
  expectTypeOf(got.value).toEqualTypeOf<Rows>();
  useAggregate(note, () => ({ groupBy: { day: { date: 'createdAt', by: 'day' } } }));
  // @ts-expect-error a sum over text
  useAggregate(note, () => ({ select: { n: { sum: 'title' } } }));
  // @ts-expect-error a wrong path
  useAggregate(note, { groupBy: { n: 'titel' } });
  // @ts-expect-error no such field
  useAggregate(note, () => ({ where: { stars: 1, strs: 1 }, select: { n: { count: true } } }));
  // @ts-expect-error a count has no order
  useCount(note, { orderBy: { title: 'asc' } });
  // @ts-expect-error the id is a tag's
  useEntity(note, tagId);
  // @ts-expect-error a plain string is no id
  useField(note, 'abc', 'title');
  // @ts-expect-error an id cannot be edited
  useField(note, id, 'id');
  // @ts-expect-error the fallback has the field's type
  useField(note, id, 'stars', { fallback: '' });
  // @ts-expect-error the list holds notes
  useIsSelected(selection, tagId);
  // @ts-expect-error the command acts on notes
  useCommand(remove, [tagId]);
});

test('scenes, settings, messages and sync keep their types', () => {
  expectTypeOf(useScene(scene, (state) => state.search.length).value).toEqualTypeOf<number>();
  expectTypeOf(useModal(scene).value?.kind).toEqualTypeOf<'edit' | 'about' | undefined>();
  expectTypeOf(useModal(scene, 'edit').value?.payload).toEqualTypeOf<{ id: string } | undefined>();
  expectTypeOf(useSetting(settings, 'theme').value).toEqualTypeOf<'light' | 'dark'>();
  expectTypeOf(useSyncStatus(sync).value).toEqualTypeOf<SyncStatus>();
  // @ts-expect-error there is no such modal
  useModal(scene, 'delete');
  // @ts-expect-error there is no such setting
  useSetting(settings, 'font');
  // @ts-expect-error the message needs a count
  useMessages(messages).value('notes');
});

test('only a live value can be read, and only a binding set', () => {
  // @ts-expect-error a promise is not live
  useLive(Promise.resolve(1));
  // @ts-expect-error the server value has the value's type
  useLive(constant(1), { serverValue: 'one' });
  // @ts-expect-error a count cannot be set
  useBinding(note.count());
});

test('refs and getters are checked like values', () => {
  expectTypeOf(useEntity(() => note, ref(id)).value?.title).toEqualTypeOf<string | undefined>();
  useIds(note, () => ({ orderBy: { title: 'asc' } }));
  useIds(note, () => (id ? { orderBy: [{ stars: 'desc' }] } : undefined));
  useCount(note, () => ({ where: { size: 'small', id: { in: [id] } } }));
  useIds(note, (): QueryOf<typeof schema, 'note'> => ({}));
  useIds(
    note,
    computed(() => ({ search: 'a' })),
  );
  useIds(note, () => ({
    where: { or: [{ title: 'a' }, { createdAt: { lt: new Date() } }, undefined] },
  }));
  // @ts-expect-error the option is called orderBy
  useIds(note, () => ({ search: 'a', order: { title: 'asc' } }));
  // @ts-expect-error there is no such condition
  useCount(note, () => ({ where: { or: [{ stars: { gt: 1, under: 3 } }] } }));
  useCount(note, () => ({ where: { tags: { has: tagId } } }));
  useCommand(resize, () => ({ to: 'small' }));
  useCommand(remove, () => [id]);
  useModal(scene, () => 'edit');
  useSetting(settings, () => 'theme');
  // @ts-expect-error notes have no name
  useIds(note, () => ({ where: { name: 'a' } }));
  // @ts-expect-error the command acts on notes
  useCommand(remove, () => [tagId]);
  // @ts-expect-error the id is a tag's
  useEntity(note, () => tagId);
  // @ts-expect-error stars are numbers
  useIds(note, () => ({ where: { stars: 'many' } }));
});

test('only a two-way ref can be assigned, and only values of its field', () => {
  // @ts-expect-error a list is read-only
  useIds(note).value = [];
  // @ts-expect-error stars are numbers
  useField(note, id, 'stars').value = 'five';
  // @ts-expect-error a title is required
  useField(note, id, 'title').value = undefined;
  useField(note, id, 'body').value = undefined;
});

test('the root takes either open or store, and hands its slot the typed store', () => {
  const open = () => openStore({ schema });
  expectTypeOf(new StoreRoot({ open }).$slots.default!)
    .parameter(0)
    .toEqualTypeOf<{ store: Store<typeof schema> }>();
  // @ts-expect-error it needs one of the two
  new StoreRoot({});
  // @ts-expect-error open is a function, so that it can be tried again
  new StoreRoot({ open: open() });
});
