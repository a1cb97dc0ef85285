import pg from 'pg';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { backEndContract } from '../fixtures/back-end-contract.ts';
import { createTimers, device, PATIENTLY, serve, settle, until } from '../fixtures/devices.ts';
import { killUnderLoad } from '../fixtures/kill-under-load.ts';
import { query, startPostgres, type Postgres } from '../fixtures/postgres.ts';
import { ledgerContract } from '../fixtures/ledger-contract.ts';
import { runServer } from '../fixtures/server-process.ts';
import { creating, idsIn, refusalOf, wire } from '../fixtures/wire.ts';

let postgres: Postgres;
beforeAll(async () => void (postgres = await startPostgres()));
afterAll(() => postgres.stop());

/** With no heartbeat, only a notification can wake a stream. */
const serveQuietly = (database: string) =>
  serve({ database, platform: { setTimer: createTimers().setTimer } });

backEndContract({
  create: () => postgres.createDatabase(),
  copy: (url) => postgres.createDatabase(`TEMPLATE ${url.split('/').at(-1)}`),
});

ledgerContract({ create: () => postgres.createDatabase(), query });

it('keeps every acknowledged transaction, and no half of one, through kill -9', async () => {
  await killUnderLoad(await postgres.createDatabase());
});

it('serves one account from two processes, whichever a request reaches', async () => {
  const database = await postgres.createDatabase();
  const env = { KEELSON_SYNC_TOKEN: 'home', KEELSON_SYNC_DATABASE: database };
  const servers = await Promise.all([0, 1].map(() => runServer(['--port', '0'], env)));
  for (const server of servers) onTestFinished(async () => void (await server.end('SIGTERM')));
  const [a, b] = await Promise.all(servers.map((server) => device(server, { stream: true })));
  await Promise.all([a!, b!].map(({ sync }) => until(sync.status, (status) => status.connected)));

  const roaming = await device(servers[0]!);
  roaming.line.meddle = (_path, send) => {
    roaming.line.target = servers[roaming.line.calls.length % 2]!.url;
    return send();
  };
  roaming.note.create({ title: 'in parts', body: 'x'.repeat(2_000_000) });
  for (let n = 0; n < 10; n++) {
    for (const { note } of [a!, b!]) note.create({ title: `${n}` });
    await Promise.all([a!.sync.syncNow(), b!.sync.syncNow()]);
  }
  await roaming.sync.syncNow();
  await Promise.all([a!, b!].map(({ note }) => until(note.count(), (count) => count === 21)));
  expect(a!.contents()).toEqual(b!.contents());
  expect(roaming.line.count('uploads/')).toBe(3);
});

it('lets no push overtake a slow one of its account, so a pull between misses neither', async () => {
  const database = await postgres.createDatabase();
  const [one, other] = [await serve({ database }), await serve({ database })];
  await query(
    database,
    `CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
       IF NEW.key LIKE '%slow' THEN PERFORM pg_advisory_xact_lock(7); END IF; RETURN NEW; END $$;
     CREATE CONSTRAINT TRIGGER stall AFTER INSERT ON keelson_entries INITIALLY DEFERRED
       FOR EACH ROW EXECUTE FUNCTION stall()`,
  );
  const gate = new pg.Client(database);
  await gate.connect();
  onTestFinished(() => gate.end());
  await gate.query('SELECT pg_advisory_lock(7)');
  const waiting = async () => (await gate.query('SELECT FROM pg_locks WHERE NOT granted')).rowCount;

  // The first push has drawn its number and is stuck in COMMIT when the second one comes.
  const slow = wire(one).push(creating('slow'));
  await vi.waitUntil(async () => (await waiting()) === 1, PATIENTLY);
  let overtook = false;
  const quick = wire(other).push(creating('quick'));
  void quick.then(() => (overtook = true));
  await vi.waitUntil(async () => overtook || (await waiting()) === 2, PATIENTLY);
  expect((await wire(other, 'work').push(creating('unhindered'))).to.seq).toBe(1);
  const between = await wire(other).pull();

  await gate.query('SELECT pg_advisory_unlock(7)');
  expect((await Promise.all([slow, quick])).map(({ to }) => to.seq)).toEqual([1, 2]);
  const after = await wire(one).pull(between.head.seq);
  expect([...idsIn(between), ...idsIn(after)]).toEqual(['slow', 'quick']);
});

