import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { createTimers, device, PATIENTLY, serve, until } from '../fixtures/devices.ts';
import { query, startPostgres, type Postgres } from '../fixtures/postgres.ts';
import { silencingProxy } from '../fixtures/proxy.ts';
import { creating, idsIn, refusalOf, wire } from '../fixtures/wire.ts';

const timeouts = { database: 2000 };
const pushing = (id: string) => JSON.stringify({ changeSets: [creating(id)] });

let postgres: Postgres;
let certificates: string;

/** Makes a private certificate for the name localhost, which is its own authority. */
function certify(name: string) {
  const [cert, key] = [join(certificates, `${name}.crt`), join(certificates, `${name}.key`)];
  const request =
    'req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=localhost';
  execFileSync('openssl', [...request.split(' '), '-out', cert, '-keyout', key], { stdio: 'pipe' });
  return { 'server.crt': readFileSync(cert, 'utf8'), 'server.key': readFileSync(key, 'utf8') };
}

beforeAll(async () => {
  certificates = mkdtempSync(join(tmpdir(), 'keelson-certificates-'));
  certify('other');
  const access = [
    'hostnossl all secure all reject',
    'hostssl all plain all reject',
    'host all all all trust',
  ];
  const settings = { 'postgresql.auto.conf': 'ssl = on\n', 'pg_hba.conf': access.join('\n') };
  postgres = await startPostgres({ files: { ...certify('own'), ...settings } });
});
afterAll(async () => {
  rmSync(certificates, { recursive: true });
  await postgres.stop();
});

describe('a connection that falls silent', () => {
  it.each([
    ['between statements', 'INSERT INTO keelson_entries'],
    ['inside a statement', '"cut off"'],
  ])('%s costs one push a retry, and frees the account for every process', async (_where, text) => {
    const database = await postgres.createDatabase();
    const proxy = await silencingProxy(database);
    const [cut, other] = [
      await serve({ database: proxy.url, timeouts }),
      await serve({ database, timeouts }),
    ];
    proxy.silenceAt = text;
    expect(await refusalOf(wire(cut).send('POST', 'push', pushing('cut off')))).toBe(
      '503 sync-unavailable',
    );
    expect(cut.failures).toMatchObject([{ message: expect.stringContaining('silent') }]);
    await wire(other).push(creating('elsewhere'));
    await wire(cut).push(creating('again'));
    expect(idsIn(await wire(cut).pull())).toEqual(['elsewhere', 'again']);
  });

  it('makes the health route and every request answer 503, and lets the server stop', async () => {
    const proxy = await silencingProxy(await postgres.createDatabase());
    const server = await serve({ database: proxy.url, timeouts });
    proxy.down = true;
    proxy.silenceAll();
    const replies = [
      fetch(`${server.url}/health`),
      wire(server).send('POST', 'pull', '{"since":0}'),
      ...[...'abcdefghijklmnopqrstuvwxyz'].map((id) =>
        wire(server).send('POST', 'push', pushing(id)),
      ),
    ];
    expect(new Set(await Promise.all(replies.map(refusalOf)))).toEqual(
      new Set(['503 sync-unavailable']),
    );
    const causes = server.failures.map((failure) => (failure as Error).message);
    expect(causes.filter((cause) => cause.includes('its turn')).length).toBeGreaterThan(20);
    proxy.down = false;
    expect((await fetch(`${server.url}/health`)).status).toBe(200);
    proxy.silenceAll();
    await server.close();
  });

  it('is replaced when it is the one that listens for commits', async () => {
    const database = await postgres.createDatabase();
    const proxy = await silencingProxy(database);
    const platform = { setTimer: createTimers().setTimer };
    const server = await serve({ database: proxy.url, timeouts, platform });
    const listener = await device(server, { stream: true });
    await until(listener.sync.status, ({ connected }) => connected);
    proxy.silenceAt = 'LISTEN';
    await vi.waitUntil(() => !proxy.silenceAt, PATIENTLY);
    await wire(await serve({ database })).push(creating('news'));
    await until(listener.note.count(), (count) => count === 1);
    expect(server.failures).toMatchObject([{ message: expect.stringContaining('was lost') }]);
  });
});

it('asks to retry while a table is locked, and leaves no statement waiting', async () => {
  const database = await postgres.createDatabase();
  const server = await serve({ database, timeouts });
  const locker = new pg.Client(database);
  await locker.connect();
  onTestFinished(() => locker.end());
  await locker.query('BEGIN; LOCK keelson_commits');
  expect(await refusalOf(wire(server).send('POST', 'push', pushing('a')))).toBe(
    '503 sync-unavailable',
  );
  const waiting = async () =>
    (await locker.query('SELECT FROM pg_locks WHERE NOT granted')).rowCount;
  await vi.waitUntil(async () => (await waiting()) === 0, PATIENTLY);
  await locker.query('COMMIT');
  expect((await wire(server).push(creating('a'))).to.seq).toBe(1);
});

