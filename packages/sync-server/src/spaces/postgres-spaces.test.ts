import pg from 'pg';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { accessContract } from '../fixtures/access-contract.ts';
import { createTimers, serve } from '../fixtures/devices.ts';
import { eventsContract, inTeam, TEAM } from '../fixtures/events-contract.ts';
import { membershipContract } from '../fixtures/membership-contract.ts';
import { query, startPostgres, type Postgres } from '../fixtures/postgres.ts';
import { runServer } from '../fixtures/server-process.ts';
import { eventually, person, startTeam } from '../fixtures/team.ts';
import { DROP_SPACES, upgradeContract } from '../fixtures/upgrade-contract.ts';
import { creating, idsIn } from '../fixtures/wire.ts';

let postgres: Postgres;
beforeAll(async () => void (postgres = await startPostgres()));
afterAll(() => postgres.stop());

const backEnd = { create: () => postgres.createDatabase(), query, isShared: true };

accessContract(backEnd);
membershipContract(backEnd);
eventsContract(backEnd);
upgradeContract(backEnd);

it('tells a role that may only read and write what to do until an older database has spaces', async () => {
  const database = await postgres.createDatabase();
  await (await serve({ database })).close();
  const grant = 'GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO app';
  await query(database, [...DROP_SPACES, 'CREATE ROLE app LOGIN', grant].join('; '));
  const start = () => serve({ database: database.replace('keelson@', 'app@') });
  const refusal = {
    code: 'sync-database-unavailable',
    message: expect.stringMatching(/a role that may create tables.*grant this role/),
  };
  await expect(start()).rejects.toMatchObject(refusal);
  await serve({ database });
  await expect(start()).rejects.toMatchObject(refusal);

  await query(database, grant);
  const server = await start();
  const ada = person(server, 'ada');
  const { id } = await ada.call('create', { name: 'Team' });
  await server.spaces.join((await server.spaces.invite(id, { role: 'reader' })).code, 'bo');
  await ada.push(id, creating('a'));
  expect(idsIn(await person(server, 'bo').pull(id))).toEqual(['a']);
  await ada.call(`${id}/delete`);
});

it('shows a new process who is present, and forgets the devices of one that is killed', async () => {
  const database = await postgres.createDatabase();
  const env = { KEELSON_SYNC_TOKEN: 'default', KEELSON_SYNC_DATABASE: database };
  const doomed = await runServer(['--port', '0'], env);
  onTestFinished(async () => void (await doomed.end('SIGKILL')));
  const { id: space } = await person(doomed, 'default').call('create', { name: 'Team' });
  const presence = [{ space, peer: 'a', state: 1 }];
  await person(doomed, 'default').listen({ logs: [space], presence });

  const timers = createTimers();
  const late = await serve({ database, platform: { setTimer: timers.setTimer } });
  const watcher = await person(late, 'default').listen({ logs: [space] });
  await eventually(() => expect(watcher.present()).toEqual({ 'default/a': 1 }));
  await doomed.end('SIGKILL');
  await eventually(() => {
    timers.fire(1000);
    expect(watcher.present()).toEqual({});
  });
});

it('keeps presence from a server that has its tables in another schema of the database', async () => {
  const database = await postgres.createDatabase();
  await query(database, 'CREATE SCHEMA staging');
  const staging = `${database}?options=${encodeURIComponent('-c search_path=staging')}`;
  const other = await startTeam({ ...backEnd, create: async () => database, isShared: false });
  const { owner, writer } = await startTeam({ ...backEnd, create: async () => staging });
  const [outsider, watcher] = [await other.owner.listen(TEAM), await writer.listen(TEAM)];
  await owner.listen({ ...TEAM, presence: [inTeam('a', 'secret')] });
  await eventually(() => expect(watcher.present()).toEqual({ 'owner/a': 'secret' }));

  // Notifications keep their order, so this commit comes after that presence.
  await person(await serve({ database }), 'owner').push('team', creating('later'));
  await eventually(() => expect(JSON.stringify(outsider.events)).toContain('later'));
  expect(outsider.present()).toEqual({});
});

it('makes up for the removal and the presence that it missed while its listener was cut', async () => {
  const { near, owner, writer, reader, query } = await startTeam(backEnd);
  const source = await owner.listen({ ...TEAM, presence: [inTeam('a', 1), inTeam('b', 1)] });
  const [watcher, removed] = [await reader.listen(TEAM), await writer.listen(TEAM)];
  await eventually(() => expect(watcher.present()).toEqual({ 'owner/a': 1, 'owner/b': 1 }));

  await query(`SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity
    WHERE datname = current_database() AND query LIKE 'LISTEN%'`);
  await Promise.all([source.show([inTeam('a', 2)]), near.spaces.remove('team', 'writer')]);
  await eventually(() => expect(watcher.present()).toEqual({ 'owner/a': 2 }));
  await eventually(() => expect(removed.all('lost')).toHaveLength(1));
  await eventually(() => expect(watcher.all('roll-call')).toHaveLength(1));
});

// Under a rule, a push also reads its sender's past refusals, in the same round trip as its records.
it.each([
  ['no rule', undefined, 7],
  ['a rule', () => undefined, 8],
])(
  'takes one statement more for a push to a space, and none more for its streams, with %s',
  async (_rule, validate, statements) => {
    const platform = { setTimer: createTimers().setTimer };
    const { near, far, owner, writer, reader } = await startTeam(backEnd, { platform, validate });
    const logs = [null, 'team'];
    const streams = await Promise.all(
      [owner, writer, reader, person(far, 'owner')].map((who) => who.listen({ logs })),
    );
    const spy = vi.spyOn(pg.Client.prototype, 'query');
    onTestFinished(() => spy.mockRestore());
    async function statementsOf(path: string, id: string) {
      spy.mockClear();
      await person(near, 'owner').post(path, { changeSets: [creating(id)], takesBack: true });
      await eventually(() => expect(JSON.stringify(streams[3]!.events)).toContain(id));
      return spy.mock.calls.length;
    }
    expect(await statementsOf('push', 'private')).toBe(statements);
    expect(await statementsOf('spaces/team/push', 'shared')).toBe(statements + 1);
  },
);
