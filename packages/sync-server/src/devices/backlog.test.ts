import { memoryStorage, type StoreStorage } from '@keelson/store';
import { expect, it, vi } from 'vitest';
import { device, history, serve, settle } from '../fixtures/devices.ts';
import { creating, wire } from '../fixtures/wire.ts';

/** The work of a save, a failed push and a pull, on a device with so many unsent transactions. */
async function workBehind(backlog: number) {
  let entries = 0;
  const memory = memoryStorage();
  const storage: StoreStorage = {
    async connect(...args) {
      const connection = await memory.connect(...args);
      const read: typeof connection.read = async (query) => {
        const found = await connection.read(query);
        entries += found.entries.length;
        return found;
      };
      return { ...connection, read };
    },
  };
  const server = await serve();
  const { store, note, sync, line } = await device(server, { opening: { storage } });
  const id = note.create({ title: 'edited' });
  await settle({ sync });
  line.meddle = (path, send) => (path === 'push' ? Promise.reject(new Error()) : send());
  const attempt = () => expect(sync.syncNow()).rejects.toMatchObject({ code: 'sync-offline' });
  async function save(edit: number) {
    note.update(id, { body: `${edit}`.padEnd(4000) });
    await store.flush();
    await new Promise(setImmediate);
  }
  for (let edit = 0; edit < backlog; edit++) await save(edit);
  await attempt();
  await store.compact();

  const statuses = history(sync.status);
  async function measure(step: () => Promise<unknown>) {
    const parse = vi.spyOn(JSON, 'parse');
    entries = statuses.length = 0;
    await step();
    const parsed = parse.mock.calls.reduce((sum, [text]) => sum + text.length, 0);
    parse.mockRestore();
    return { entries, parsed, statuses: statuses.length };
  }
  const saving = await measure(() => save(backlog));
  expect(sync.status.value.pending).toBe(backlog + 1);
  await wire(server).push(creating('incoming'));
  const round = await measure(attempt);
  expect(note.count().value).toBe(2);
  line.meddle = (_path, send) => send();
  const emptying = await measure(() => sync.syncNow());
  expect(sync.status.value.pending).toBe(0);
  return { saving, round, emptying };
}

it('does the same work for a save, a push and a pull, however long the outbox is', async () => {
  const [short, long] = [await workBehind(200), await workBehind(1000)];
  for (const measure of ['entries', 'parsed', 'statuses'] as const) {
    expect(long.saving[measure]).toBeLessThanOrEqual(1.1 * short.saving[measure]);
    expect(long.round[measure]).toBeLessThanOrEqual(1.1 * short.round[measure]);
    expect(long.emptying[measure] / 1000).toBeLessThanOrEqual(
      (1.1 * short.emptying[measure]) / 200,
    );
  }
  expect(short.round.parsed).toBeGreaterThan(0);
});
