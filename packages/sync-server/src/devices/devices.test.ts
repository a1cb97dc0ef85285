import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { createBinding } from '@keelson/live';
import { defineSchema, entity, field, memoryController, openStore } from '@keelson/store';
import { fileStorage } from '@keelson/store/node';
import { resetSync, startSync } from '@keelson/sync';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import {
  createLine,
  device,
  openNotes,
  PATIENTLY,
  scratchDirectory,
  serve,
  settle,
  until,
} from '../fixtures/devices.ts';
import { fromSource } from '../fixtures/server-process.ts';
import { creating, wire } from '../fixtures/wire.ts';

const YEAR = 365 * 24 * 60 * 60 * 1000;

describe('turning sync on', () => {
  it('sends what a store already holds, and then each change by itself', async () => {
    const server = await serve();
    const store = await openNotes();
    const id = store.entities.note.create({ title: 'from before' });
    const a = await device(server, { store, stream: true });
    const b = await device(server, { stream: true });
    await until(b.note.one(id), (note) => note?.title === 'from before');
    await Promise.all([a, b].map(({ sync }) => until(sync.status, (status) => status.connected)));
    await settle(a, b);

    const before = a.line.calls.length;
    b.note.update(id, { title: 'edited' });
    await until(a.note.one(id), (note) => note?.title === 'edited');
    expect(a.line.calls).toHaveLength(before);
    expect(await until(b.sync.status, ({ state }) => state === 'idle')).toEqual({
      state: 'idle',
      pending: 0,
      connected: true,
      leader: true,
      lastSyncedAt: expect.any(Date),
    });
  });

  it('polls when it has no stream', async () => {
    const server = await serve();
    const a = await device(server, { pollInterval: 1234 });
    await vi.waitUntil(() => a.timers.delays().includes(1234), PATIENTLY);
    await wire(server).push(creating('news'));
    a.timers.fire(1234);
    await until(a.note.count(), (count) => count === 1);
    expect(a.line.count('stream')).toBe(0);
  });

  it('still fetches blobs when the sync that it replaces is stopped after it', async () => {
    const server = await serve();
    const [writer, old] = [await device(server), await device(server)];
    const picture = await writer.store.blobs.put(Uint8Array.of(7));
    writer.note.create({ title: 'photo', picture });
    await settle(writer, old);
    const next = await device(server, { store: old.store });
    await old.sync.stop();
    await until(next.sync.status, ({ leader }) => leader);
    expect((await next.store.blobs.get(picture))?.size).toBe(1);
    expect(await next.store.blobs.get({ ...picture, hash: '0'.repeat(64) })).toBeUndefined();
  });

  it('leaves nothing that keeps Node alive, even when stopped amid a back-off', async () => {
    const program = fileURLToPath(new URL('../fixtures/short-program.ts', import.meta.url));
    const { stdout } = await promisify(execFile)(process.execPath, fromSource(program));
    expect(JSON.parse(stdout)).toEqual({ titles: ['hello'], timers: 0 });
  });

  it('stops with its store, and says so', async () => {
    const a = await device(await serve(), { stream: true });
    await until(a.sync.status, ({ connected }) => connected);
    a.note.create({ title: 'last word' });
    await a.store.close();
    await expect(a.sync.syncNow()).rejects.toMatchObject({ code: 'sync-stopped' });
    await a.sync.stop();
    expect(a.timers.delays()).toEqual([]);
    expect(a.errors).toEqual([]);
  });

  it.each([
    { url: 'sync.example' },
    { url: 'ws://127.0.0.1' },
    { url: 'http://user:secret@127.0.0.1' },
    { token: undefined },
    { pollInterval: NaN },
    { onError: {} },
    { url: undefined },
    { platform: { fetch: 'yes' } },
    { platform: { online: true } },
  ])('refuses the options %o', async (wrong) => {
    const [store, { url }] = [await openNotes(), await serve()];
    expect(() => startSync(store, { url, token: 'home', ...wrong } as never)).toThrow(
      expect.objectContaining({ code: 'sync-options-invalid' }),
    );
  });

  it('names a store or options that are left out', async () => {
    const start = startSync as (...args: unknown[]) => unknown;
    const store = await openNotes();
    expect(() => start()).toThrow(expect.objectContaining({ code: 'store-invalid' }));
    expect(() => start(store)).toThrow(expect.objectContaining({ code: 'sync-options-invalid' }));
    await expect(resetSync(undefined as never)).rejects.toMatchObject({ code: 'store-invalid' });
  });

  it('keeps the standard for a member of the platform that is undefined', async () => {
    const { sync } = await device(await serve(), { platform: { fetch: undefined } });
    await expect(sync.syncNow()).resolves.toBeUndefined();
  });
});

