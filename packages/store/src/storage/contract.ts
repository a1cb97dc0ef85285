import { requireArguments } from '@keelson/live';
import { seal } from '../encoding/lines.ts';
import { codeOf } from './failures.ts';
import type { StorageConnection, StoreStorage } from './storage.ts';

/** One test of the storage contract. `run` rejects when the storage breaks it. */
export interface StorageContractCase {
  readonly name: string;
  run(): Promise<void>;
}

type Connect = () => Promise<StorageConnection>;

const HASH_A = 'a'.repeat(64);
const HASH_B = 'b'.repeat(64);

function expectSame(what: string, actual: unknown, expected: unknown): void {
  const show = (value: unknown): string =>
    JSON.stringify(value, (_, member: unknown) =>
      member instanceof Uint8Array ? [...member].join(' ') : member,
    );
  if (show(actual) === show(expected)) return;
  const brief = (value: unknown): string => String(show(value)).slice(0, 300);
  throw new Error(`Expected ${what} to be ${brief(expected)}, but got ${brief(actual)}.`);
}

function entry(text: string): Uint8Array {
  return seal({ local: 1, changeSets: [text] });
}

function everyByte(length = 256): Uint8Array {
  return Uint8Array.from({ length }, (_, index) => index % 256);
}

/** Brings a storage to where a store begins: one entry, and the manifest `first`. */
async function begin(connect: Connect): Promise<StorageConnection> {
  const connection = await connect();
  await connection.append(entry('one'));
  await connection.commit({ expected: undefined, manifest: 'first' });
  return connection;
}

async function positions(
  connection: StorageConnection,
  after?: number,
  until?: number,
): Promise<number[]> {
  return (await connection.read({ after, until })).entries.map(({ position }) => position);
}

