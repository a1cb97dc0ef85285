import { once } from 'node:events';
import { connect, createServer } from 'node:http2';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { PROTOCOL_LIMITS } from '@keelson/sync/protocol';
import fc from 'fast-check';
import { Hono } from 'hono';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { createTimers, device, PATIENTLY, serve, settle, until } from '../fixtures/devices.ts';
import { runServer } from '../fixtures/server-process.ts';
import { clock, creating, idsIn, refusalOf, wire } from '../fixtures/wire.ts';
import {
  jwtVerifier,
  openSyncApp,
  startSyncServer,
  staticTokens,
  type LogEntry,
} from '../index.ts';

const HASH = 'a'.repeat(64);
const INVALID = expect.objectContaining({ code: 'sync-options-invalid' });

describe('who is let in', () => {
  it.each([
    ['POST', 'pull'],
    ['POST', 'push'],
    ['POST', 'stream'],
    ['PUT', 'uploads/a/0?size=1'],
    ['POST', 'blobs/missing'],
    ['PUT', `blobs/${HASH}`],
    ['GET', `blobs/${HASH}`],
  ])('refuses %s %s without a valid token', async (method, path) => {
    const server = await serve();
    for (const reply of [
      wire(server, 'bad').send(method, path),
      wire(server, '%zz').send(method, path),
      fetch(`${server.url}/v1/${path}`, { method }),
    ]) {
      expect(await refusalOf(reply)).toBe('401 sync-unauthorized');
    }
  });

  it.each([() => true, () => Promise.reject(new Error('secret detail'))])(
    'fails closed, and tells only its operator, when authenticate is %s',
    async (authenticate) => {
      const server = await serve({ authenticate: authenticate as never });
      const response = await wire(server).send('POST', 'pull', '{"since":0}');
      expect(await response.clone().text()).not.toContain('secret detail');
      expect(await refusalOf(response)).toBe('500 sync-server-failed');
      expect(server.failures).toHaveLength(1);
    },
  );

  it('asks to retry when authenticate never answers', async () => {
    const server = await serve({
      authenticate: () => new Promise(() => {}),
      timeouts: { authenticate: 10 },
    });
    expect(await refusalOf(wire(server).send('POST', 'pull'))).toBe('503 sync-unavailable');
    expect(server.failures).toHaveLength(1);
  });

  it('serves its own origin and the named ones, and no other', async () => {
    const server = await serve({ allowedOrigins: ['https://app.example/'] });
    const from = (origin: string, method = 'POST', token = 'home') =>
      wire(server, token).send(method, 'pull', '{"since":0}', { origin });
    for (const [reply, status] of [
      [from('https://app.example'), 200],
      [from('https://app.example', 'OPTIONS', 'bad'), 204],
      [from('https://app.example', 'POST', 'bad'), 401],
    ] as const) {
      expect((await reply).status).toBe(status);
      expect((await reply).headers.get('access-control-allow-origin')).toBe('https://app.example');
    }
    expect((await from(server.url)).status).toBe(200);
    for (const origin of ['https://app.example.other.example', 'http://app.example', 'null']) {
      const response = await from(origin);
      expect(response.headers.has('access-control-allow-origin')).toBe(false);
      expect(await refusalOf(response)).toBe('403 sync-origin-refused');
    }
  });

  it('ends the stream of a token that was revoked', async () => {
    let valid = true;
    const { setTimer, fire } = createTimers();
    const authenticate = () => (valid ? 'home' : undefined);
    const a = await device(await serve({ authenticate, platform: { setTimer } }), { stream: true });
    await until(a.sync.status, ({ connected }) => connected);
    valid = false;
    fire(60_000);
    expect(await until(a.sync.status, (s) => s.state === 'error' && !s.connected)).toMatchObject({
      error: { code: 'sync-unauthorized' },
    });
  });
});

