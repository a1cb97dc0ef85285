import { cp, readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import Sqlite from 'libsql';
import { expect, it, vi } from 'vitest';
import { backEndContract } from '../fixtures/back-end-contract.ts';
import { PATIENTLY, scratchDirectory, serve } from '../fixtures/devices.ts';
import { killUnderLoad } from '../fixtures/kill-under-load.ts';
import { ledgerContract } from '../fixtures/ledger-contract.ts';
import { querySqlite } from '../fixtures/sqlite.ts';
import { clock, creating, idsIn, refusalOf, wire } from '../fixtures/wire.ts';
import { openSqlite } from './sqlite.ts';

backEndContract({
  create: scratchDirectory,
  async copy(database) {
    const copy = await scratchDirectory();
    await cp(database, copy, { recursive: true });
    return copy;
  },
});

ledgerContract({ create: scratchDirectory, query: querySqlite });

function alter(directory: string, statement: string) {
  const connection = new Sqlite(join(directory, 'sync.sqlite'));
  connection.exec(statement);
  connection.close();
}

it('keeps every acknowledged transaction, and no half of one, through kill -9', async () => {
  await killUnderLoad(await scratchDirectory());
});

it('undoes only the failed one of several writes that share a commit', async () => {
  const database = await openSqlite(await scratchDirectory(), { onCommit() {}, onError() {} });
  const writes = ['a', 'fails', 'b'].map((account) =>
    database.write(account, async ({ sql }) => {
      await sql('INSERT INTO keelson_commits VALUES (?, 1, ?)', [account, 'mark']);
      if (account === 'fails') throw new Error('Refused.');
    }),
  );
  const outcomes = (await Promise.allSettled(writes)).map(({ status }) => status);
  const kept = await database.read((sql) => sql('SELECT account FROM keelson_commits', []));
  await database.close();
  expect(outcomes).toEqual(['fulfilled', 'rejected', 'fulfilled']);
  expect(kept).toEqual([{ account: 'a' }, { account: 'b' }]);
});

it('leaves one whole file when it closes', async () => {
  const database = await scratchDirectory();
  const server = await serve({ database });
  await wire(server).push(creating('a'));
  await server.close();
  expect(await readdir(database)).toEqual(['sync.sqlite']);
});

it('refuses a file that is no database, and leaves it as it is', async () => {
  const database = await scratchDirectory();
  const text = 'not a database '.repeat(100);
  await writeFile(join(database, 'sync.sqlite'), text);
  await expect(serve({ database })).rejects.toMatchObject({ code: 'sync-database-unavailable' });
  expect(await readFile(join(database, 'sync.sqlite'), 'utf8')).toBe(text);
});

it('refuses the database of a newer server', async () => {
  const database = await scratchDirectory();
  await (await serve({ database })).close();
  alter(database, 'UPDATE keelson_format SET version = 2');
  await expect(serve({ database })).rejects.toMatchObject({ code: 'sync-database-too-new' });
});

it('reports a damaged entry, and goes on serving the account', async () => {
  const database = await scratchDirectory();
  const server = await serve({ database });
  const client = wire(server);
  await client.push(creating('a'), creating('b'), creating('c'));
  alter(database, `UPDATE keelson_entries SET state = '[[1,"cre' WHERE key LIKE '%a'`);
  alter(database, `UPDATE keelson_entries SET state = '[[1,"create",7]]' WHERE key LIKE '%c'`);
  expect(idsIn(await client.pull())).toEqual(['b']);
  expect(server.failures).toMatchObject(Array(2).fill({ code: 'sync-entry-damaged' }));
  await client.push(creating('a'));
  expect(idsIn(await client.pull())).toEqual(['b', 'a']);
});

it('starts and serves pulls while another process has the file locked, and asks pushes to retry', async () => {
  const database = await scratchDirectory();
  await wire(await serve({ database })).push(creating('a'));
  const locker = new Sqlite(join(database, 'sync.sqlite'));
  locker.exec('BEGIN IMMEDIATE');
  const [hasty, patient] = [
    await serve({ database, timeouts: { database: 50 } }),
    await serve({ database }),
  ];
  const waiting = wire(patient).push(creating('b'));
  const body = JSON.stringify({ changeSets: [creating('c')] });
  expect(await refusalOf(wire(hasty).send('POST', 'push', body))).toBe('503 sync-unavailable');
  expect(idsIn(await wire(patient).pull())).toEqual(['a']);
  locker.exec('COMMIT');
  locker.close();
  await waiting;
  await wire(hasty).push(creating('c'));
  expect(idsIn(await wire(hasty).pull())).toEqual(['a', 'b', 'c']);
});

it('overwrites the text of deleted records in its files, and leaves none when it stops', async () => {
  const database = await scratchDirectory();
  const server = await serve({ database });
  const client = wire(server);
  const ids = Array.from({ length: 3000 }, (_, n) => `${(n * 7919) % 3000}`);
  const isSecret = (id: string) => Number(id) % 3 === 0;
  const writing = (id: string, time: number) =>
    creating(id, time, {
      title: (isSecret(id) ? 'SECRET ' : 'public ').repeat(
        1 + ((Number(id) * time) % (Number(id) % 50 ? 40 : 2000)),
      ),
    });
  for (const time of [1, 2, 3]) {
    const body = JSON.stringify({
      changeSets: ids.filter((_, n) => n % time === 0).map((id) => writing(id, time)),
    });
    await client.send('PUT', `uploads/u/0?size=${body.length}`, body);
    expect((await client.send('POST', `push?upload=u&size=${body.length}`)).status).toBe(200);
  }
  async function found(text: string) {
    const files = await Promise.all(
      (await readdir(database)).map((name) => readFile(join(database, name), 'latin1')),
    );
    return files.join().split(text).length - 1;
  }
  const copies = await found('SECRET');
  await client.push({
    changes: [{ op: 'delete', clock: clock(4), entity: 'note', ids: ids.filter(isSecret) }],
  });
  await vi.waitUntil(
    async () => (await readFile(join(database, 'sync.sqlite-wal'))).length === 0,
    PATIENTLY,
  );
  expect(await found('SECRET')).toBeLessThan(copies / 100);
  await server.close();
  expect(await found('SECRET')).toBe(0);
  expect(await found('public')).toBeGreaterThan(2000);
});