describe('conflicts', () => {
  it('merges offline edits by field, and lets no edit revive a deleted record', async () => {
    const server = await serve();
    let time = Date.now();
    const opening = { platform: { now: () => time++ } };
    const [a, b] = [await device(server, { opening }), await device(server, { opening })];
    const [kept, gone] = [a.note.create({ title: 'kept' }), a.note.create({ title: 'gone' })];
    await settle(a, b);

    a.line.down = b.line.down = true;
    a.note.update(kept, { title: 'earlier', body: 'from a' });
    a.note.delete(gone);
    time += YEAR;
    b.note.update([kept, gone], { title: 'later' });
    a.line.down = b.line.down = false;
    await settle(b, a);
    expect(a.note.list()).toMatchObject([{ title: 'later', body: 'from a' }]);
    expect(b.contents()).toEqual(a.contents());
  });

  it('lets the edit made after seeing another win, though a clock was a year ahead', async () => {
    const server = await serve();
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + YEAR });
    onTestFinished(() => void vi.useRealTimers());
    const a = await device(server);
    const id = a.note.create({ title: 'from the future' });
    await a.sync.syncNow();
    vi.useRealTimers();

    const b = await device(server);
    for (const [writer, title] of [
      [b, 'second'],
      [a, 'third'],
      [b, 'fourth'],
    ] as const) {
      await writer.sync.syncNow();
      writer.note.update(id, { title });
      await settle(a, b);
      expect([a.titles(), b.titles()]).toEqual([[title], [title]]);
    }
  });

  it('lets a device on an older schema pass on what it does not understand', async () => {
    const [first, second] = [await serve(), await serve()];
    const current = await device(first);
    const id = current.note.create({ title: 'one', body: 'unknown to the old app' });
    current.note.link(id, 'tags', current.tag.create({ name: 'unknown too' }));
    await current.sync.syncNow();

    const schema = defineSchema({
      version: 1,
      entities: { note: entity({ title: field.text() }) },
    });
    const store = await openStore({ schema, controller: memoryController() });
    const old = await device(first, { store: store as never });
    await old.sync.syncNow();
    old.note.update(id, { title: 'two' });
    await settle(old, current);
    old.line.target = second.url;
    const fresh = await device(second);
    await settle(old, fresh);
    await store.close();
    expect(fresh.note.get(id)).toMatchObject({ title: 'two', body: 'unknown to the old app' });
    expect(fresh.contents()).toEqual(current.contents());
  });
});

describe('being offline', () => {
  it('keeps the outbox through a restart and a compaction', async () => {
    const server = await serve();
    const directory = await scratchDirectory();
    const a = await device(server, { opening: { storage: fileStorage(directory) } });
    a.note.create({ title: 'sent', body: 'x'.repeat(5000) });
    await a.sync.syncNow();
    a.line.down = true;
    a.note.create({ title: 'one' });
    a.note.create({ title: 'two' });
    await expect(a.sync.syncNow()).rejects.toMatchObject({ code: 'sync-offline' });
    expect(a.sync.status.value).toMatchObject({ state: 'offline', pending: 2 });
    await a.store.compact();
    await a.store.close();

    const reopened = await device(server, { opening: { storage: fileStorage(directory) } });
    const b = await device(server);
    await settle(reopened, b);
    expect(b.titles()).toEqual(['one', 'sent', 'two']);
    expect(Math.max(...reopened.line.calls.map(({ sent }) => sent))).toBeLessThan(5000);
    expect(a.errors).toEqual([]);
  });

  it('waits longer after each failure, and not at all on focus', async () => {
    const line = createLine();
    line.down = true;
    let focus = () => {};
    const watchFocus = (callback: () => void) => ((focus = callback), () => {});
    const a = await device(await serve(), { line, platform: { random: () => 0, watchFocus } });
    const waits: number[] = [];
    while (waits.length < 8) {
      waits.push(await vi.waitUntil(() => a.timers.delays().find((ms) => ms < 2e4), PATIENTLY));
      if (waits.length < 8) a.timers.fire(15_000);
    }
    expect(waits).toEqual([200, 400, 800, 1600, 3200, 6400, 7500, 7500]);
    line.down = false;
    focus();
    await until(a.sync.status, ({ state }) => state === 'idle');
  });

  it('pauses while the network is gone, and goes on when it returns', async () => {
    const server = await serve();
    const online = createBinding(true);
    const a = await device(server, { stream: true, platform: { online } });
    await until(a.sync.status, ({ connected, state }) => connected && state === 'idle');
    online.set(false);
    const calls = a.line.calls.length;
    a.note.create({ title: 'waiting' });
    await wire(server).push(creating('missed'));
    await until(a.sync.status, ({ pending, connected }) => pending === 1 && !connected);
    expect(a.sync.status.value.state).toBe('offline');
    expect(a.line.calls).toHaveLength(calls);

    online.set(true);
    await until(a.sync.status, ({ state, connected }) => state === 'idle' && connected);
    expect(a.titles()).toEqual(['missed', 'waiting']);
    expect(JSON.stringify(await wire(server).pull())).toContain('waiting');
  });

  it('gives up on a request that is never answered', async () => {
    const a = await device(await serve());
    await a.sync.syncNow();
    a.line.meddle = () => new Promise(() => {});
    let failure: unknown;
    a.sync.syncNow().catch((error) => (failure = error));
    await vi.waitUntil(() => (a.timers.fire(Infinity), failure), PATIENTLY);
    expect(failure).toMatchObject({
      code: 'sync-offline',
      message: expect.stringMatching('in time'),
    });
  });

  it('reconnects to a server that came back wiped, and fills it with no write of its own', async () => {
    const first = await serve();
    const a = await device(first, { stream: true });
    a.note.create({ title: 'kept' });
    await until(a.sync.status, ({ state, connected }) => state === 'idle' && connected);
    await a.sync.syncNow();
    await first.close();
    await until(a.sync.status, ({ state }) => state === 'offline');

    const second = await serve();
    a.line.target = second.url;
    const b = await device(second, { stream: true });
    await vi.waitUntil(() => {
      a.timers.fire(15_000);
      return b.titles().length === 1 && a.sync.status.value.connected;
    }, PATIENTLY);
    expect(a.errors).toEqual([]);
  });
});

describe('a server that loses its data while a stream is open', () => {
  it('is filled again by an idle device', async () => {
    const server = await serve();
    const a = await device(server, { stream: true });
    a.note.create({ title: 'kept' });
    await a.sync.syncNow();
    await until(a.sync.status, ({ connected }) => connected);
    await server.eraseAccount('home');
    const b = await device(server, { stream: true });
    await until(b.note.count(), (count) => count === 1);
    expect(a.line.count('stream')).toBe(1);
  });
});
