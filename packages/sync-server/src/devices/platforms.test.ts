import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { createLine, device, PATIENTLY, serve, settle, until } from '../fixtures/devices.ts';
import { creating, wire } from '../fixtures/wire.ts';

const never = () => new Promise<never>(() => {});
const nextTask = () => new Promise(setImmediate);

/** A device whose timers fire in order, as a test lets time pass. */
async function deviceInTime(server: { url: string }, options: Parameters<typeof device>[1] = {}) {
  const waiting = new Set<{ at: number; callback: () => void }>();
  let now = 0;
  function setTimer(callback: () => void, delay: number) {
    const timer = { at: now + delay, callback };
    waiting.add(timer);
    return () => void waiting.delete(timer);
  }
  async function pass(seconds: number, eachSecond = () => {}) {
    for (let second = 0; second < seconds; second++) {
      await nextTask();
      now += 1000;
      eachSecond();
      for (const timer of [...waiting])
        if (timer.at <= now && waiting.delete(timer)) timer.callback();
    }
    await nextTask();
  }
  const platform = { setTimer, ...options.platform };
  return { ...(await device(server, { ...options, platform })), pass, waiting };
}

describe('React Native', () => {
  /** It answers only once the reply is whole, has no stream to read, and ignores the signal. */
  async function wholeFetch(url: string, { signal: _, ...init }: RequestInit) {
    const response = await fetch(url, init);
    const bytes = await response.arrayBuffer();
    const { ok, status, headers } = response;
    return { ok, status, headers, arrayBuffer: async () => bytes } as Response;
  }

  function removeWhatItLacks() {
    class BareController {
      readonly signal = Object.assign(new EventTarget(), { aborted: false });
      abort() {
        this.signal.aborted = true;
        this.signal.dispatchEvent(new Event('abort'));
      }
    }
    vi.stubGlobal('AbortController', BareController);
    for (const name of ['MessageChannel', 'CompressionStream']) vi.stubGlobal(name, undefined);
    onTestFinished(() => void vi.unstubAllGlobals());
  }

  it('syncs records and blobs both ways, and polls in place of a stream', async () => {
    const server = await serve();
    const laptop = await device(server);
    const picture = await laptop.store.blobs.put(Uint8Array.of(7));
    laptop.store.transaction(() => {
      for (let n = 0; n < 500; n++) laptop.note.create({ title: `${n}`, picture });
    });
    await laptop.sync.syncNow();
    await laptop.sync.stop();

    removeWhatItLacks();
    const fetch = vi.fn(wholeFetch);
    const phone = await device(server, { stream: true, pollInterval: 1234, platform: { fetch } });
    phone.note.create({ title: 'from the phone' });
    await until(phone.sync.status, ({ state }) => state === 'idle');
    expect(JSON.stringify(await wire(server).pull())).toContain('from the phone');
    expect((await phone.store.blobs.get(picture))?.size).toBe(1);
    expect(await phone.store.blobs.get({ ...picture, hash: '0'.repeat(64) })).toBeUndefined();

    await wire(server).push(creating('news'));
    phone.timers.fire(1234);
    await until(phone.note.count(), (count) => count === 502);
    expect(fetch.mock.calls.filter(([url]) => url.endsWith('stream'))).toEqual([]);
    expect(phone.errors).toEqual([]);
  });

  it('counts a time-out as being offline, and gives the next attempt longer', async () => {
    const server = await serve();
    removeWhatItLacks();
    const fetch = vi.fn(wholeFetch);
    const { sync, timers, errors } = await device(server, { platform: { fetch } });
    await settle({ sync });
    for (const patience of [50_000, 100_000]) {
      fetch.mockClear().mockImplementation(never);
      const failure = sync.syncNow().catch((error) => error);
      await vi.waitUntil(() => fetch.mock.calls.length > 0, PATIENTLY);
      expect(Math.round(Math.max(...timers.delays()) / 1000) * 1000).toBe(patience);
      timers.fire(Infinity);
      expect(await failure).toMatchObject({ code: 'sync-offline' });
    }
    expect(errors).toEqual([]);
  });
});

