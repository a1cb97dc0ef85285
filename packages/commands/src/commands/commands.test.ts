import { createBinding, createLive, derive } from '@keelson/live';
import { describe, expect, test, vi } from 'vitest';
import { openApp } from '../fixtures/app.ts';
import { createCommands } from '../index.ts';

function deferred() {
  let resolve!: () => void;
  let reject!: (reason: unknown) => void;
  const promise = new Promise<void>((yes, no) => ([resolve, reject] = [yes, no]));
  return { promise, resolve, reject };
}

describe('a command', () => {
  test('acts on its target, or on another, and is disabled without one', async () => {
    const { commands, selection } = openApp();
    const ran: unknown[] = [];
    const open = commands.define({
      id: 'open',
      title: (ids) => `Open ${ids.length}`,
      target: selection,
      run: (ids) => ran.push(ids),
    });
    expect(open.state.value).toMatchObject({ title: 'Open 0', enabled: false, kind: 'action' });
    expect(await open.run()).toBe('disabled');
    selection.set(['a', 'b']);
    (open.run as (event: unknown) => unknown)({ type: 'click' });
    void open.on(['row']).state.value.run();
    // Synchronously, or the browser would refuse the clipboard and new windows.
    expect(ran).toEqual([['a', 'b'], ['row']]);
    expect(open.on(['row']).state.value.title).toBe('Open 1');
  });

  test('is disabled while it is not allowed, and otherwise still needs a target', async () => {
    const { commands, selection } = openApp();
    const [allowed, run] = [createBinding(true), vi.fn()];
    const edit = commands.define({ id: 'edit', title: 'Edit', target: selection, allowed, run });
    const seen: boolean[] = [];
    edit.state.subscribe(({ enabled }) => seen.push(enabled));
    selection.set(['a']);
    allowed.set(false);
    expect([await edit.run(), await edit.on(['b']).run()]).toEqual(['disabled', 'disabled']);
    expect([seen, run.mock.calls]).toEqual([[false, true, false], []]);
  });

  test('follows its live parts, and tells subscribers only of real changes', () => {
    const { commands, selection } = openApp();
    const [title, checked] = [createBinding('Sidebar'), createBinding(false)];
    const toggle = commands.define({
      ...{ id: 'toggle', title, checked, target: selection, enabled: true },
      run: (_, context) => checked.set(!context.checked),
    });
    const seen: string[] = [];
    toggle.state.subscribe((state) => seen.push(`${state.kind} ${state.title} ${state.checked}`));
    selection.set(['a']);
    void toggle.run();
    title.set('Leiste');
    expect(seen).toEqual(['toggle Sidebar false', 'toggle Sidebar true', 'toggle Leiste true']);
  });

  test('works out its state only while someone looks', () => {
    const { commands, selection } = openApp();
    let watching = 0;
    const enabled = vi.fn(() =>
      createLive({ read: () => true, watch: () => (watching++, () => void watching--) }),
    );
    const lazy = commands.define({ id: 'lazy', title: '', target: selection, enabled, run() {} });
    selection.set(['a']);
    expect(enabled).not.toHaveBeenCalled();
    const subscription = lazy.state.subscribe();
    selection.set(['b']);
    expect([enabled.mock.calls.length, watching]).toEqual([2, 1]);
    subscription.unsubscribe();
    selection.set(['c']);
    expect([enabled.mock.calls.length, watching]).toEqual([2, 0]);
  });

  test('needs an id of its own, which removing it frees', () => {
    const { commands, remove } = openApp();
    const again = () => commands.define({ id: 'delete', title: 'Again', run() {} });
    expect(again).toThrow(expect.objectContaining({ code: 'duplicate-command' }));
    expect(() => commands.define({ id: '', title: '', run() {} })).toThrow(/needs an id/);
    commands.remove(remove);
    const replacement = again();
    commands.remove(remove);
    expect(commands.all.value.map(({ command }) => command)).toEqual([replacement]);
  });

  test('a choice with a bad option defines none of them', () => {
    const commands = createCommands();
    const options = [
      { value: 1, title: 'One' },
      { value: 2, title: 'Two', shortcut: 'Mod+W' },
    ];
    const value = createBinding(1);
    expect(() => commands.defineChoice({ id: 'n', title: '', value, options })).toThrow(/reserved/);
    expect(commands.all.value).toEqual([]);
  });
});

describe('an asynchronous command', () => {
  test('is running, and cannot start twice, until it ends', async () => {
    const work = deferred();
    const slow = createCommands().define({ id: 'slow', title: '', run: () => work.promise });
    const outcome = slow.run();
    expect(slow.state.value).toMatchObject({ running: true, enabled: false });
    expect(await slow.run()).toBe('disabled');
    work.resolve();
    expect(await outcome).toBe('done');
    expect(slow.state.value).toMatchObject({ running: false, enabled: true });
  });

  test('may run several times at once if it says so', async () => {
    const works = [deferred(), deferred()];
    const queue = [...works];
    const run = () => queue.shift()!.promise;
    const slow = createCommands().define({ id: 'slow', title: '', concurrent: true, run });
    const outcomes = [slow.run(), slow.run()];
    works[0]!.resolve();
    await outcomes[0];
    expect(slow.state.value).toMatchObject({ running: true, enabled: true });
    works[1]!.resolve();
    await outcomes[1];
    expect(slow.state.value.running).toBe(false);
  });

  test('reports its failure, and Retry acts on the same target', async () => {
    const { commands, selection, errors, modals } = openApp();
    const run = vi.fn().mockRejectedValueOnce(undefined).mockResolvedValue(0);
    selection.set(['a']);
    expect(await commands.define({ id: 'x', title: '', target: selection, run }).run()).toBe(
      'failed',
    );
    expect(modals()).toEqual(['error']);
    selection.set(['b']);
    await errors.all.value[0]?.actions[0]?.run();
    expect(run.mock.calls.map(([target]) => target)).toEqual([['a'], ['a']]);
    expect(modals()).toEqual([]);
  });

  test('fails over the dialog that started it, and waits behind any other', async () => {
    const { commands, scene, modals } = openApp();
    const fail = commands.define({
      id: 'x',
      title: '',
      run: () => Promise.reject(new Error('no')),
    });
    scene.modal.present('edit', {});
    await fail.run();
    expect(modals()).toEqual(['edit', 'error']);
    scene.modal.dismiss();
    const outcome = fail.run();
    scene.modal.present('edit', {}, { mode: 'replace' });
    expect([await outcome, modals()]).toEqual(['failed', ['edit']]);
  });

  test('is cancelled without an error', async () => {
    const { commands, errors } = openApp();
    const work = deferred();
    const slow = commands.define({
      id: 'slow',
      title: '',
      run(_, { signal }) {
        signal.addEventListener('abort', () => work.reject(signal.reason));
        return work.promise;
      },
    });
    const outcome = slow.run();
    slow.cancel();
    expect([await outcome, errors.all.value]).toEqual(['cancelled', []]);
  });
});

