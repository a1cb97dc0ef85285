/* eslint-disable react-hooks/rules-of-hooks -- type tests never run */
import type { Command } from '@keelson/commands';
import type { Messages, Settings } from '@keelson/environment';
import { constant } from '@keelson/live';
import type { Scene, Selection } from '@keelson/navigation';
import {
  defineSchema,
  entity,
  field,
  openStore,
  type Id,
  type RecordOf,
  type Store,
} from '@keelson/store';
import type { Sync, SyncStatus } from '@keelson/sync';
import { expectTypeOf, test } from 'vitest';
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
    note: entity({ title: field.text(), body: field.text().optional(), stars: field.number() }),
    tag: entity({ name: field.text() }),
  },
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
declare const settings: Settings<{ theme: 'light' | 'dark' }>;
declare const messages: Messages<{ notes: '{count, number} notes' }>;
declare const sync: Sync;

test('types flow from the schema', () => {
  expectTypeOf(useIds(note, { where: { stars: { gt: 3 } } })).toEqualTypeOf<
    readonly Id<'note'>[]
  >();
  expectTypeOf(useEntity(note, id)).toEqualTypeOf<RecordOf<typeof schema, 'note'> | undefined>();
  expectTypeOf(useField(note, id, 'stars')[0]).toEqualTypeOf<number | undefined>();
  expectTypeOf(useField(note, id, 'body', { fallback: '' })[0]).toEqualTypeOf<string>();
});

test('a wrong field, value or id does not compile', () => {
  // @ts-expect-error notes have no name
  useIds(note, { where: { name: 'a' } });
  // @ts-expect-error stars are numbers
  useCount(note, { where: { stars: 'many' } });
  const [row] = useAggregate(note, {
    groupBy: { title: 'title' },
    select: { n: { sum: 'stars' } },
    orderBy: { n: 'desc' },
  });
  expectTypeOf(row).toEqualTypeOf<{ readonly title: string; readonly n: number } | undefined>();
  // @ts-expect-error a sum over text
  useAggregate(note, { select: { n: { sum: 'title' } } });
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
  expectTypeOf(useScene(scene, (state) => state.search.length)).toEqualTypeOf<number>();
  expectTypeOf(useModal(scene)?.kind).toEqualTypeOf<'edit' | 'about' | undefined>();
  expectTypeOf(useModal(scene, 'edit')?.payload).toEqualTypeOf<{ id: string } | undefined>();
  expectTypeOf(useSetting(settings, 'theme')[0]).toEqualTypeOf<'light' | 'dark'>();
  expectTypeOf(useSyncStatus(sync)).toEqualTypeOf<SyncStatus>();
  // @ts-expect-error there is no such modal
  useModal(scene, 'delete');
  // @ts-expect-error there is no such setting
  useSetting(settings, 'font');
  // @ts-expect-error the message needs a count
  useMessages(messages)('notes');
});

test('only a live value can be read, and only a binding set', () => {
  // @ts-expect-error a promise is not live
  useLive(Promise.resolve(1));
  // @ts-expect-error the server value has the value's type
  useLive(constant(1), { serverValue: 'one' });
  // @ts-expect-error a count cannot be set
  useBinding(note.count());
});

test('a setter takes only values of its field', () => {
  // @ts-expect-error stars are numbers
  useField(note, id, 'stars')[1]('five');
  // @ts-expect-error a title is required
  useField(note, id, 'title')[1](undefined);
  useField(note, id, 'body')[1](undefined);
});

test('the root takes either open or store, and hands on the typed store', () => {
  const open = () => openStore({ schema });
  void (
    <StoreRoot open={open}>
      {(store) => void expectTypeOf(store).toEqualTypeOf<Store<typeof schema>>()}
    </StoreRoot>
  );
  // @ts-expect-error it needs one of the two
  void (<StoreRoot />);
  // @ts-expect-error it cannot have both
  void (<StoreRoot open={open} store={useStore(schema)} />);
  // @ts-expect-error open is a function, so that it can be tried again
  void (<StoreRoot open={open()} />);
});
