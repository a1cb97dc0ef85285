import { expect, onTestFinished, test } from 'vitest';
import { member } from '../fixtures/connections.ts';
import { serve, until } from '../fixtures/devices.ts';
import { creating, wire } from '../fixtures/wire.ts';
import { serveReleased } from '../fixtures/released-server.ts';

const UNSUPPORTED = { code: 'sync-spaces-unsupported' };

async function released() {
  const server = await serveReleased();
  onTestFinished(() => server.close());
  return server;
}

test("a connection syncs an account's stores with a released server, on one stream", async () => {
  const server = await released();
  const ann = member(server, 'ann');
  const [one, other] = [await ann.open(), await ann.open()];
  one.note.create({ title: 'up' });
  await wire(server, 'ann').push(creating('down'));
  await Promise.all([other.has('up'), one.has('down')]);
  expect([ann.line.count('stream'), ann.line.count('events'), ann.errors]).toEqual([1, 0, []]);
});

test('a released server gets nothing of a space, and the app is told why', async () => {
  const server = await released();
  const ann = member(server, 'ann');
  await expect(ann.spaces.create({ name: 'Team' })).rejects.toMatchObject(UNSUPPORTED);
  await expect(ann.spaces.join('code')).rejects.toMatchObject(UNSUPPORTED);
  const { note, sync } = await ann.start('team');
  note.create({ title: 'of the team' });
  await expect(sync.syncNow()).rejects.toMatchObject(UNSUPPORTED);
  expect(ann.errors).toMatchObject([{ ...UNSUPPORTED, space: 'team' }]);
  expect([ann.spaces.list.value, (await wire(server, 'ann').pull()).count]).toEqual([[], 0]);
});

test('a connection that is open finds spaces once the server is upgraded', async () => {
  const [before, after] = [await released(), await serve()];
  const ann = member(before, 'ann');
  const own = await ann.open();
  await member(after, 'ann').spaces.create({ name: 'Team' });
  ann.line.target = after.url;
  await before.close();
  await until(ann.spaces.list, (list) => list.length === 1);
  await wire(after, 'ann').push(creating('news'));
  await own.has('news');
  await expect.poll(() => ann.line.count('events')).toBe(1);
});
