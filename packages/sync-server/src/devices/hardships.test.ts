import { memoryStorage } from '@keelson/store';
import { CHANGE_LIMITS } from '@keelson/store/changes';
import { resetSync } from '@keelson/sync';
import { describe, expect, it, vi } from 'vitest';
import { createLine, device, history, PATIENTLY, serve, settle } from '../fixtures/devices.ts';
import { creating, wire } from '../fixtures/wire.ts';

describe('long transfers', () => {
  const body = 'x'.repeat(600_000);

  it('resumes a first sync after a restart', async () => {
    const server = await serve();
    for (const id of 'abcd') await wire(server).push(creating(id, 1, { title: id, body } as never));
    const opening = { storage: memoryStorage() };
    const line = createLine();
    line.meddle = (_path, send) => (line.calls.length < 3 ? send() : Promise.reject(new Error()));
    const cut = await device(server, { opening, line });
    await expect(cut.sync.syncNow()).rejects.toMatchObject({ code: 'sync-offline' });
    expect(cut.titles()).toEqual(['a', 'b', 'c']);
    await cut.sync.stop();
    await cut.store.close();

    // An entry that was not delivered yet moves to the end, and must still arrive with every field.
    await wire(server).push(creating('d', 2, { title: 'e' }));
    const reopened = await device(server, { opening });
    await reopened.sync.syncNow();
    expect(reopened.titles()).toEqual(['a', 'b', 'c', 'e']);
    expect(reopened.note.count({ where: { body } }).value).toBe(4);
    expect(reopened.line.received()).toBeLessThan(1.1 * body.length);
  });

  it('shows nothing of a transaction until a broken transfer has been completed', async () => {
    const server = await serve();
    const [a, b] = [await device(server), await device(server)];
    await settle(a, b);
    const counts = history(b.note.count());
    const [first] = a.store.transaction(() =>
      [...'abcd'].map((title) => a.note.create({ title, body })),
    );

    a.line.meddle = (_path, send) =>
      a.line.count('uploads/') < 2 ? send() : Promise.reject(new Error());
    await expect(a.sync.syncNow()).rejects.toMatchObject({ code: 'sync-offline' });
    await b.sync.syncNow();
    a.line.meddle = (_path, send) => send();
    await a.sync.syncNow();
    expect(a.line.count('uploads/')).toBe(4);
    a.note.update(first!, { title: 'moved behind its transaction' });
    await a.sync.syncNow();

    const pulls = b.line.count('pull');
    b.line.meddle = (_path, send) =>
      b.line.count('pull') < pulls + 3 ? send() : Promise.reject(new Error());
    await expect(b.sync.syncNow()).rejects.toMatchObject({ code: 'sync-offline' });
    b.line.meddle = (_path, send) => send();
    await b.sync.syncNow();
    expect(counts).toEqual([0, 4]);
    expect(b.line.received()).toBeLessThan(4.1 * body.length);
  });

  it('carries the longest value that a store accepts', async () => {
    const server = await serve();
    const [a, b] = [await device(server), await device(server)];
    const longest = '\0é\ud800'.padEnd(CHANGE_LIMITS.valueLength, 'x');
    const id = a.note.create({ title: 'long', body: longest });
    await a.sync.syncNow();
    await b.sync.syncNow();
    expect(b.note.get(id)?.body === longest).toBe(true);
  });

  it("names what is beyond the server's limits, and syncs all else", async () => {
    const server = await serve({ limits: { changeSetBytes: 2000, blobBytes: 10 } });
    const [a, b] = [await device(server), await device(server)];
    await settle(a, b);
    a.store.transaction(() => {
      for (let n = 0; n < 40; n++) a.note.create({ title: `${n}` });
      a.note.create({ id: 'big', title: 'big', body: 'x'.repeat(3000) } as never);
    });
    await vi.waitUntil(() => a.errors.length > 0, PATIENTLY);
    await settle(a, b);
    a.note.create({ title: 'photo', picture: await a.store.blobs.put(new Uint8Array(11)) });
    await vi.waitUntil(() => a.errors.length > 1, PATIENTLY);
    await settle(a, b);
    expect(a.errors).toMatchObject([
      {
        code: 'sync-too-large',
        message: expect.stringMatching(/"body" of note "big".*2000 bytes/),
      },
      { code: 'sync-too-large', message: expect.stringMatching(/blob.*10 bytes/) },
    ]);
    expect(b.titles()).toHaveLength(42);
  });
});

