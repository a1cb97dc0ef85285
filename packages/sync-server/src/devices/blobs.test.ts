import { expect, it, vi } from 'vitest';
import { device, PATIENTLY, serve, settle } from '../fixtures/devices.ts';

/** A device that reads each of ten blobs twice. Each request waits until the test lets it go. */
async function reading() {
  const server = await serve();
  const [writer, reader] = [await device(server), await device(server)];
  const pictures = [];
  for (let n = 1; n <= 10; n++) pictures.push(await writer.store.blobs.put(new Uint8Array(n)));
  for (const picture of pictures) writer.note.create({ title: 'photo', picture });
  await settle(writer, reader);

  const held: (() => void)[] = [];
  reader.line.meddle = async (path, send) => {
    if (path.startsWith('blobs/')) await new Promise<void>((resolve) => held.push(resolve));
    return send();
  };
  const outcomes = Promise.all(
    [...pictures, ...pictures].map((picture) =>
      reader.store.blobs.get(picture).then(
        (blob) => blob?.size,
        (error) => error.code,
      ),
    ),
  );
  await vi.waitUntil(() => held.length >= 3, PATIENTLY);
  // This gives the other reads the time to begin, if they could.
  await reader.sync.syncNow();
  return { ...reader, held, outcomes };
}

it('reads three blobs at a time, and each only once', async () => {
  const { held, outcomes, line } = await reading();
  for (let done = 0; done < 10; done++) {
    await vi.waitUntil(() => held.length >= Math.min(done + 3, 10), PATIENTLY);
    expect(held).toHaveLength(Math.min(done + 3, 10));
    held[done]!();
  }
  expect(await outcomes).toEqual(Array.from({ length: 20 }, (_, n) => (n % 10) + 1));
  expect(line.count('blobs/')).toBe(10);
});

it('ends the running and the waiting reads with stop()', async () => {
  const { held, outcomes, sync } = await reading();
  await sync.stop();
  expect(new Set(await outcomes)).toEqual(new Set(['sync-stopped']));
  expect(held).toHaveLength(3);
});

it('ends the waiting reads after one time-out, when nothing arrives', async () => {
  const { held, outcomes, timers } = await reading();
  timers.fire(50_000);
  expect(new Set(await outcomes)).toEqual(new Set(['sync-offline']));
  expect(held).toHaveLength(3);
});
