// @vitest-environment jsdom
import { createBinding } from '@keelson/live';
import {
  StoreRoot,
  useBlobUrl,
  useCount,
  useField,
  useLive,
  useStore,
} from '@keelson/react-bindings';
import { memoryController, openStore } from '@keelson/store';
import { fileStorage } from '@keelson/store/node';
import { act, cleanup, fireEvent, render, screen, waitFor } from '@testing-library/react';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  Activity,
  cloneElement,
  Fragment,
  startTransition,
  StrictMode,
  Suspense,
  use,
  useLayoutEffect,
  useState,
} from 'react';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { countSubscriptions, openNotes, schema } from './fixtures/notes.ts';

afterEach(cleanup);
const patiently = { timeout: 60_000 };

function Count() {
  return <p>{useCount(useStore(schema).entities.note)} notes</p>;
}

async function onDisk() {
  const directory = await mkdtemp(join(tmpdir(), 'keelson-bindings-'));
  onTestFinished(() => rm(directory, { recursive: true, force: true }));
  const stores = [];
  const open = vi.fn(async () => {
    const storage = fileStorage(directory);
    const store = await openStore({ schema, storage, controller: memoryController() });
    stores.push({ ...store, close: vi.fn(store.close) });
    return stores.at(-1);
  });
  const closed = () => waitFor(() => expect(stores.at(-1).close).toHaveResolved(), patiently);
  return { open, stores, closed };
}

test('under StrictMode a directory is opened once, a write shows, and nothing is left', async () => {
  const { open, stores, closed } = await onDisk();
  const view = render(
    <StrictMode>
      <StoreRoot open={open}>
        <Count />
      </StoreRoot>
    </StrictMode>,
  );
  await screen.findByText('0 notes', {}, patiently);
  act(() => void stores[0].entities.note.create({ title: 'a' }));
  screen.getByText('1 notes');
  expect(open).toHaveBeenCalledOnce();

  view.unmount();
  await closed();
  const again = await open();
  expect(again.entities.note.count().value).toBe(1);
  await again.close();
});

test('under StrictMode an inline query holds one subscription, and none afterwards', async () => {
  const { note } = await openNotes();
  const live = note.count({ where: { done: false } });
  const subscriptions = countSubscriptions(live);
  const Open = () => useCount(note, { where: { done: false } });
  const view = render(<Open />, { wrapper: StrictMode });
  act(() => void note.create({ title: 'a' }));
  expect([view.container.textContent, subscriptions.open]).toEqual(['1', 1]);
  view.unmount();
  expect(subscriptions.open).toBe(0);
});

function Draft() {
  const [text, setText] = useState('');
  return <input value={text} onChange={(event) => setText(event.target.value)} />;
}

test.each([
  ['plain', Fragment],
  ['strict', StrictMode],
])('a %s root that is hidden and shown again keeps its store and its state', async (_, wrapper) => {
  const { store, note } = await openNotes('a');
  const close = vi.fn(store.close);
  const open = vi.fn(() => ({ ...store, close }));
  const app = (mode) => (
    <Activity mode={mode}>
      <StoreRoot open={open}>
        <Count />
        <Draft />
      </StoreRoot>
    </Activity>
  );
  const view = render(app('hidden'), { wrapper });
  const become = (mode) => act(async () => view.rerender(app(mode)));
  await become('hidden');
  expect(open).not.toHaveBeenCalled();
  await become('visible');
  fireEvent.change(screen.getByRole('textbox'), { target: { value: 'typed' } });
  await become('hidden');
  note.create({ title: 'b' });
  await become('visible');
  screen.getByText('2 notes');
  act(() => void note.create({ title: 'c' }));
  screen.getByText('3 notes');
  expect(screen.getByRole('textbox').value).toBe('typed');

  await become('hidden');
  expect(close).not.toHaveBeenCalled();
  await act(async () => view.unmount());
  expect([open.mock.calls.length, close.mock.calls.length]).toEqual([1, 1]);
});

test('a suspended root keeps its store, and closes it when it unmounts', async () => {
  const { open, stores, closed } = await onDisk();
  const never = new Promise(() => {});
  const Waiting = () => use(never);
  const app = (waits) => (
    <Suspense fallback="Waiting">
      <StoreRoot open={open}>
        <Count />
        {waits && <Waiting />}
      </StoreRoot>
    </Suspense>
  );
  const view = render(app(false));
  await screen.findByText('0 notes', {}, patiently);
  await act(async () => view.rerender(app(true)));
  screen.getByText('Waiting');
  expect(stores[0].close).not.toHaveBeenCalled();
  view.unmount();
  await closed();
});

