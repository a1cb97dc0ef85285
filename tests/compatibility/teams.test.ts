// What earlier versions stored for a team. Mend the code, and never the recording.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { memoryController, openStore, sqliteController, toId } from '@keelson/store';
import { fileStorage } from '@keelson/store/node';
import { refusedWrites } from '@keelson/sync';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { copyOf } from './fixtures/copies.ts';
import { fromBody, recordings } from './fixtures/recordings.ts';
import {
  CARDS,
  CARDS_WITH_UNSENT,
  cardsOf,
  connectAs,
  openServer,
  REASON,
  schema,
  type TeamNotes,
} from './fixtures/team.ts';

const withTeams = recordings().filter(({ path }) => existsSync(path('team')));

async function open(options = {}) {
  const errors: unknown[] = [];
  const store = await openStore({ ...options, schema, onError: (error) => errors.push(error) });
  onTestFinished(async () => {
    await store.close();
    expect(errors).toEqual([]);
  });
  return store;
}

describe.each(withTeams)('a team, as recorded by $name', ({ path, json }) => {
  const notes: TeamNotes = json('team/notes.json');

  async function serve() {
    // The invite was open then.
    vi.setSystemTime(notes.at + 1000);
    onTestFinished(() => void vi.useRealTimers());
    const server = await openServer(copyOf(path('team/server')));
    onTestFinished(server.close);
    return server;
  }

  test.each([
    ['SQLite', sqliteController],
    ['memory', memoryController],
  ])('a member’s storage opens on %s, with the write that was refused', async (_, controller) => {
    const folder = copyOf(path('team/library'));
    rmSync(join(folder, 'image'), { force: true });
    const store = await open({ storage: fileStorage(folder), controller: controller() });
    expect(cardsOf(store)).toEqual(CARDS_WITH_UNSENT);
    expect(await refusedWrites(store)).toMatchObject([
      { reason: REASON, records: [{ id: 'refused' }] },
    ]);
  });

  test('a backup restores, and its text goes on merging', async () => {
    const [one, other] = [await open(), await open()];
    for (const store of [one, other]) await store.restore(readFileSync(path('team/backup')));
    expect(cardsOf(one)).toEqual(CARDS);
    const id = toId('card', 'first');
    one.entities.card.update(id, { body: 'Ann: Buy oat milk 🥛 and bread' });
    other.entities.card.update(id, { body: 'Ann: Buy milk 🥛 and rye bread' });
    await one.restore(await other.backup());
    expect(one.entities.card.get(id)?.body).toBe('Ann: Buy oat milk 🥛 and rye bread');
  });

  test('a member goes on syncing, and a newcomer joins with the old invite', async () => {
    const server = await serve();
    const [bob, eve] = [connectAs(server, 'bob'), connectAs(server, 'eve')];
    const own = await open({ storage: fileStorage(copyOf(path('team/library'))) });
    await bob.sync(own, { space: 'team' }).syncNow();
    expect(await eve.spaces.join(notes.code)).toEqual({ id: 'team', name: 'Team', role: 'reader' });
    const fresh = await open();
    await eve.sync(fresh, { space: 'team' }).syncNow();
    expect(cardsOf(fresh)).toEqual(CARDS_WITH_UNSENT);
    await Promise.all([bob.close(), eve.close()]);
  });

  test('the server answers as it did then', async () => {
    const server = await serve();
    for (const { request, reply } of notes.calls) {
      const response = await server.app.request(request.path, {
        ...request,
        body: fromBody(request.body),
      });
      expect([response.status, await response.json()], request.path).toMatchObject([
        200,
        await new Response(fromBody(reply.body)).json(),
      ]);
    }
  });
});
