// Puts the same questions to two syncing stores and to SQLite, while the data changes.
import { memoryController, memoryStorage, openStore, sqliteController } from '@keelson/store';
import type { Controller } from '@keelson/store';
import { openSql } from '@keelson/store/sql';
import { startSync } from '@keelson/sync';
import { startSyncServer, staticTokens } from '@keelson/sync-server';
import { readData, schema, type Shop } from './data.ts';
import { openOracle } from './oracle.ts';
import { QUESTIONS } from './questions.ts';
import { APART, importOf, STEPS, writeTo } from './writes.ts';

type Rows = readonly (readonly unknown[])[];

interface Device {
  readonly name: string;
  readonly store: Shop;
  /** What the subscriber of each question was last given. */
  readonly heard: unknown[];
}

const [folder] = process.argv.slice(2);
if (!folder) {
  console.error('Usage: npm run check:chinook, or tsx scripts/chinook/check.ts FOLDER');
  process.exit(2);
}

const faults: string[] = [];
const onError = (error: unknown): void => void faults.push(String(error));
const oracle = await openOracle();
const server = await startSyncServer({
  ...{ database: ':memory:', host: '127.0.0.1', port: 0 },
  authenticate: staticTokens({ secret: 'shop' }),
});
let expected: Rows[] = [];
let compared = 0;
/** The questions whose answer some write has changed. Any other would prove little. */
const changed = new Set<number>();

async function openDevice(name: string, controller: Controller): Promise<Device> {
  const store = await openStore({ schema, controller, storage: memoryStorage(), onError });
  return { name, store, heard: [] };
}

function listen({ store, heard }: Device): void {
  QUESTIONS.forEach(([, ask], at) => ask(store.entities).subscribe((value) => (heard[at] = value)));
}

/** Puts each device online in turn, until it has nothing left to send or fetch. */
async function sync(...devices: Device[]): Promise<void> {
  for (const { store } of devices) {
    const running = startSync(store, { url: server.url, token: () => 'secret', onError });
    await running.syncNow();
    await running.stop();
  }
}

function toRows(value: unknown): Rows {
  const cell = (one: unknown): unknown => (one instanceof Date ? one.toISOString() : (one ?? null));
  return [value]
    .flat()
    .map((row) => (typeof row === 'object' ? Object.values(row ?? {}) : [row]).map(cell));
}

/** Sums of fractions may differ in their last digits. */
function agrees(a: unknown, b: unknown): boolean {
  if (Array.isArray(a) && Array.isArray(b))
    return a.length === b.length && a.every((one, at) => agrees(one, b[at]));
  const isClose = typeof a === 'number' && typeof b === 'number' && Math.abs(a - b) <= b * 1e-12;
  return a === b || isClose;
}

function compare(where: string, at: number, value: unknown): void {
  const [found, right] = [toRows(value), expected[at] as Rows];
  compared++;
  if (agrees(found, right)) return;
  const row = [...right, undefined].findIndex((one, index) => !agrees(found[index], one));
  const [got, wanted] = [found, right].map((rows) => JSON.stringify(rows[row]) ?? 'nothing');
  faults.push(`${where}, ${QUESTIONS[at]?.[0]}: row ${row + 1} is ${got}, expected ${wanted}`);
}

function verify(when: string, ...devices: Device[]): void {
  for (const { name, heard } of devices)
    QUESTIONS.forEach((_, at) => compare(`On ${name} after ${when}`, at, heard[at]));
}

function askOracle(): void {
  const before = expected;
  expected = QUESTIONS.map(([, , sql]) => oracle.answer(sql));
  before.forEach((rows, at) => agrees(rows, expected[at]) || changed.add(at));
}

/** Checks the device that has written, and then both, once they have synced. */
async function settle(when: string, writer: Device, other: Device): Promise<void> {
  verify(when, writer);
  await sync(writer, other);
  verify(`${when} and a sync`, writer, other);
}

const memory = await openDevice('memoryController', memoryController());
const sqlite = await openDevice('sqliteController', sqliteController());
const everything = importOf(readData(folder));
oracle.write(everything);
askOracle();
writeTo(memory.store, everything);
await memory.store.compact();
listen(memory);
await sync(memory, sqlite);
listen(sqlite);
verify('the import', memory, sqlite);

for (const [at, [name, writes]] of Object.entries(STEPS).entries()) {
  const [writer, other] = at % 2 ? [sqlite, memory] : [memory, sqlite];
  const before = expected;
  oracle.write(writes);
  askOracle();
  const after = expected;
  if (agrees(before, after)) faults.push(`"${name}" changes no answer.`);
  writeTo(writer.store, writes);
  await settle(`"${name}"`, writer, other);
  writer.store.undo();
  expected = before;
  await settle(`undoing "${name}"`, writer, other);
  writer.store.redo();
  expected = after;
  await settle(`redoing "${name}"`, writer, other);
}

// The right result is as if the deleting device had known of the other's writes.
writeTo(sqlite.store, APART.offline);
writeTo(memory.store, APART.deleting);
oracle.write(APART.offline);
oracle.write(APART.deleting);
askOracle();
await sync(memory, sqlite, memory);
verify('a cascade that met offline writes', memory, sqlite);
memory.store.undo();
oracle.undo();
askOracle();
await sync(memory, sqlite, memory);
verify('undoing that cascade', memory, sqlite);

for (const { name, store } of [memory, sqlite]) {
  const sql = await openSql(store);
  for (const [at, [, , text]] of QUESTIONS.entries()) {
    // The other questions call the oracle's own functions.
    if (!/sort_key|fold/.test(text)) compare(`In SQL on ${name}`, at, sql.query(text).value);
  }
  await store.close();
}
await server.close();

for (const [at, [name]] of QUESTIONS.entries())
  if (!changed.has(at)) faults.push(`No write changes the answer to: ${name}.`);
for (const fault of faults.slice(0, 30)) console.error(fault);
console.log(
  `${QUESTIONS.length} questions, ${compared} answers compared with SQLite's, ${faults.length} faults.`,
);
process.exitCode = faults.length === 0 ? 0 : 1;