it('takes two round trips for a push, and one for the streams of each other process', async () => {
  const database = await postgres.createDatabase();
  const servers = [await serveQuietly(database), await serveQuietly(database)];
  const listeners = await Promise.all(servers.map((server) => device(server, { stream: true })));
  await Promise.all(listeners.map(({ sync }) => until(sync.status, (status) => status.connected)));
  await settle(...listeners);
  const calls = listeners.map(({ line }) => line.calls.length);

  // A statement that is sent while its connection awaits no answer begins a round trip.
  const trips: number[] = [];
  const send = pg.Client.prototype.query as (...args: unknown[]) => unknown;
  const spy = vi.spyOn(pg.Client.prototype, 'query').mockImplementation(function (
    this: pg.Client & { readyForQuery: boolean },
    ...args: unknown[]
  ) {
    trips.push(this.readyForQuery ? 1 : trips.pop()! + 1);
    return send.apply(this, args);
  } as never);
  onTestFinished(() => spy.mockRestore());
  await wire(servers[0]!).push(creating('news', 1, { title: 'news' }));
  await Promise.all(listeners.map(({ note }) => until(note.count(), (count) => count === 1)));

  expect(trips).toEqual([3, 3, 1]);
  expect(listeners.map(({ line }) => line.calls.length)).toEqual(calls);
});

it('acknowledges and keeps nothing of a push whose write fails after COMMIT was sent', async () => {
  const database = await postgres.createDatabase();
  const server = await serve({ database });
  await query(database, 'ALTER TABLE keelson_commits ADD CONSTRAINT full_disk CHECK (seq <> 2)');
  const client = wire(server);
  await client.push(creating('kept'));
  const body = JSON.stringify({ changeSets: [creating('refused')] });
  expect(await refusalOf(client.send('POST', 'push', body))).toBe('500 sync-server-failed');
  expect(server.failures).toMatchObject([{ constraint: 'full_disk' }]);
  expect(idsIn(await client.pull())).toEqual(['kept']);
});

it('goes on when its sessions forget their prepared statements, as behind a pooler', async () => {
  const server = await serve({ database: await postgres.createDatabase() });
  const spy = vi.spyOn(pg.Client.prototype, 'query');
  onTestFinished(() => spy.mockRestore());
  await wire(server).push(creating('before'));
  const session = spy.mock.contexts[0] as pg.Client;
  expect((await session.query('SELECT FROM pg_prepared_statements')).rowCount).toBeGreaterThan(0);
  await session.query('DEALLOCATE ALL');
  await wire(server).push(creating('after'));
  expect(idsIn(await wire(server).pull())).toEqual(['before', 'after']);
  expect(server.failures).toEqual([]);
});

it('catches up on commits that it missed while its connections were cut', async () => {
  const database = await postgres.createDatabase();
  const server = await serveQuietly(database);
  const listener = await device(server, { stream: true });
  await until(listener.sync.status, ({ connected }) => connected);
  await query(
    database,
    `SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity
     WHERE datname = current_database() AND application_name = 'keelson-sync'`,
  );
  const writer = await device(await serveQuietly(database));
  for (const count of [1, 2]) {
    writer.note.create({ title: 'news' });
    await until(listener.note.count(), (arrived) => arrived === count);
  }
  expect(server.failures).toMatchObject([{ message: expect.stringContaining('was lost') }]);
});

it('goes on when its tables are dropped while it runs', async () => {
  const database = await postgres.createDatabase();
  const server = await serve({ database });
  const a = await device(server);
  a.note.create({ title: 'kept' });
  await a.sync.syncNow();
  await query(database, 'DROP SCHEMA public CASCADE; CREATE SCHEMA public');
  const b = await device(server);
  await settle(a, b);
  expect(b.titles()).toEqual(['kept']);
});

it('refuses a database that cannot hold all text, without showing its password', async () => {
  const url = await postgres.createDatabase("TEMPLATE template0 ENCODING 'LATIN1'");
  const error = await serve({ database: url.replace('@', ':hunter2@') }).catch((thrown) => thrown);
  expect(error).toMatchObject({ code: 'sync-database-unavailable' });
  expect(error.message).toContain('LATIN1');
  expect(error.message).not.toContain('hunter2');
});
