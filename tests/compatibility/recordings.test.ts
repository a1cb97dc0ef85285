// What earlier versions stored and sent. A failure here means that users would lose data: mend the
// code, and never the recording.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { memoryHistory, openScene } from '@keelson/navigation';
import { memoryController, openStore, sqliteController, type StoreOptions } from '@keelson/store';
import { fileStorage } from '@keelson/store/node';
import { startSync, type SyncPlatform } from '@keelson/sync';
import { openSyncApp, type SyncApp } from '@keelson/sync-server';
import { describe, expect, onTestFinished, test } from 'vitest';
import { copyOf } from './fixtures/copies.ts';
import {
  CONTENTS,
  CONTENTS_WITH_UNSENT,
  contentsOf,
  schema,
  type Library,
} from './fixtures/library.ts';
import {
  authenticate,
  fromBody,
  recordings,
  toBody,
  type Body,
  type Call,
} from './fixtures/recordings.ts';
import { main, VIEW, viewOf } from './fixtures/window.ts';

/** Opens a store that must not report anything, such as damage that it has worked around. */
async function open(options: Partial<StoreOptions<typeof schema>> = {}) {
  const errors: unknown[] = [];
  const store = await openStore({ ...options, schema, onError: (error) => errors.push(error) });
  onTestFinished(async () => {
    await store.close();
    expect(errors).toEqual([]);
  });
  return store;
}

async function serve(database: string) {
  const server = await openSyncApp({ database, authenticate });
  onTestFinished(server.close);
  return server;
}

const fetchOf = (server: SyncApp) => async (url: string, init: RequestInit) =>
  server.app.request(url, init);

async function sync(store: Library, fetch: SyncPlatform['fetch']) {
  const options = { url: 'http://127.0.0.1', token: 'token', stream: false, platform: { fetch } };
  await startSync(store, options).syncNow();
  return store;
}

/** A body as data. Marks are drawn by chance, so each server has its own. */
const meaningOf = (body: Body) =>
  'text' in body && body.text.startsWith('{')
    ? JSON.parse(body.text, (name, value) => (name === 'mark' ? typeof value : value))
    : body;

describe.each(recordings())('as recorded by $name', ({ path, json }) => {
  test.each([
    ['SQLite', sqliteController],
    ['memory', memoryController],
  ])('a stored library opens on %s, and lasts through a compaction', async (_name, controller) => {
    const folder = copyOf(path('library'));
    const reopen = () => open({ storage: fileStorage(folder), controller: controller() });
    const store = await reopen();
    expect(await contentsOf(store)).toEqual(CONTENTS_WITH_UNSENT);
    await store.compact();
    await store.close();
    expect(await contentsOf(await reopen())).toEqual(CONTENTS_WITH_UNSENT);
  });

  test('a stored library opens from its snapshot when its image is gone', async () => {
    const folder = copyOf(path('library'));
    rmSync(join(folder, 'image'));
    expect(await contentsOf(await open({ storage: fileStorage(folder) }))).toEqual(
      CONTENTS_WITH_UNSENT,
    );
  });

  test('a backup restores, and loses to a later edit', async () => {
    const store = await open();
    await store.restore(readFileSync(path('backup')));
    expect(await contentsOf(store)).toEqual(CONTENTS);
    const { tag } = store.entities;
    tag.update(tag.ids().value, { name: 'Edited' });
    await store.restore(readFileSync(path('backup')));
    expect(tag.list().map(({ name }) => name)).toEqual(['Edited', 'Edited']);
  });

  test('a saved scene opens, and so does a link to it', () => {
    const { encoded, link } = json('scene.json');
    expect(viewOf(openScene(main, { from: encoded }))).toEqual(VIEW);
    const { search, kinds } = openScene(main, { history: memoryHistory(link) }).state.value;
    expect([search, kinds]).toEqual([VIEW.state.search, VIEW.state.kinds]);
  });

  test("a server's database serves a new device", async () => {
    const server = await serve(copyOf(path('server')));
    expect(await contentsOf(await sync(await open(), fetchOf(server)))).toEqual(CONTENTS);
  });

  test('a device goes on from where it had synced, and sends only what was unsent', async () => {
    const server = await serve(copyOf(path('server')));
    const pushes: string[] = [];
    await sync(await open({ storage: fileStorage(copyOf(path('library'))) }), async (url, init) => {
      if (url.endsWith('/push')) pushes.push(await new Response(init.body).text());
      return fetchOf(server)(url, init);
    });
    expect(pushes).toEqual([expect.stringContaining('Unsent')]);
    expect(pushes[0]).not.toContain('Part 10');
    expect(await contentsOf(await sync(await open(), fetchOf(server)))).toEqual(
      CONTENTS_WITH_UNSENT,
    );
  });

  test("the server answers an earlier client's requests as they were answered then", async () => {
    const server = await serve(':memory:');
    const marks = new Map<string, string>();
    for (const { request, reply } of json('exchange.json') as Call[]) {
      const headers = { ...request.headers };
      const [seq] = headers['keelson-seen']?.split('.') ?? [];
      if (seq) headers['keelson-seen'] = `${seq}.${marks.get(seq)}`;
      const { method, body } = request;
      const response = await server.app.request(request.path, {
        method,
        headers,
        body: fromBody(body),
      });
      const answer = toBody(await response.arrayBuffer());
      expect(response.status, request.path).toBe(reply.status);
      expect(meaningOf(answer), request.path).toMatchObject(meaningOf(reply.body));
      if (!('text' in answer) || answer.text === '') continue;
      const { head, to = head } = JSON.parse(answer.text);
      if (to) marks.set(String(to.seq), to.mark);
    }
    expect(await contentsOf(await sync(await open(), fetchOf(server)))).toEqual(CONTENTS);
  });

  test('the client asks an earlier server what it was asked then, and reads its replies', async () => {
    const calls = (json('exchange.json') as Call[]).filter(({ device }) => device === 'reader');
    const store = await sync(await open(), async (url, init) => {
      const asked = JSON.stringify(meaningOf(toBody(await new Response(init.body).arrayBuffer())));
      const call = calls.find(
        ({ request }) =>
          request.method === init.method &&
          url.endsWith(request.path) &&
          JSON.stringify(meaningOf(request.body)) === asked,
      );
      if (!call) throw new Error(`The recorded server was never asked ${url} with ${asked}.`);
      return new Response(fromBody(call.reply.body), { status: call.reply.status });
    });
    expect(await contentsOf(store)).toEqual(CONTENTS);
  });
});
