import { createBinding } from '@keelson/live';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { device, PATIENTLY, serve, settle, until } from '../fixtures/devices.ts';
import { startGateway, type Intercept } from '../fixtures/gateway.ts';
import { creating, wire } from '../fixtures/wire.ts';

const PAGE = '<!doctype html><title>Not the sync server</title>';
const HTML = { 'content-type': 'text/html' };
const passing: Intercept = (_asked, _reply, pass) => pass();

/** A device that has synced once through a gateway. */
async function behindGateway(options: Parameters<typeof device>[1] = {}) {
  const server = await serve();
  const gateway = await startGateway(server);
  onTestFinished(gateway.close);
  const platform = { random: () => 0, ...options.platform };
  const a = await device(gateway, {
    pollInterval: 1e9,
    ...options,
    platform: { fetch, ...platform },
  });
  await settle(a);
  return { ...a, server, gateway };
}

/** Checks how a failure shows, and that a write gets through once it has passed. */
async function expectFailure(intercept: Intercept, code: string) {
  const { gateway, server, note, sync, errors } = await behindGateway();
  gateway.intercept = intercept;
  note.create({ title: 'kept' });
  await expect(sync.syncNow()).rejects.toMatchObject({ code });
  const isOffline = code === 'sync-offline';
  expect(sync.status.value).toMatchObject({ state: isOffline ? 'offline' : 'error', pending: 1 });
  expect(errors).toMatchObject(isOffline ? [] : [{ code }]);
  gateway.intercept = passing;
  await sync.syncNow();
  expect(JSON.stringify(await wire(server).pull())).toContain('kept');
}

describe("a proxy's own reply", () => {
  it.each([
    ...[408, 421, 425, 502, 503, 504, 522].map((status) => [status, 'sync-offline'] as const),
    [401, 'sync-unauthorized'],
    ...[200, 204, 302, 400, 403, 404, 405, 413, 500, 501, 511].map(
      (status) => [status, 'sync-bad-reply'] as const,
    ),
  ])('with status %i is %s', (status, code) =>
    expectFailure((_asked, reply) => reply.writeHead(status, HTML).end(PAGE), code),
  );

  it.each([
    [200, 'sync-offline'],
    [401, 'sync-unauthorized'],
    [409, 'sync-offline'],
  ])('with status %i, cut off as if it were whole, is %s', (status, code) =>
    expectFailure((_asked, reply) => reply.writeHead(status).end('{"error":{"co'), code),
  );

  it('is being offline when the connection breaks amid it', () =>
    expectFailure(
      (_asked, reply) => reply.writeHead(200).write('{"acc', () => reply.destroy()),
      'sync-offline',
    ));

  it('names the network when that wants a sign-in of its own', async () => {
    const a = await device(await serve());
    a.line.meddle = async () => new Response(PAGE, { status: 407 });
    await expect(a.sync.syncNow()).rejects.toMatchObject({
      code: 'sync-bad-reply',
      message: expect.stringContaining('sign-in of its own'),
    });
  });

  it.each([408, 421, 425])('with status %i is followed by one repeat at once', async (status) => {
    const { gateway, sync } = await behindGateway();
    gateway.intercept = (_asked, reply) => {
      gateway.intercept = passing;
      reply.writeHead(status).end();
    };
    await expect(sync.syncNow()).resolves.toBeUndefined();
  });

  it('is not taken for a blob, nor for the lack of one', async () => {
    const { gateway, store } = await behindGateway();
    for (const status of [200, 404]) {
      gateway.intercept = (_asked, reply) => reply.writeHead(status, HTML).end(PAGE);
      const read = store.blobs.get({ hash: '0'.repeat(64), size: 1, type: '' });
      await expect(read).rejects.toMatchObject({ code: 'sync-bad-reply' });
    }
  });

  it('that a request is too large makes the parts smaller, and the transaction stays whole', async () => {
    const { gateway, server, store, note, sync, errors } = await behindGateway();
    gateway.intercept = (asked, reply, pass) => {
      if (Number(asked.headers['content-length'] ?? 0) <= 100_000) pass();
      else asked.resume().on('end', () => reply.writeHead(413, HTML).end(PAGE));
    };
    const body = 'x'.repeat(450_000);
    store.transaction(() => ['a', 'b'].map((title) => note.create({ title, body })));
    await sync.syncNow();
    const other = await device(server);
    await other.sync.syncNow();
    expect(other.note.count({ where: { body } }).value).toBe(2);
    expect([(await wire(server).pull()).head.seq, errors]).toEqual([1, []]);
  });
});

describe('a redirect', () => {
  it('to a sign-in page is a bad reply', () =>
    expectFailure((asked, reply) => {
      if (asked.url === '/portal') reply.writeHead(200, HTML).end(PAGE);
      else reply.writeHead(302, { location: '/portal' }).end();
    }, 'sync-bad-reply'));

  it('to another origin, which loses the token, does not ask the user to sign in', async () => {
    const { url } = await serve();
    await expectFailure(
      (asked, reply) => reply.writeHead(301, { location: url + asked.url }).end(),
      'sync-bad-reply',
    );
  });
});