describe('failures', () => {
  it('reports a refused token once for each episode', async () => {
    let valid = false;
    const a = await device(await serve({ authenticate: () => (valid ? 'home' : undefined) }));
    for (const episodes of [1, 2]) {
      valid = false;
      for (let n = 0; n < 3; n++) {
        await expect(a.sync.syncNow()).rejects.toMatchObject({ code: 'sync-unauthorized' });
      }
      expect(a.sync.status.value).toMatchObject({ state: 'error', error: a.errors.at(-1) });
      expect(a.errors).toHaveLength(episodes);
      valid = true;
      await (a.errors.at(-1) as unknown as { retry(): Promise<void> }).retry();
      expect(a.sync.status.value.state).toBe('idle');
    }
  });

  it('asks for a new token when the old one has expired', async () => {
    let valid = 'first';
    const server = await serve({ authenticate: (token) => (token === valid ? 'home' : undefined) });
    const token = vi.fn(async () => valid);
    const a = await device(server, { token });
    await settle(a);
    valid = 'second';
    await settle(a);
    expect(token.mock.calls).toEqual([[{ refresh: false }], [{ refresh: true }]]);
    expect(a.errors).toEqual([]);
  });

  it('names a token function that throws, and asks it again', async () => {
    let token = (): string => {
      throw new Error('Signed out.');
    };
    const a = await device(await serve(), { token: () => token() });
    await expect(a.sync.syncNow()).rejects.toMatchObject({ code: 'sync-token-failed' });
    token = () => 'home';
    await a.sync.syncNow();
    expect(a.errors).toMatchObject([{ message: expect.stringContaining('Signed out.') }]);
  });

  it('refuses another account until it is reset', async () => {
    const server = await serve();
    const [home, work] = [await device(server), await device(server, { token: 'work' })];
    home.note.create({ title: 'private' });
    work.note.create({ title: 'business' });
    await settle(home, work);
    await home.sync.stop();

    const moved = await device(server, { store: home.store, token: 'work' });
    await expect(moved.sync.syncNow()).rejects.toMatchObject({ code: 'sync-account-mismatch' });
    await work.sync.syncNow();
    expect([moved.titles(), work.titles()]).toEqual([['private'], ['business']]);

    await resetSync(home.store);
    await settle(moved, work);
    expect(work.titles()).toEqual(['business', 'private']);
    expect(moved.contents()).toEqual(work.contents());
  });

  it('goes on pushing while replies are malformed, and recovers after', async () => {
    const server = await serve();
    const [a, b] = [await device(server), await device(server)];
    await settle(a, b);
    await wire(server).push(creating('incoming'));
    a.line.meddle = async (path, send) => {
      const response = await send();
      if (path !== 'pull') return response;
      return new Response((await response.text()).replace('"create"', '"explode"'));
    };
    a.note.create({ title: 'outgoing' });
    await expect(a.sync.syncNow()).rejects.toMatchObject({ code: 'sync-bad-reply' });
    await b.sync.syncNow();
    expect([a.titles(), b.titles()]).toEqual([['outgoing'], ['incoming', 'outgoing']]);
    a.line.meddle = (_path, send) => send();
    await a.sync.syncNow();
    expect(a.contents()).toEqual(b.contents());
  });

  it('waits out the rate limit without a failure', async () => {
    let now = 0;
    const server = await serve({ limits: { requestsPerSecond: 1 }, platform: { now: () => now } });
    const a = await device(server);
    await a.sync.syncNow();
    while ((await wire(server).send('POST', 'pull', '{"since":0}')).status !== 429);
    const attempt = a.sync.syncNow();
    await vi.waitUntil(() => a.timers.delays().includes(1000), PATIENTLY);
    now += 1000;
    a.timers.fire(1000);
    await attempt;
    expect(a.errors).toEqual([]);
  });
});

it.each([
  ['passes over connections that Node had kept alive', 752, 'synced'],
  ['is offline when new connections are closed', 0, 'sync-offline'],
])('after a restart of the server, sync %s', async (_, bytesRead, outcome) => {
  const { sync, line } = await device(await serve());
  await sync.syncNow();
  const cause = { code: 'UND_ERR_SOCKET', socket: { bytesRead } };
  let closed = 4;
  line.meddle = (_path, send) =>
    closed-- > 0 ? Promise.reject(new TypeError('fetch failed', { cause })) : send();
  const ended = sync.syncNow().then(
    () => 'synced',
    ({ code }) => code,
  );
  expect(await ended).toBe(outcome);
});