describe('bad requests', () => {
  it('refuses a push whole when one change in it is malformed or nested too deeply', async () => {
    const client = wire(await serve());
    const deep = JSON.stringify(creating('deep', 1, { title: 'HERE' })).replace(
      '"HERE"',
      '['.repeat(100_000) + ']'.repeat(100_000),
    );
    for (const bad of [deep, '{"changes":[{"op":"create"}]}', 'null']) {
      const body = `{"changeSets":[${JSON.stringify(creating('good'))},${bad}]}`;
      expect(await refusalOf(client.send('POST', 'push', body))).toBe('400 sync-malformed');
    }
    const extra = { op: 'delete', clock: clock(1), entity: 'note', ids: [], records: 7, pairs: 7 };
    await client.push({ changes: [extra as never] }, creating('later'));
    expect(idsIn(await client.pull())).toEqual(['later']);
  });

  it('stays usable whatever damage the bytes of a push have taken', async () => {
    const failures: unknown[] = [];
    const onError = (error: unknown) => failures.push(error);
    const sync = await openSyncApp({ database: ':memory:', authenticate: () => 'home', onError });
    onTestFinished(() => sync.close());
    const fetch = async (url: string, init: RequestInit) => sync.app.request(url, init);
    const link = { op: 'link', clock: clock(2), relation: 'tagging', from: 'note', to: 'tag' };
    const changes = [{ ...link, pairs: [['first', 'second']] }];
    const valid = Buffer.from(JSON.stringify({ changeSets: [creating('first'), { changes }] }));
    const edit = fc.tuple(fc.nat(valid.length - 1), fc.nat(255));
    const statuses = new Set<number>();
    await fc.assert(
      fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 2 }), async (edits) => {
        const body = Uint8Array.from(valid);
        for (const [index, byte] of edits) body[index] = byte;
        const headers = { authorization: 'Bearer home' };
        statuses.add((await fetch('/v1/push', { method: 'POST', headers, body })).status);
      }),
      { seed: 15, numRuns: 400 },
    );
    expect([...statuses].sort()).toEqual([200, 400]);

    const url = 'http://sync.invalid';
    const [a, b] = await Promise.all([1, 2].map(() => device({ url }, { platform: { fetch } })));
    a!.note.create({ title: 'still works' });
    await settle(a!, b!);
    expect(b!.titles()).toContain('still works');
    expect(failures).toEqual([]);
  });

  it('refuses what is too large, announced or not, and a blob under a false hash', async () => {
    const server = await serve({ limits: { changeSetBytes: 1000, blobBytes: 100 } });
    const { send } = wire(server);
    const unannounced = fetch(`${server.url}/v1/push`, {
      method: 'POST',
      headers: { authorization: 'Bearer home' },
      body: new Blob([new Uint8Array(1001)]).stream(),
      duplex: 'half',
    } as RequestInit);
    for (const reply of [
      unannounced,
      send('POST', 'push', new Uint8Array(1001)),
      send('POST', 'pull', new Uint8Array(PROTOCOL_LIMITS.requestBytes + 1)),
      send('PUT', 'uploads/a/0?size=1001', 'x'),
      send('PUT', `blobs/${HASH}?upload=a&size=101`),
    ]) {
      expect(await refusalOf(reply)).toBe('413 sync-too-large');
    }
    expect(await refusalOf(send('PUT', `blobs/${HASH}`, 'x'))).toBe('400 sync-malformed');
    expect(await refusalOf(send('PUT', 'uploads/a/9?size=9', 'x'))).toBe('400 sync-malformed');
  });

  it('drops the oldest abandoned upload to make room, and refuses one with a gap', async () => {
    let now = 0;
    const limits = { changeSetBytes: 20, blobBytes: 20 };
    const { send } = wire(await serve({ limits, platform: { now: () => now++ } }));
    for (const id of 'abcde') await send('PUT', `uploads/${id}/0?size=17`, '{"changeSets":[]}');
    await send('PUT', 'uploads/gap/1?size=3', '{}');
    for (const [query, status] of [
      ['a&size=17', 409],
      ['gap&size=2', 409],
      ['e&size=17', 200],
    ]) {
      expect((await send('POST', `push?upload=${query}`)).status).toBe(status);
    }
  });

  it('limits the requests and streams of each account apart', async () => {
    let now = 0;
    const limits = { requestsPerSecond: 1, streams: 1 };
    const server = await serve({ limits, platform: { now: () => now } });
    for (let n = 0; n < 10; n++) await wire(server).pull();
    const refused = await wire(server).send('POST', 'pull', '{"since":0}');
    expect(refused.headers.get('retry-after')).toBe('1');
    expect(await refusalOf(refused)).toBe('429 sync-rate-limited');

    const open = () => wire(server, 'work').send('POST', 'stream');
    const first = await open();
    expect(await refusalOf(open())).toBe('429 sync-rate-limited');
    await first.body!.cancel();
    await vi.waitUntil(async () => ((now += 1000), (await open()).ok), PATIENTLY);
  });

  it('tells a client of another version so', async () => {
    const reply = fetch(`${(await serve()).url}/v2/pull`, { method: 'POST' });
    expect(await refusalOf(reply)).toBe('404 sync-version-unsupported');
  });
});