it('polls behind a proxy that holds the stream back, and seldom tries the stream again', async () => {
  const server = await serve();
  const line = createLine();
  let streams = 0;
  const empty = JSON.stringify(await wire(server).pull());
  line.meddle = async (path) =>
    new Response(path === 'stream' ? (streams++, new ReadableStream()) : empty);
  const a = await deviceInTime(server, { line, stream: true, pollInterval: 2000 });
  await a.pass(360);
  expect([streams, a.sync.status.value.connected, a.errors]).toEqual([2, false, []]);

  await wire(server).push(creating('news'));
  const news = JSON.stringify(await wire(server).pull());
  line.meddle = async () => new Response(news);
  await a.pass(3);
  expect(a.titles()).toEqual(['news']);
});

describe('a request that does not end by itself', () => {
  /** A device whose next pull meets a fault. `drip` adds bytes to the body of the reply. */
  async function meeting(fault: 'token' | 'fetch' | number) {
    const body = { cancelled: false, drip(_bytes: number) {} };
    const stream = () =>
      new ReadableStream({
        start(controller) {
          body.drip = (bytes) => body.cancelled || controller.enqueue(new Uint8Array(bytes));
        },
        cancel: () => void (body.cancelled = true),
      });
    const line = createLine();
    line.meddle = async () =>
      typeof fault === 'number' ? new Response(stream(), { status: fault }) : never();
    const token = vi.fn(fault === 'token' ? never : async () => 'home');
    const a = await deviceInTime({ url: 'http://127.0.0.1' }, { line, token });
    const outcome: { code?: string } = {};
    a.sync.syncNow().catch(({ code }) => (outcome.code = code));
    return { ...a, body, outcome, token };
  }

  it.each([
    ['token', 51, 'sync-offline'],
    ['fetch', 51, 'sync-offline'],
    [200, 51, 'sync-offline'],
    [500, 6, 'sync-offline'],
    [503, 6, 'sync-offline'],
    [401, 12, 'sync-unauthorized'],
  ] as const)('hanging at %s ends within %i s, as %s', async (fault, seconds, code) => {
    const { pass, outcome } = await meeting(fault);
    await pass(seconds);
    expect(outcome).toEqual({ code });
  });

  it('ends when its body drips, but not while the body keeps coming', async () => {
    const { pass, body, outcome } = await meeting(200);
    await pass(200, () => body.drip(1000));
    expect(outcome).toEqual({});
    await pass(51, () => body.drip(1));
    expect([outcome, body.cancelled]).toEqual([{ code: 'sync-offline' }, true]);
  });

  it('is followed by a new call of the token function that hung', async () => {
    const { pass, token } = await meeting('token');
    await pass(53);
    expect(token).toHaveBeenCalledTimes(2);
  });

  it.each(['token', 'fetch', 200, 401, 500] as const)(
    'hanging at %s ends with stop(), which leaves no timer',
    async (fault) => {
      const { pass, sync, outcome, waiting, body, errors } = await meeting(fault);
      await pass(1);
      await sync.stop();
      await nextTask();
      expect([outcome, waiting.size, errors]).toEqual([{ code: 'sync-stopped' }, 0, []]);
      expect(body.cancelled).toBe(typeof fault === 'number');
    },
  );

  it('lets go of a reply that comes after stop(), from a fetch that ignores its signal', async () => {
    const { line, sync, pass } = await deviceInTime(await serve());
    await sync.syncNow();
    let answer = (_response: Response) => {};
    line.meddle = () => new Promise((resolve) => (answer = resolve));
    sync.syncNow().catch(() => {});
    await pass(1);
    await sync.stop();
    const cancel = vi.fn();
    answer(new Response(new ReadableStream({ cancel })));
    await nextTask();
    expect(cancel).toHaveBeenCalledOnce();
  });
});
