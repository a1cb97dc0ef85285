import type { Change } from '@keelson/sync/protocol';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { serve } from '../fixtures/devices.ts';
import { query, startPostgres, type Postgres } from '../fixtures/postgres.ts';
import { clock, creating, idsIn, wire } from '../fixtures/wire.ts';
import { mergeWrites, type KeptWrite } from './writes.ts';

const times = <T>(count: number, make: (n: number) => T) =>
  Array.from({ length: count }, (_, n) => make(n));

/** Counts the items that are put into maps or read out of them, and the characters that are encoded. */
function workOf(run: () => void) {
  const [{ set, [Symbol.iterator]: iterate }, { stringify }] = [Map.prototype, JSON];
  let work = 0;
  Map.prototype.set = function (key, value) {
    work++;
    return set.call(this, key, value);
  };
  Map.prototype[Symbol.iterator] = function () {
    work += this.size;
    return iterate.call(this);
  };
  JSON.stringify = (value) => {
    const text = stringify(value);
    work += text.length;
    return text;
  };
  try {
    run();
  } finally {
    Object.assign(Map.prototype, { set, [Symbol.iterator]: iterate });
    JSON.stringify = stringify;
  }
  return work;
}

const update = (time: number, fields: Record<string, string>): KeptWrite => [
  1,
  'update',
  clock(time),
  fields,
];
const spread = (count: number) => times(count, (n) => update(count + n, { [`field${n}`]: '' }));
const long = (count: number) => update(1, { title: 'z'.repeat(100 * count) });
const ties = (count: number) => times(count, () => update(1, { title: 'a' }));

it.each<[string, (count: number) => [held: KeptWrite[], pushed: KeptWrite[]]]>([
  ['writes to other fields', (count) => [[], spread(count)]],
  ['a record that many commits wrote', (count) => [spread(count), [update(1, { title: '' })]]],
  [
    'deletes that newer fields outlast',
    (count) => [spread(count), times(count, (n) => [0, 'delete', clock(n)])],
  ],
  ['ties with a long stored value', (count) => [[long(count)], ties(count)]],
  ['ties with a long pushed value', (count) => [[], [long(count), ...ties(count)]]],
])('merges four times the %s with four times the work', (_what, make) => {
  const [small, large] = [make(250), make(1000)].map(([held, pushed]) =>
    workOf(() => mergeWrites(held, pushed, 2)),
  );
  expect(small).toBeGreaterThanOrEqual(250);
  expect(large! / small!).toBeLessThan(4.5);
});