describe('running it', () => {
  it('sends heartbeats on a quiet stream, and ends it within an hour and a half', async () => {
    const { setTimer, fire } = createTimers();
    const server = await serve({ platform: { setTimer } });
    let text: string | undefined;
    void (await wire(server).send('POST', 'stream')).text().then((all) => (text = all));
    for (let minute = 0; minute < 90; minute++) {
      await wire(server).pull();
      fire(60_000);
    }
    await vi.waitUntil(() => text, PATIENTLY);
    expect(text!.split('\n').length).toBeGreaterThan(29);
  });

  it.each(['/sync', ''])(
    'can be mounted at "%s", beside routes that it leaves alone',
    async (at) => {
      const entries: LogEntry[] = [];
      const authenticate = staticTokens({ secret: 'home' });
      const sync = await openSyncApp({
        database: ':memory:',
        authenticate,
        log: (e) => entries.push(e),
      });
      onTestFinished(() => sync.close());
      const host = new Hono().route(at, sync.app).get('/own', (context) => context.text('mine'));
      const platform = { fetch: async (url: string, init: RequestInit) => host.request(url, init) };
      const options = { token: 'secret', stream: true, platform };
      const url = `http://sync.invalid${at}/`;
      const [a, b] = [await device({ url }, options), await device({ url }, options)];
      a.note.create({ title: 'private words' });
      await until(b.note.count(), (count) => count === 1);

      expect(await (await host.request('/own')).text()).toBe('mine');
      expect(await refusalOf(platform.fetch(`${at}/v1/pull`, {}))).toBe('401 sync-unauthorized');
      expect(entries).toContainEqual(
        expect.objectContaining({ path: `${at}/v1/push`, status: 200 }),
      );
      expect(JSON.stringify(entries)).not.toMatch(/secret|private words/);
    },
  );

  it('streams from a host that speaks HTTP/2', async () => {
    const sync = await openSyncApp({ database: ':memory:', authenticate: () => 'home' });
    const host = createServer(getRequestListener(sync.app.fetch, { overrideGlobalObjects: false }));
    await once(host.listen(0, '127.0.0.1'), 'listening');
    const client = connect(`http://127.0.0.1:${(host.address() as AddressInfo).port}`);
    onTestFinished(() => (client.destroy(), host.close(), sync.close()));
    const post = (path: string, body?: string) =>
      client
        .request({ ':method': 'POST', ':path': `/v1/${path}`, authorization: 'Bearer home' })
        .end(body ?? '');
    let frames = '';
    post('stream').on('data', (chunk) => (frames += chunk));
    await vi.waitUntil(() => frames, PATIENTLY);
    post('push', JSON.stringify({ changeSets: [creating('news')] })).resume();
    await vi.waitUntil(() => frames.includes('news'), PATIENTLY);
    expect(JSON.parse(frames.split('\n')[1]!).to.seq).toBe(1);
  });

  it('finishes a running request before it closes', async () => {
    let admit = (_account: string) => {};
    let arrive = () => {};
    const arrived = new Promise<void>((resolve) => (arrive = resolve));
    const server = await serve({
      authenticate: () => new Promise((resolve) => ((admit = resolve), arrive())),
    });
    const push = wire(server).push(creating('last'));
    await arrived;
    const closed = server.close();
    admit('home');
    expect((await push).to.seq).toBe(1);
    await closed;
  });

  it.each([
    { authenticate: undefined },
    { database: 'mysql://127.0.0.1/sync' },
    { allowedOrigins: ['*'] },
    { allowedOrigins: 'https://app.example' },
    { limits: { streams: 0 } },
    { limits: { typo: 1 } },
    { limits: null },
    { timeouts: { database: 0 } },
    { log: true },
    { quota: 1000 },
    { quota: {} },
    { collectBlobs: true },
    { collectBlobs: { graceMilliseconds: -1 } },
    { database: undefined },
  ])('refuses the options %o', async (wrong) => {
    await expect(serve(wrong as never)).rejects.toEqual(INVALID);
  });

  it.each([startSyncServer, openSyncApp])('says that $name needs options', async (start) => {
    await expect(start(undefined as never)).rejects.toMatchObject({
      code: 'sync-options-invalid',
      message: expect.stringContaining(`${start.name} needs options`),
    });
  });

  it('names any other argument that is missing', async () => {
    for (const make of [jwtVerifier, staticTokens]) {
      expect(() => make(undefined as never)).toThrow(INVALID);
    }
    expect(() => jwtVerifier({ secret: null as never })).toThrow(INVALID);
    await expect((await serve()).eraseAccount(undefined as never)).rejects.toEqual(INVALID);
  });

  it('names a port that is taken', async () => {
    const { port } = await serve();
    await expect(serve({ port })).rejects.toMatchObject({ code: 'sync-listen-failed' });
  });

  it('runs as a command on loopback, with a health route, JSON logs and a graceful stop', async () => {
    const args = ['--port', '0', '--database', ':memory:'];
    const [server] = await Promise.all([
      runServer(args, { KEELSON_SYNC_TOKEN: 'home' }),
      expect(runServer(args, {})).rejects.toThrow(/Exit 1: .*one way to authenticate/),
    ]);
    onTestFinished(async () => void (await server.end('SIGKILL')));
    expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
    expect(await (await fetch(`${server.url}/health`)).json()).toEqual({
      status: 'ok',
      protocol: 1,
    });
    const stream = await wire(server).send('POST', 'stream');

    expect(await server.end('SIGTERM')).toBe(0);
    expect(JSON.parse(await stream.text()).to).toEqual({ seq: 0, mark: '' });
    const events = server.log.map(({ event }) => event);
    expect(events).toEqual(['listening', 'request', 'stopping', 'stopped']);
  });
});
