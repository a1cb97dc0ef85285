import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { createBinding } from '@keelson/live';
import { describe, expect, test, vi } from 'vitest';
import {
  captureRejections,
  createErrorStorage,
  errorStrings,
  KeelsonError,
  type ErrorRoute,
  type TranslateError,
} from '../index.ts';

const coded = (code: string, message = 'technical words') => new KeelsonError(code, message);

function revoked() {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  return proxy;
}

function ownCause() {
  const error = new Error('loop');
  return Object.assign(error, { cause: error, self: error });
}

describe('reporting', () => {
  const noReason = errorStrings['error.unknown.message'];
  test.each<[string, () => unknown, string]>([
    ['an Error', () => new Error('Disk on fire'), 'Disk on fire'],
    ['a string', () => '<b>plain</b> text', '<b>plain</b> text'],
    ['a DOMException', () => new DOMException('Not allowed', 'NotAllowedError'), 'Not allowed'],
    ['an object with a message', () => ({ message: 'From a worker' }), 'From a worker'],
    ['an error that is its own cause', ownCause, 'loop'],
    ['undefined', () => undefined, noReason],
    ['null', () => null, noReason],
    ['a symbol', () => Symbol('odd'), noReason],
    ['a bigint in an object', () => ({ size: 1n }), noReason],
    ['an object without a prototype', () => Object.create(null), noReason],
    ['a revoked proxy', revoked, noReason],
    ['an error without a message', () => new Error(' '), noReason],
  ])('%s gets an id and a readable message', (_, make, message) => {
    const { report, get, ids } = createErrorStorage();
    const thrown = make();
    const id = report(thrown);
    expect(ids.value).toEqual([id]);
    expect(get(id)?.cause === thrown).toBe(true);
    expect([get(id)?.title, get(id)?.message, get(id)?.count]).toEqual([
      'Something went wrong',
      message,
      1,
    ]);
  });

  test('it works as a callback that is given other arguments', () => {
    const errors = createErrorStorage();
    const report = errors.report as (...args: unknown[]) => string;
    ['a', 'b'].forEach(report);
    report('c', null);
    report('d', revoked());
    expect(errors.all.value.map((entry) => entry.message)).toEqual(['d', 'c', 'b', 'a']);
  });

  test('details name every cause, and a huge message is cut', () => {
    const errors = createErrorStorage();
    const id = errors.report(new TypeError('outer', { cause: new Error('x'.repeat(1e6)) }));
    expect(errors.get(id)?.details).toMatch(/^TypeError: outer\nCaused by: Error: x{1993}…$/);
  });

  test('an id from an earlier run never names a new error', () => {
    const before = createErrorStorage().report('old');
    const errors = createErrorStorage();
    errors.report('new');
    expect(errors.get(before)).toBeUndefined();
    expect(errors.one(before).value).toBeUndefined();
  });

  test('a throwing subscriber, route and fault handler do not lose the error', () => {
    const logged = vi.spyOn(console, 'error').mockImplementation(() => undefined);
    const fail = () => {
      throw new Error('fault');
    };
    const errors = createErrorStorage({ routes: [fail], translate: fail, onError: fail });
    errors.ids.subscribe((ids) => ids.length > 0 && fail());
    const id = errors.report('real');
    expect(errors.get(id)).toMatchObject({ title: 'Something went wrong', message: 'real' });
    expect(logged).toHaveBeenCalled();
    logged.mockRestore();
  });

  test('a route whose answer is unusable is passed over', () => {
    const onError = vi.fn();
    const routes = [() => ({ actions: 7 })] as unknown as ErrorRoute[];
    const errors = createErrorStorage({ routes, onError });
    expect(errors.get(errors.report('real'))).toMatchObject({ message: 'real', actions: [] });
    expect(onError).toHaveBeenCalledOnce();
  });
});