describe('a private certificate', () => {
  let database: string;
  beforeAll(async () => {
    database = await postgres.createDatabase();
    await query(database, 'CREATE ROLE secure SUPERUSER LOGIN; CREATE ROLE plain SUPERUSER LOGIN');
  });

  it.each([
    ['keelson@127.0.0.1', '', 'plain'],
    ['secure@127.0.0.1', '', 'encrypted'],
    ['keelson@127.0.0.1', 'sslmode=disable', 'plain'],
    ['secure@127.0.0.1', 'sslmode=disable', 'sslmode'],
    ['keelson@127.0.0.1', 'sslmode=allow', 'plain'],
    ['secure@127.0.0.1', 'sslmode=allow', 'encrypted'],
    ['keelson@127.0.0.1', 'sslmode=prefer', 'encrypted'],
    ['plain@127.0.0.1', 'sslmode=prefer', 'plain'],
    ['keelson@127.0.0.1', 'sslmode=require', 'encrypted'],
    ['plain@127.0.0.1', 'sslmode=require', 'sslmode'],
    ['keelson@127.0.0.1', 'sslmode=require&sslrootcert=own.crt', 'encrypted'],
    ['keelson@127.0.0.1', 'sslmode=require&sslrootcert=other.crt', 'sslrootcert'],
    ['keelson@127.0.0.1', 'sslmode=verify-ca', 'sslrootcert'],
    ['keelson@127.0.0.1', 'sslmode=verify-ca&sslrootcert=own.crt', 'encrypted'],
    ['keelson@127.0.0.1', 'sslmode=verify-ca&sslrootcert=absent.crt', 'sslrootcert'],
    ['keelson@127.0.0.1', 'sslmode=verify-full&sslrootcert=own.crt', 'verify-ca'],
    ['keelson@localhost', 'sslmode=verify-full&sslrootcert=own.crt', 'encrypted'],
    ['keelson@localhost', 'sslmode=verify-full&sslrootcert=other.crt', 'sslrootcert'],
    ['keelson@localhost', 'sslrootcert=system', 'sslrootcert'],
    ['keelson@127.0.0.1', 'sslmode=no-verify', 'encrypted'],
    ['keelson@127.0.0.1', 'sslmode=typo', 'sslmode'],
  ])('as %s with "%s" gives: %s', async (who, parameters, outcome) => {
    const name = `case_${Math.random().toString(36).slice(2)}`;
    const tls = parameters.replace(/\w+\.crt/, (file) => join(certificates, file));
    const url = `${database.replace('keelson@127.0.0.1', who)}?${tls}&application_name=${name}`;
    if (outcome !== 'plain' && outcome !== 'encrypted') {
      return expect(serve({ database: url })).rejects.toMatchObject({
        code: expect.stringMatching(/^sync-(database-unavailable|options-invalid)$/),
        message: expect.stringContaining(outcome),
      });
    }
    await wire(await serve({ database: url })).pull();
    const sessions = `SELECT DISTINCT ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name = '${name}'`;
    expect(await query(database, sessions)).toEqual([{ ssl: outcome === 'encrypted' }]);
  });
});

it('starts as a role that may only read and write, and says what to do while tables are missing', async () => {
  const database = await postgres.createDatabase();
  await query(database, 'CREATE ROLE writer LOGIN');
  const asWriter = database.replace('keelson@', 'writer@');
  await expect(serve({ database: asWriter })).rejects.toMatchObject({
    code: 'sync-database-unavailable',
    message: expect.stringContaining('a role that may create tables'),
  });
  await Promise.all([serve({ database }), serve({ database })]);
  await query(
    database,
    'GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO writer',
  );
  const client = wire(await serve({ database: asWriter }));
  await client.push(creating('a'));
  expect(idsIn(await client.pull())).toEqual(['a']);

  const quota = { bytes: 1000 };
  const refusal = { message: expect.stringContaining('grant this role') };
  await expect(serve({ database: asWriter, quota })).rejects.toMatchObject(refusal);
  await serve({ database, quota });
  await expect(serve({ database: asWriter, quota })).rejects.toMatchObject(refusal);
  await query(
    database,
    'GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO writer',
  );
  expect((await wire(await serve({ database: asWriter, quota })).push(creating('b'))).to.seq).toBe(
    2,
  );
});
