// @vitest-environment jsdom
import { createCommands } from '@keelson/commands';
import { constant, createBinding } from '@keelson/live';
import { openScene } from '@keelson/navigation';
import { memoryController, memoryStorage, openStore } from '@keelson/store';
import {
  StoreRoot,
  useBinding,
  useCommand,
  useEntity,
  useField,
  useIds,
  useLive,
} from '@keelson/vue-bindings';
import { cleanup, fireEvent, render } from '@testing-library/vue';
import { types } from 'node:util';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { effectScope, h, isProxy, KeepAlive, nextTick, reactive, ref, watch } from 'vue';
import { countSubscriptions, main, openNotes, schema } from './fixtures/notes.ts';

afterEach(cleanup);

function inScope<T>(setup: () => T): T {
  const scope = effectScope();
  onTestFinished(() => scope.stop());
  return scope.run(setup) as T;
}

function holdsProxy(value): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return types.isProxy(value) || Object.values(value).some(holdsProxy);
}

test('a query may be a ref, a getter or a reactive object, changed at any depth', async () => {
  const { note, ids } = await openNotes('a', 'b');
  const asRef = ref({ where: { id: { in: [ids[0]] } } });
  const asReactive = reactive({ where: { title: 'a' } });
  const search = ref('a');
  const lists = inScope(() => [
    useIds(note, asRef),
    useIds(note, asReactive),
    useIds(note, () => ({ search: search.value })),
  ]);
  const values = () => lists.map((list) => list.value);
  expect(values()).toEqual([[ids[0]], [ids[0]], [ids[0]]]);

  asRef.value.where.id.in[0] = ids[1];
  asReactive.where.title = search.value = 'b';
  expect(values()).toEqual([[ids[1]], [ids[1]], [ids[1]]]);
  expect(note.ids({ where: { id: { in: [ids[0]] } } }).value).toEqual([ids[0]]);
});

test('a subscription ends with its scope, outside any component too', () => {
  const live = createBinding(1);
  const subscriptions = countSubscriptions(live);
  const scope = effectScope();
  const seen: number[] = [];
  scope.run(() => watch(useLive(live), (value) => seen.push(value), { flush: 'sync' }));
  live.set(2);
  scope.stop();
  live.set(3);
  expect([seen, subscriptions.open]).toEqual([[2], 0]);
});

test('handles work from inside reactive state, and records are never proxies', async () => {
  const { note, ids } = await openNotes('a');
  const state = reactive({ note, live: createBinding({ n: 1 }) });
  const [record, value] = inScope(() => [
    useEntity(() => state.note, ids[0]),
    useBinding(() => state.live),
  ]);
  value.value = { n: 2 };
  expect(value.value).toEqual({ n: 2 });
  expect(record.value.title).toBe('a');
  expect([record.value, value.value].some(isProxy)).toBe(false);
});

test('a ref is current straight after a write, inside a transaction too', async () => {
  const { store, note, ids } = await openNotes('a');
  const title = inScope(() => useField(note, ids[0], 'title'));
  store.transaction(() => {
    title.value += 'b';
    title.value += 'c';
  });
  expect(title.value).toBe('abc');
});

test('useField works with v-model on a text box and a tick box', async () => {
  const { note, ids } = await openNotes('a');
  const view = render({
    setup: () => ({
      body: useField(note, ids[0], 'body', { fallback: '' }),
      done: useField(note, ids[0], 'done'),
    }),
    template: '<input v-model="body"><input type="checkbox" v-model="done">',
  });
  await fireEvent.update(view.getByRole('textbox'), 'typed');
  await fireEvent.click(view.getByRole('checkbox'));
  expect(note.get(ids[0])).toMatchObject({ body: 'typed', done: true });
  note.update(ids[0], { body: 'from elsewhere' });
  await nextTick();
  expect(view.getByRole('textbox').value).toBe('from elsewhere');
});

test('useCommand follows a reactive array that is changed in place', () => {
  const title = (ids: string[]) => `Delete ${ids.length}`;
  const command = createCommands().define({ id: 'delete', title, target: constant([]), run() {} });
  const ids = reactive(['a']);
  const state = inScope(() => useCommand(command, ids));
  expect(state.value.title).toBe('Delete 1');
  ids.push('b');
  expect(state.value.title).toBe('Delete 2');
});

test('nested reactive values are written as plain data, which a second tab reads', async () => {
  const storage = memoryStorage();
  const open = () => openStore({ schema, storage, controller: memoryController() });
  const [first, second] = [await open(), await open()];
  onTestFinished(() => Promise.all([first.close(), second.close()]));
  const { note } = first.entities;

  const layout = reactive({ columns: [reactive({ width: 1 })] });
  const created = note.create(reactive({ title: 'a', layout, createdAt: new Date(0) }));
  const bound = note.create({ title: 'b' });
  inScope(() => useField(note, bound, 'layout')).value = layout;
  layout.columns[0].width = 2;
  await first.flush();

  await vi.waitUntil(() => second.entities.note.get(bound)?.layout, { timeout: 60_000 });
  for (const { entities } of [first, second]) {
    for (const record of [entities.note.get(created), entities.note.get(bound)]) {
      expect(record.layout).toEqual({ columns: [{ width: 1 }] });
      expect(holdsProxy(record)).toBe(false);
    }
  }
});

test('nested reactive values go into a scene as plain data, and are restored', () => {
  const scene = openScene(main);
  const layout = reactive({ columns: [reactive({ width: 1 })] });
  const ids = ref(['a']);
  inScope(() => useBinding(scene.bind('layout'))).value = layout;
  scene.modal.present('edit', { ids: ids.value });
  layout.columns[0].width = 2;
  ids.value.push('b');

  for (const { state, modal } of [scene, openScene(main, { from: scene.encode() })]) {
    expect(state.value.layout).toEqual({ columns: [{ width: 1 }] });
    expect(modal.current.value.payload).toEqual({ ids: ['a'] });
    expect(holdsProxy([state.value, modal.current.value])).toBe(false);
  }
});

test('a root that is kept alive keeps its store until it unmounts', async () => {
  const { store, note } = await openNotes('a');
  const close = vi.fn(store.close);
  const open = vi.fn(() => ({ ...store, close }));
  const Count = {
    setup() {
      const ids = useIds(note);
      return () => h('p', `${ids.value.length} notes`);
    },
  };
  const Page = { render: () => h(StoreRoot, { open }, () => h(Count)) };
  const shown = ref(true);
  const view = render({ render: () => h(KeepAlive, [shown.value ? h(Page) : null]) });
  await view.findByText('1 notes');
  shown.value = false;
  await nextTick();
  note.create({ title: 'b' });
  shown.value = true;
  await view.findByText('2 notes');
  shown.value = false;
  await nextTick();
  expect(close).not.toHaveBeenCalled();
  view.unmount();
  await vi.waitFor(() => expect(close).toHaveBeenCalledOnce());
  expect(open).toHaveBeenCalledOnce();
});