describe('the queue', () => {
  test('repeats merge into one with a count, and the order stays', () => {
    let time = 0;
    const errors = createErrorStorage({ now: () => ++time });
    const first = errors.report(new Error('same'));
    const other = errors.report('other');
    const ids = errors.ids.value;
    const counts: unknown[] = [];
    errors.one(first).subscribe((entry) => counts.push(entry?.count));
    const latest = new Error('same');
    expect(errors.report(latest)).toBe(first);
    expect(errors.ids.value).toBe(ids);
    expect(ids).toEqual([first, other]);
    expect(errors.get(first)?.cause).toBe(latest);
    expect(errors.get(first)?.reportedAt).toEqual(new Date(3));
    expect(errors.one(first)).toBe(errors.one(first));
    errors.dismiss(first);
    expect(counts).toEqual([1, 2, undefined]);
    expect(errors.report(latest)).not.toBe(first);
  });

  test('errors that read the same merge, unless only their unknown causes tell them apart', () => {
    const errors = createErrorStorage();
    expect(errors.report(coded('storage-full', '1 change'))).toBe(
      errors.report(coded('storage-full', '2 changes')),
    );
    expect(errors.report({ status: 404 })).not.toBe(errors.report({ status: 500 }));
  });

  test('a flood keeps the first error and the latest', () => {
    const errors = createErrorStorage({ limit: 3 });
    for (let n = 0; n < 1000; n++) errors.report(`e${n}`);
    expect(errors.ids.value.map((id) => errors.get(id)?.message)).toEqual(['e0', 'e998', 'e999']);
    expect(errors.all.value).toHaveLength(6);
    expect(() => createErrorStorage({ limit: 0 })).toThrow(/whole number from 1 up, not 0/);
  });

  test('the list keeps dismissed and quiet errors until it is cleared', () => {
    const errors = createErrorStorage();
    errors.dismiss(errors.report('seen'));
    errors.report('hushed', { quiet: true });
    errors.report('hushed', { quiet: true });
    const waiting = errors.report('waiting');
    expect(errors.ids.value).toEqual([waiting]);
    expect(errors.all.value.map(({ message, count }) => `${message} ${count}`)).toEqual([
      'waiting 1',
      'hushed 2',
      'seen 1',
    ]);
    errors.clear();
    expect([errors.ids.value, errors.all.value]).toEqual([[], []]);
  });
});