describe('a confirmation', () => {
  test('runs the command on what it asked about', async () => {
    const { commands, selection, remove, deleted, modals } = openApp();
    selection.set(['a', 'b']);
    const outcome = remove.run();
    const question = commands.confirmation.value!;
    expect(question).toMatchObject({
      ...{ title: 'Delete a+b?', confirmLabel: 'Delete', cancelLabel: 'Cancel' },
      destructive: true,
    });
    expect([modals(), deleted]).toEqual([['confirm'], []]);
    selection.set(['c']);
    question.confirm();
    question.confirm();
    expect([await outcome, deleted, modals()]).toEqual(['done', ['a', 'b'], []]);
  });

  test('is already there when a view hears of its modal', () => {
    const { commands, scene, remove } = openApp();
    const titles: unknown[] = [];
    scene.modal.current.subscribe(
      (modal) => modal && titles.push(commands.confirmation.value?.title),
    );
    void remove.on(['a']).run();
    expect(titles).toEqual(['Delete a?']);
  });

  test.each(['Cancel', 'closing the modal'])('is called off by %s', async (way) => {
    const { commands, scene, remove, deleted, modals } = openApp();
    scene.modal.present('edit', {});
    const outcome = remove.on(['a']).run();
    expect(modals()).toEqual(['edit', 'confirm']);
    if (way === 'Cancel') commands.confirmation.value?.cancel();
    else scene.modal.dismiss();
    expect([await outcome, deleted, modals()]).toEqual(['cancelled', [], ['edit']]);
    expect(commands.confirmation.value).toBeUndefined();
  });

  test('gives way to a later one', async () => {
    const { commands, remove, deleted, modals } = openApp();
    const outcomes = [remove.on(['a']).run(), remove.on(['b']).run()];
    expect(modals()).toEqual(['confirm']);
    commands.confirmation.value?.confirm();
    expect([await Promise.all(outcomes), deleted]).toEqual([['cancelled', 'done'], ['b']]);
  });

  test('does nothing if the command was disabled meanwhile, and needs no scene', async () => {
    const commands = createCommands({ cancelLabel: 'Abbrechen' });
    const [count, run] = [createBinding(1), vi.fn()];
    const enabled = derive([count], (n) => n > 0);
    const outcome = commands
      .define({ id: 'x', title: '', enabled, confirm: { title: '?' }, run })
      .run();
    count.set(0);
    expect(commands.confirmation.value?.cancelLabel).toBe('Abbrechen');
    commands.confirmation.value?.confirm();
    expect([await outcome, run.mock.calls]).toEqual(['disabled', []]);
  });

  test('comes back after a reload, and still works', async () => {
    const before = openApp();
    before.selection.set(['a']);
    void before.remove.run();
    const { commands, deleted, modals } = openApp({ from: before.scene.encode() });
    await Promise.resolve();
    expect([commands.confirmation.value?.title, deleted]).toEqual(['Delete a?', []]);
    commands.confirmation.value?.confirm();
    expect([deleted, modals()]).toEqual([['a'], []]);
  });

  test.each([
    ['it was about a row outside the selection', ['row'], ['a']],
    ['the selection is gone', ['a'], []],
    ['the command would now run without asking', ['a'], ['draft']],
  ])('is dropped after a reload when %s', async (_, target, selected) => {
    const before = openApp();
    before.selection.set(['a']);
    void before.remove.on(target).run();
    before.selection.set(selected);
    const { deleted, modals } = openApp({ from: before.scene.encode() });
    expect(modals()).toEqual(['confirm']);
    await Promise.resolve();
    expect([deleted, modals()]).toEqual([[], []]);
  });
});

test('a confirm modal that the app presents itself stays, even with the id of a command', async () => {
  const { commands, scene } = openApp();
  const run = vi.fn();
  const wipe = commands.define({ id: 'wipe', title: 'Wipe', confirm: { title: 'Wipe?' }, run });
  const own = ['a', 'wipe'].map((id) => scene.modal.present('confirm', { id }, { mode: 'nest' }));
  await Promise.resolve();
  expect([scene.modal.stack.value, commands.confirmation.value]).toEqual([own, undefined]);

  const outcome = wipe.run();
  expect(scene.modal.current.value?.payload).toEqual({ id: 'command:wipe' });
  commands.confirmation.value?.cancel();
  expect([await outcome, scene.modal.stack.value]).toEqual(['cancelled', own]);
  expect(run).not.toHaveBeenCalled();
});