describe('Retry-After', () => {
  const date = 'Mon, 01 Jan 2035 00:00:00 GMT';
  it.each([
    [503, '120', 'sync-offline', 120_200],
    [503, 'Mon, 01 Jan 2035 00:01:00 GMT', 'sync-offline', 60_200],
    [503, 'Sun, 31 Dec 2034 00:00:00 GMT', 'sync-offline', 200],
    [503, 'soon', 'sync-offline', 200],
    [503, '86400', 'sync-offline', 300_200],
    [429, '30', 'sync-rate-limited', 30_200],
    [429, 'Mon, 01 Jan 2035 00:01:00 GMT', 'sync-rate-limited', 60_200],
  ])('with status %i and "%s" is %s, and waits %i ms', async (status, wait, code, delay) => {
    const { gateway, sync, timers } = await behindGateway();
    gateway.intercept = (_asked, reply) =>
      reply.writeHead(status, { date, 'retry-after': wait }).end();
    await expect(sync.syncNow()).rejects.toMatchObject({ code });
    expect(timers.delays()).toContain(delay);
  });

  it('of a few seconds is waited out, until the limit has held for ten', async () => {
    const { gateway, sync, timers, errors } = await behindGateway();
    gateway.intercept = (_asked, reply) => reply.writeHead(429, { 'retry-after': '4' }).end();
    const failure = sync.syncNow().catch((error) => error);
    for (let waits = 0; waits < 2; waits++) {
      await vi.waitUntil(() => timers.delays().includes(4000), PATIENTLY);
      expect(errors).toEqual([]);
      timers.fire(4000);
    }
    expect(await failure).toMatchObject({ code: 'sync-rate-limited' });
  });
});

describe('a token function that fails', () => {
  const coded = (code: string) => Object.assign(new Error('Failed.'), { code });
  it.each([
    [new TypeError('fetch failed'), 'sync-offline'],
    [new TypeError('Failed to fetch'), 'sync-offline'],
    [new TypeError('NetworkError when attempting to fetch resource.'), 'sync-offline'],
    [new TypeError('Load failed'), 'sync-offline'],
    [new TypeError('Network request failed'), 'sync-offline'],
    [new DOMException('The operation timed out.', 'TimeoutError'), 'sync-offline'],
    [new Error('No refresh.', { cause: coded('ENOTFOUND') }), 'sync-offline'],
    [coded('auth/network-request-failed'), 'sync-offline'],
    [coded('invalid_grant'), 'sync-token-failed'],
    [new Error('Failed to fetch the session: 403'), 'sync-token-failed'],
    [new TypeError("Cannot read properties of null (reading 'network')"), 'sync-token-failed'],
  ])('with %s is %s', async (error, code) => {
    const a = await device(await serve(), { token: () => Promise.reject(error) });
    await expect(a.sync.syncNow()).rejects.toMatchObject({ code, cause: error });
  });

  it('in any way is being offline while the device is', async () => {
    const token = () => Promise.reject(new Error('No session.'));
    const a = await device(await serve(), { token, platform: { online: createBinding(false) } });
    await expect(a.sync.syncNow()).rejects.toMatchObject({ code: 'sync-offline' });
    expect(a.errors).toEqual([]);
  });
});

describe('a full account', () => {
  it.each(['push', 'blobs/'])(
    'that refuses a %s is reported once, still pulls, and gets everything when there is room',
    async (refused) => {
      const { gateway, server, store, note, sync, timers, errors } = await behindGateway({
        stream: true,
      });
      await until(sync.status, ({ connected }) => connected);
      const error = { code: 'sync-quota-exceeded', message: 'The account is full.' };
      gateway.intercept = (asked, reply, pass) => {
        if (!asked.url!.includes(refused) || asked.url!.endsWith('missing')) pass();
        else reply.writeHead(507).end(JSON.stringify({ error }));
      };
      const picture = await store.blobs.put(Uint8Array.of(1, 2, 3));
      note.create({ title: 'first', picture });
      note.create({ title: 'second' });
      for (let n = 0; n < 3; n++) await expect(sync.syncNow()).rejects.toMatchObject(error);

      // No timer fires, so it does not wait for a retry.
      await wire(server).push(creating('incoming'));
      await until(note.count(), (count) => count === 3);
      expect(sync.status.value).toMatchObject({ state: 'error', pending: 2 });

      gateway.intercept = passing;
      await vi.waitUntil(
        () => (timers.fire(15_000), sync.status.value.state === 'idle'),
        PATIENTLY,
      );
      const other = await device(server);
      await other.sync.syncNow();
      expect(other.titles()).toEqual(['first', 'incoming', 'second']);
      expect((await other.store.blobs.get(picture))?.size).toBe(3);
      expect(errors).toMatchObject([error]);
    },
  );
});