describe('routing', () => {
  test.each([
    ['storage-full', 'Storage is full', 'save backup'],
    ['storage-wiped', 'Saved data was erased', 'save backup'],
    ['storage-unavailable', 'Storage is not available', 'save backup'],
    ['save-failed', 'Changes could not be saved', 'save backup'],
    ['storage-damaged', 'Saved data is damaged', 'backup'],
    ['storage-locked', 'Your data is in use', 'reload'],
    ['storage-erased', 'You have signed out', 'reload'],
    ['storage-owner-changed', 'This data belongs to another account', 'backup'],
    ['write-outdated', 'This app needs an update', 'reload'],
    ['store-outdated', 'A newer version is open', 'reload'],
    ['format-too-new', 'This app needs an update', 'reload'],
    ['sync-unavailable', 'The sync server cannot be reached', 'sync'],
    ['sync-unauthorized', 'This device is not signed in', 'sync'],
    ['sync-account-mismatch', 'This data belongs to another account', ''],
    ['sync-version-unsupported', 'Sync needs an update', 'reload'],
    ['sync-anything-else', 'Sync did not finish', 'sync'],
    ['scene-storage-failed', 'Preferences are not being saved', ''],
  ])('%s reads "%s" and recovers by: %s', async (code, title, remedies) => {
    const ran: string[] = [];
    const recovery = Object.fromEntries(
      ['save', 'sync', 'backup', 'reload'].map((name) => [name, () => ran.push(name)]),
    );
    const errors = createErrorStorage({ recovery });
    const entry = errors.get(errors.report(coded(code)))!;
    expect(entry).toMatchObject({ code, title, details: 'KeelsonError: technical words' });
    expect(entry.message).not.toContain('technical');
    for (const action of entry.actions) await action.run();
    expect(ran.join(' ')).toBe(remedies);
  });

  test('no action is offered that could do nothing', () => {
    const errors = createErrorStorage();
    expect(errors.get(errors.report(coded('save-failed')))?.actions).toEqual([]);
    expect(errors.get(errors.report(coded('store-outdated')))?.actions).toEqual([]);
  });

  test("the app's routes come first, and keep the defaults that they leave out", () => {
    const errors = createErrorStorage({
      routes: [
        ({ code }) => (code === 'storage-full' ? { title: 'No room' } : undefined),
        ({ code }) => (code ? { title: 'Later route', quiet: true } : undefined),
      ],
    });
    expect(errors.get(errors.report(coded('storage-full')))).toMatchObject({
      title: 'No room',
      message: errorStrings['error.storage-full.message'],
    });
    expect(errors.get(errors.report(coded('other')))).toBeUndefined();
    expect(errors.all.value[0]?.title).toBe('Later route');
  });

  test('an error on screen follows the language', () => {
    const translate = createBinding<TranslateError>(() => undefined);
    const message = createBinding('Gone');
    const errors = createErrorStorage({ translate, routes: [() => ({ message })] });
    const seen: string[] = [];
    errors.one(errors.report('x', { retry: () => 0 })).subscribe((entry) => {
      seen.push(`${entry?.title}/${entry?.message}/${entry?.actions[0]?.title}`);
    });
    translate.set((key) => (key === 'error.action.retry' ? 'Nochmal' : 'Fehler'));
    message.set('Weg');
    expect(seen).toEqual([
      'Something went wrong/Gone/Retry',
      'Fehler/Gone/Nochmal',
      'Fehler/Weg/Nochmal',
    ]);
  });

  test('Retry dismisses the error, and a second failure can be retried too', async () => {
    const errors = createErrorStorage();
    const retry = vi.fn().mockRejectedValueOnce(new Error('again')).mockResolvedValue(undefined);
    await errors
      .get(errors.report(Object.assign(new Error('first'), { retry })))
      ?.actions[0]?.run();
    const [second, ...more] = errors.ids.value.map(errors.get);
    expect([second?.message, more]).toEqual(['again', []]);
    await second?.actions[0]?.run();
    expect(retry).toHaveBeenCalledTimes(2);
    expect(errors.ids.value).toEqual([]);
  });

  test('a retry that both reports and rejects counts once', async () => {
    const save = () => {
      const failure = coded('save-failed');
      errors.report(failure);
      throw failure;
    };
    const errors = createErrorStorage({ recovery: { save } });
    await errors.get(errors.report(coded('save-failed')))?.actions[0]?.run();
    expect(errors.ids.value.map((id) => errors.get(id)?.count)).toEqual([1]);
  });
});

describe('unhandled rejections', () => {
  test('they arrive from a window until capturing stops', () => {
    const errors = createErrorStorage();
    const target = new EventTarget();
    const reject = (reason: string) =>
      target.dispatchEvent(Object.assign(new Event('unhandledrejection'), { reason }));
    const stop = captureRejections(errors, { target });
    reject('caught');
    stop();
    reject('missed');
    expect(errors.all.value.map((entry) => entry.message)).toEqual(['caught']);
  });

  test('they arrive in Node', async () => {
    const program = `
      import { captureRejections, createErrorStorage } from '${new URL('../index.ts', import.meta.url)}';
      const errors = createErrorStorage();
      captureRejections(errors);
      errors.all.subscribe((all) => all[0] && console.log(all[0].message));
      Promise.reject(new Error('nobody waited'));`;
    const flags = ['--conditions=@keelson/source', '--import=tsx', '--input-type=module', '-e'];
    const { stdout } = await promisify(execFile)(process.execPath, [...flags, program]);
    expect(stdout).toBe('nobody waited\n');
  });
});

test('a flood translates and watches each text once, and its list still follows the language', () => {
  const english = vi.fn(() => 'Failed');
  const translate = createBinding<() => string>(english);
  const message = createBinding('Try later');
  const subscribe = vi.spyOn(message, 'subscribe');
  const errors = createErrorStorage({ translate, routes: [() => ({ message })] });
  let shown: string[] = [];
  errors.all.subscribe((all) => (shown = all.map((entry) => `${entry.title}: ${entry.message}`)));

  for (let index = 0; index < 300; index++) errors.report({ code: `code-${index}` });
  expect([english.mock.calls.length, subscribe.mock.calls.length]).toEqual([1, 1]);

  translate.set(() => 'Fehler');
  message.set('Später');
  expect(shown).toEqual(Array(100).fill('Fehler: Später'));
});
