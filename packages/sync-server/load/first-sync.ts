import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { gunzipSync } from 'node:zlib';
import type { Change, Place, PullReply } from '@keelson/sync/protocol';
import { startPostgres } from '../src/fixtures/postgres.ts';
import { openSyncApp } from '../src/index.ts';

const RECORDS = 100_000;
const TAGS = 553;
const PART_BYTES = 768 * 1024;

/** Nine digits that rise, and thirteen that look random, like the ids that a store makes. */
function idOf(n: number): string {
  const noise = [1, 2].map((salt) => (Math.imul(n + salt, 0x9e3779b1) >>> 0).toString(36));
  return (
    (1e12 + n * 977).toString(36).padStart(9, '0') + noise.join('').padEnd(13, '0').slice(0, 13)
  );
}

/** A library with one and a half links for each record, in change sets of 2,000 records. */
function library(): Uint8Array {
  const clock = '0m00000000000replica001';
  const tags = Array.from({ length: TAGS }, (_, n) => [idOf(n), { name: `tag ${n}` }] as const);
  const changes: Change[] = [{ op: 'create', clock, entity: 'tag', records: tags }];
  for (let start = 0; start < RECORDS; start += 2000) {
    const numbers = Array.from({ length: 2000 }, (_, n) => start + n);
    const records = numbers.map((n) => {
      const [url, title] = [
        `https://site.example/${idOf(n)}/${n}`,
        `A title – of some words, number ${n}`,
      ];
      return [idOf(n), { url, title, archived: n % 3 === 0, createdAt: 1e12 + n }] as const;
    });
    const pairs = numbers.flatMap((n) =>
      Array.from({ length: n % 4 }, (_, k) => [idOf(n), idOf((n * 31 + k * 101) % TAGS)] as const),
    );
    changes.push({ op: 'create', clock, entity: 'link', records });
    changes.push({ op: 'link', clock, relation: 'tagging', from: 'link', to: 'tag', pairs });
  }
  return Buffer.from(JSON.stringify({ changeSets: changes.map((it) => ({ changes: [it] })) }));
}

const { values } = parseArgs({ options: { postgres: { type: 'boolean' } } });
const scratch = mkdtempSync(join(tmpdir(), 'keelson-load-'));
const postgres = values.postgres ? await startPostgres({ durable: true }) : undefined;
const database = (await postgres?.createDatabase()) ?? scratch;
const sync = await openSyncApp({ database, authenticate: () => 'home' });
const spent = { up: 0, down: 0 };

/** Makes a request, and adds the processor time that this process spent on it. */
async function send(
  way: 'up' | 'down',
  method: string,
  path: string,
  body?: BodyInit,
): Promise<Buffer> {
  const headers = { authorization: 'Bearer token', 'accept-encoding': 'gzip' };
  const before = process.cpuUsage();
  const reply = await sync.app.request(`/v1/${path}`, { method, headers, body });
  const bytes = Buffer.from(await reply.arrayBuffer());
  const { user, system } = process.cpuUsage(before);
  spent[way] += Math.round((user + system) / 1000);
  if (!reply.ok) throw new Error(bytes.toString());
  return reply.headers.has('content-encoding') ? gunzipSync(bytes) : bytes;
}

try {
  const body = library();
  for (let start = 0; start < body.length; start += PART_BYTES) {
    await send(
      'up',
      'PUT',
      `uploads/a/${start}?size=${body.length}`,
      body.slice(start, start + PART_BYTES),
    );
  }
  await send('up', 'POST', `push?upload=a&size=${body.length}`);

  let entries = 0;
  let after: Place | null = null;
  do {
    const reply = await send('down', 'POST', 'pull', JSON.stringify({ since: 0, after }));
    const { changeSet, next } = JSON.parse(reply.toString()) as PullReply;
    for (const it of changeSet.changes)
      entries += ('pairs' in it ? it.pairs : 'ids' in it ? it.ids : it.records).length;
    after = next;
  } while (after);
  if (entries !== 2.5 * RECORDS + TAGS) throw new Error(`${entries} entries came back.`);
  console.log(`Processor time: ${spent.up} ms up, ${spent.down} ms down.`);
} finally {
  await sync.close();
  await postgres?.stop();
  rmSync(scratch, { recursive: true });
}
