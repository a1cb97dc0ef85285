import { memoryStorage } from '@keelson/store';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { device, history, openNotes, serve, settle } from '../fixtures/devices.ts';
import { creating, wire } from '../fixtures/wire.ts';

/** A store in which each transaction has made so many notes, and linked them to one tag. */
async function library(sizes: number[], body?: string) {
  const store = await openNotes();
  const { note, tag } = store.entities;
  const imported = tag.create({ name: 'imported' });
  for (const size of sizes) {
    store.transaction(() => {
      for (let n = 0; n < size; n++)
        note.link(note.create({ title: `${n}`, body }), 'tags', imported);
    });
  }
  return store;
}

const stepsOf = (counts: number[]) => counts.slice(1).map((count, at) => count - counts[at]!);

describe('a first upload', () => {
  it('encodes a little between two pauses, and still makes one commit', async () => {
    const server = await serve();
    const store = await library([2000], 'x'.repeat(400));
    const encode = vi.spyOn(TextEncoder.prototype, 'encode');
    onTestFinished(() => encode.mockRestore());
    const slices: number[] = [];
    async function pause() {
      slices.push(encode.mock.calls.reduce((sum, [text = '']) => sum + text.length, 0));
      encode.mockClear();
    }
    await (await device(server, { store, platform: { pause } })).sync.syncNow();
    await pause();

    expect(slices.reduce((sum, length) => sum + length)).toBeGreaterThan(1_000_000);
    expect(Math.max(...slices)).toBeLessThan(350_000);
    expect((await wire(server).pull()).head.seq).toBe(1);
  });
});

describe('a first download', () => {
  async function filled(sizes: number[]) {
    const server = await serve();
    const source = await device(server, { store: await library(sizes) });
    await source.sync.syncNow();
    return { server, source };
  }

  it('merges a few whole transactions at a time, with a pause before each step', async () => {
    const { server, source } = await filled([90, 90, 90, 700, 90, 90]);
    const atPauses = new Set<number>();
    const pause = async () => void atPauses.add(fresh.note.count().value);
    const fresh = await device(server, { platform: { pause } });
    const [counts, statuses] = [history(fresh.note.count()), history(fresh.sync.status)];
    const untagged = history(fresh.note.count({ where: { tags: { present: false } } }));
    await fresh.sync.syncNow();

    expect(stepsOf(counts).filter((step) => step !== 90 && step !== 180)).toEqual([700]);
    expect([...atPauses]).toEqual(counts.slice(0, -1));
    expect(untagged).toEqual([0]);
    expect(fresh.note.list()).toEqual(source.note.list());
    const done = statuses.flatMap(({ progress }) => progress?.done ?? []);
    expect(done).toEqual(done.toSorted((a, b) => a - b));
    expect(new Set(done).size).toBeGreaterThan(3);
    expect(done.at(-1)).toBe(2301);
  });

  it('loses nothing when it is stopped between two steps', async () => {
    const { server, source } = await filled([150, 150, 150]);
    const opening = { storage: memoryStorage() };
    const pause = async () => void (cut.note.count().value > 0 && cut.sync.stop());
    const cut = await device(server, { opening, platform: { pause } });
    await expect(cut.sync.syncNow()).rejects.toMatchObject({ code: 'sync-stopped' });
    await cut.store.close();

    const store = await openNotes(opening);
    expect([150, 300]).toContain(store.entities.note.count().value);
    const reopened = await device(server, { store });
    await reopened.sync.syncNow();
    expect(reopened.contents()).toEqual(source.contents());
  });

  it('is the only pull that comes in steps', async () => {
    const server = await serve();
    const old = await device(server);
    await settle(old);
    const counts = history(old.note.count());
    await (await device(server, { store: await library([150, 150, 150]) })).sync.syncNow();
    await old.sync.syncNow();
    expect(counts).toEqual([0, 450]);
  });

  it('is told how much is left, also when the account changes between pages', async () => {
    const client = wire(await serve());
    const body = 'x'.repeat(600_000);
    for (const id of 'abcd') await client.push(creating(id, 1, { title: id, body } as never));
    const first = await client.pull();
    const second = await client.pull(0, first.next);
    await client.push(creating('e'));
    const third = await client.pull(0, second.next);
    expect([first, second, third].map(({ remaining }) => remaining)).toEqual([3, 2, 2]);
  });
});