describe('the rows that PostgreSQL reads', () => {
  let postgres: Postgres;
  beforeAll(async () => void (postgres = await startPostgres()));
  afterAll(() => postgres.stop());

  const notes = (count: number, body = ''): Change => ({
    op: 'create',
    clock: clock(1),
    entity: 'note',
    records: times(count, (n) => [`${n}`, { body }]),
  });
  const tagging = (time: number, pairs: [string, string][]): Change => ({
    op: 'link',
    clock: clock(time),
    relation: 'tagging',
    from: 'note',
    to: 'tag',
    pairs,
  });

  /** How many rows and index entries of a table are read. A session reports them when it ends. */
  async function readsOf(database: string, table: string, work: () => Promise<unknown>) {
    async function total() {
      const others =
        'SELECT FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()';
      while ((await query(database, others)).length > 0);
      const [row] = await query(
        database,
        `SELECT seq_tup_read + (SELECT sum(idx_tup_read) FROM pg_stat_user_indexes WHERE relname = '${table}') AS reads
         FROM pg_stat_user_tables WHERE relname = '${table}'`,
      );
      return Number(row!.reads);
    }
    const before = await total();
    await work();
    return (await total()) - before;
  }

  async function serving(database: string, work: (server: { url: string }) => Promise<unknown>) {
    const server = await serve({ database });
    await work(server);
    await server.close();
  }

  it('are those that a push touches, also in an account that has just grown', async () => {
    const database = await postgres.createDatabase();
    await serving(database, async (server) => {
      await query(database, 'ALTER TABLE keelson_entries SET (autovacuum_enabled = false)');
      await wire(server, 'old').push({ changes: [notes(2000)] });
      await query(database, 'ANALYZE');
      await wire(server).push({
        changes: [
          notes(5000),
          tagging(
            1,
            times(5000, (n) => [`${n}`, `${n % 100}`]),
          ),
        ],
      });
    });
    const changes: Change[] = [
      { op: 'delete', clock: clock(2), entity: 'tag', ids: ['7'] },
      { op: 'update', clock: clock(2), entity: 'note', records: [['1', { body: 'edited' }]] },
      tagging(2, [['2', '3']]),
    ];
    const reads = await readsOf(database, 'keelson_entries', () =>
      serving(database, (server) => wire(server).push({ changes })),
    );
    expect(reads).toBeGreaterThan(50);
    expect(reads).toBeLessThan(200);
  });

  it('are those of the page, when a pull follows a first upload at once', async () => {
    const database = await postgres.createDatabase();
    await serving(database, async (server) => {
      await query(database, 'ALTER TABLE keelson_entries SET (autovacuum_enabled = false)');
      await wire(server).push({ changes: [notes(20_000)] });
    });
    const reads = await readsOf(database, 'keelson_entries', () =>
      serving(database, (server) => wire(server).pull()),
    );
    // The page is measured, cut and loaded, and the rest is counted.
    expect(reads).toBeGreaterThanOrEqual(20_000);
    expect(reads).toBeLessThan(3 * 5000 + 15_000 + 100);
  });

  it('hold only the start of a large record that gets a link', async () => {
    const client = wire(await serve({ database: await postgres.createDatabase() }));
    await client.push({ changes: [notes(1, 'x'.repeat(1_000_000))] });
    const spy = vi.spyOn(pg.Client.prototype, 'query');
    onTestFinished(() => spy.mockRestore());
    await client.push({ changes: [tagging(2, [['0', 'a']])] });
    const rows = spy.mock.settledResults.map(({ value }) => value.rows);
    expect(JSON.stringify(rows)).toContain('xxx');
    expect(JSON.stringify(rows).length).toBeLessThan(1000);
  });

  it('are counted once in a long pull, while two processes serve it and others write', async () => {
    const database = await postgres.createDatabase();
    const clients = [wire(await serve({ database })), wire(await serve({ database }))];
    await clients[0]!.push({ changes: [notes(60, 'x'.repeat(60_000))] });
    await clients[0]!.push({
      changes: [{ ...notes(60, 'x'.repeat(60_000)), entity: 'tag' } as Change],
    });
    const spy = vi.spyOn(pg.Client.prototype, 'query');
    onTestFinished(() => spy.mockRestore());
    let [pages, arrived, after] = [0, 0, null as unknown];
    do {
      const page = await clients[pages % 2]!.pull(0, after);
      arrived += idsIn(page).length;
      expect(arrived + page.remaining).toBe(120 + pages);
      await clients[0]!.push(creating(`news ${pages++}`));
      after = page.next;
    } while (after);
    const counts = spy.mock.settledResults.map(({ value }) => value.rows?.[0]?.entries);
    expect(pages).toBe(8);
    expect(counts.filter(Number.isInteger).reduce((sum, count) => sum + count)).toBeLessThan(320);
  });

  it('do not grow with the parts that an upload already has', async () => {
    const database = await postgres.createDatabase();
    await serving(database, async () => {});
    const body = JSON.stringify({ changeSets: [creating('a')] });
    const reads = await readsOf(database, 'keelson_parts', () =>
      serving(database, async (server) => {
        const { send } = wire(server);
        for (const [start, text] of [...body].entries())
          await send('PUT', `uploads/u/${start}?size=${body.length}`, text);
        expect((await send('POST', `push?upload=u&size=${body.length}`)).status).toBe(200);
      }),
    );
    expect(reads).toBeGreaterThanOrEqual(body.length);
    expect(reads).toBeLessThan(3 * body.length);
  });
});