const CASES: Record<string, (connect: Connect) => Promise<void>> = {
  async 'a new storage is empty'(connect) {
    const connection = await connect();
    const view = await connection.read({ after: 0, part: 'snapshot' });
    const found = [view.manifest, view.entries, view.part, view.last, view.hasSnapshot];
    expectSame('what was read', found, [undefined, [], undefined, 0, false]);
    expectSame('the blobs', await connection.listBlobs(), []);
  },

  async 'entries come back in order, byte for byte, after connecting again'(connect) {
    const first = await begin(connect);
    const large = entry('é\u{1f600}\0'.repeat(20_000));
    expectSame('the append', await first.append(large), { position: 2, manifest: 'first' });
    await first.close();
    const { entries, last } = await (await connect()).read({ after: 0 });
    expectSame('the entries', entries, [
      { position: 1, bytes: entry('one') },
      { position: 2, bytes: large },
    ]);
    expectSame('the last position', last, 2);
  },

  async 'a read gives only the entries that were asked for'(connect) {
    const connection = await begin(connect);
    for (const text of ['two', 'three', 'four']) await connection.append(entry(text));
    expectSame('a run', await positions(connection, 1, 3), [2, 3]);
    expectSame('the rest', await positions(connection, 2), [3, 4]);
    expectSame('an empty run', await positions(connection, 2, 2), []);
    expectSame('the entries past the end', await positions(connection, 9), []);
    expectSame('the entries when none are asked for', await positions(connection), []);
  },

  async 'a commit replaces the manifest and the parts, and trims the journal'(connect) {
    const first = await begin(connect);
    await first.append(entry('two'));
    const parts = { snapshot: everyByte(), image: everyByte(100_000) };
    const commit = { expected: 'first', manifest: 'second', parts, trim: 1 };
    expectSame('the commit', await first.commit(commit), true);
    await first.close();
    const second = await connect();
    const view = await second.read({ part: 'image' });
    expectSame('the image', [view.manifest, view.part], ['second', parts.image]);
    expectSame('the journal', await positions(second, 0), [2]);
    await second.commit({ expected: 'second', manifest: 'third', parts: { image: null } });
    expectSame('a removed part', (await second.read({ part: 'image' })).part, undefined);
    const { part, hasSnapshot } = await second.read({ part: 'snapshot' });
    expectSame('an untouched part', [part, hasSnapshot], [parts.snapshot, true]);
  },

  async 'a commit that expects another manifest changes nothing'(connect) {
    const connection = await begin(connect);
    await connection.writeBlob(HASH_A, everyByte());
    await connection.commit({ expected: 'first', manifest: 'second' });
    const change = { parts: { snapshot: everyByte() }, trim: 1, removeBlobs: [HASH_A] };
    for (const expected of ['first', undefined]) {
      const committed = await connection.commit({ expected, manifest: 'late', ...change });
      expectSame('a late commit', committed, false);
    }
    const { manifest, hasSnapshot, last } = await connection.read({});
    expectSame('the storage', [manifest, hasSnapshot, last], ['second', false, 1]);
    expectSame('the blobs', await connection.listBlobs(), [HASH_A]);
  },

  async 'a position is not used again after the whole journal is trimmed'(connect) {
    const first = await begin(connect);
    await first.append(entry('two'));
    await first.commit({ expected: 'first', manifest: 'second', trim: 2 });
    await first.close();
    const second = await connect();
    expectSame('the next position', (await second.append(entry('three'))).position, 3);
    expectSame('the journal', await positions(second, 0), [3]);
  },

  async 'blobs are kept by their hash until a commit removes them'(connect) {
    const first = await begin(connect);
    await first.writeBlob(HASH_A, everyByte());
    await first.writeBlob(HASH_A, everyByte());
    await first.writeBlob(HASH_B, new Uint8Array());
    await first.close();
    const second = await connect();
    expectSame('the hashes', (await second.listBlobs()).sort(), [HASH_A, HASH_B]);
    expectSame('the bytes', await second.readBlob(HASH_A), everyByte());
    await second.commit({ expected: 'first', manifest: 'second', removeBlobs: [HASH_A] });
    expectSame('a removed blob', await second.readBlob(HASH_A), undefined);
    expectSame('an empty blob', await second.readBlob(HASH_B), new Uint8Array());
  },

  async 'changing the bytes that were read changes nothing in the storage'(connect) {
    const connection = await begin(connect);
    const parts = { image: everyByte() };
    await connection.commit({ expected: 'first', manifest: 'second', parts });
    const query = { after: 0, part: 'image' } as const;
    const { entries, part } = await connection.read(query);
    for (const bytes of [part, entries[0]?.bytes]) bytes?.fill(0);
    const again = await connection.read(query);
    expectSame('the bytes', [again.part, again.entries[0]?.bytes], [everyByte(), entry('one')]);
  },

  async 'a second connection is refused, or shares the journal and is told of writes'(connect) {
    const first = await begin(connect);
    if (first.exclusive) {
      return expectSame('the refusal', await connect().catch(codeOf), 'storage-locked');
    }
    const second = await connect();
    const told = new Promise<void>((resolve) => second.watch(resolve));
    const both = [first, second];
    const appends = await Promise.all(both.map((each) => each.append(entry('more'))));
    expectSame('the positions', appends.map(({ position }) => position).sort(), [2, 3]);
    await told;
    const commits = await Promise.all(
      both.map((each, index) => each.commit({ expected: 'first', manifest: `by ${index}` })),
    );
    expectSame('two commits at once', commits.toSorted(), [false, true]);
    expectSame('the winner', (await second.read({})).manifest, `by ${commits.indexOf(true)}`);
  },

  async 'a closed connection writes nothing'(connect) {
    const connection = await begin(connect);
    await connection.close();
    const refusal = await connection.append(entry('late')).catch(codeOf);
    expectSame('the refusal', refusal, 'storage-unavailable');
    expectSame('the journal', await positions(await connect(), 0), [1]);
  },
};

/**
 * The tests that every storage passes, for any test runner. `makeStorage` gives a new, empty one.
 *
 * @example
 * for (const { name, run } of storageContract(() => myStorage())) test(name, run);
 */
export function storageContract(
  makeStorage: () => StoreStorage | Promise<StoreStorage>,
): StorageContractCase[] {
  requireArguments('storageContract(makeStorage)', makeStorage);
  return Object.entries(CASES).map(([name, check]) => ({
    name,
    async run() {
      const storage = await makeStorage();
      const connections: StorageConnection[] = [];
      try {
        await check(async () => {
          const connection = await storage.connect();
          connections.push(connection);
          return connection;
        });
      } finally {
        for (const connection of connections) await connection.close();
      }
    },
  }));
}