test.each([1, 2])('a hook that got another value while hidden follows it (%i)', async (renders) => {
  const [first, second] = [createBinding('first'), createBinding('second')];
  const Text = ({ live }) => useLive(live);
  const app = (mode, live) => (
    <Activity mode={mode}>
      <Text live={live} />
    </Activity>
  );
  const view = render(app('visible', first));
  await act(async () => view.rerender(app('hidden', first)));
  let hidden;
  for (let count = 0; count < renders; count++) {
    hidden = app('hidden', second);
    await act(async () => view.rerender(hidden));
  }
  second.set('while hidden');
  await act(async () => view.rerender(cloneElement(hidden, { mode: 'visible' })));
  expect(view.container.textContent).toBe('while hidden');
  act(() => second.set('shown'));
  expect(view.container.textContent).toBe('shown');
});

test('a picture that is hidden and shown again gets a URL that works', async () => {
  const { store } = await openNotes();
  const valid = new Set();
  let made = 0;
  vi.stubGlobal('URL', {
    createObjectURL: () => (valid.add(`blob:${++made}`), `blob:${made}`),
    revokeObjectURL: (url) => valid.delete(url),
  });
  onTestFinished(() => void vi.unstubAllGlobals());
  const picture = await store.blobs.put(new Uint8Array([1]));
  const Picture = () => useBlobUrl(store, picture);
  const shown = <Picture />;
  const view = render(<Activity mode="visible">{shown}</Activity>);
  await screen.findByText('blob:1');
  view.rerender(<Activity mode="hidden">{shown}</Activity>);
  view.rerender(<Activity mode="visible">{shown}</Activity>);
  await screen.findByText('blob:2');
  expect([...valid]).toEqual(['blob:2']);
});

test('a change in the middle of a transition is never committed in half of the page', async () => {
  const live = createBinding(0);
  const commits: string[] = [];
  let show;
  const Reader = () => <i>{useLive(live)}</i>;
  function Interruption() {
    // Stands for a write that arrives while React has paused between two components.
    if (live.value === 0) live.set(1);
    return null;
  }
  function App() {
    const [shown, setShown] = useState(false);
    show = setShown;
    useLayoutEffect(() => void commits.push(document.body.textContent));
    return shown && [<Reader key="a" />, <Interruption key="b" />, <Reader key="c" />];
  }
  render(<App />);
  await act(async () => startTransition(() => show(true)));
  expect(commits).toEqual(['', '11']);
});

test('a render that is suspended subscribes to nothing, and the shown one stays live', async () => {
  const [shown, next] = [createBinding('old'), createBinding('next')];
  const subscriptions = countSubscriptions(next);
  const never = new Promise(() => {});
  let move;
  function Page({ live }) {
    const text = useLive(live, (value) => value.toUpperCase());
    if (live === next) throw never;
    return text;
  }
  function App() {
    const [live, setLive] = useState(shown);
    move = setLive;
    return (
      <Suspense>
        <Page live={live} />
      </Suspense>
    );
  }
  const { container } = render(<App />);
  await act(async () => startTransition(() => move(next)));
  await act(async () => shown.set('still here'));
  expect([container.textContent, subscriptions.ever]).toEqual(['STILL HERE', 0]);
});

test('a write made between rendering and subscribing is not missed', () => {
  const live = createBinding('before');
  function Writer() {
    useLayoutEffect(() => live.set('after'), []);
    return useLive(live);
  }
  expect(render(<Writer />).container.textContent).toBe('after');
});

test('useField drives a controlled input, with a setter that never changes', async () => {
  const { note, ids } = await openNotes('a');
  const setters = new Set();
  function Editor() {
    const [body, setBody] = useField(note, ids[0], 'body', { fallback: '' });
    setters.add(setBody);
    return <input value={body} onChange={(event) => setBody(event.target.value)} />;
  }
  render(<Editor />);
  fireEvent.change(screen.getByRole('textbox'), { target: { value: 'typed' } });
  expect(note.get(ids[0]).body).toBe('typed');
  act(() => note.update(ids[0], { body: undefined }));
  expect([screen.getByRole('textbox').value, setters.size]).toEqual(['', 1]);
});
