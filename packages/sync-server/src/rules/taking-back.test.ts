import { cp } from 'node:fs/promises';
import { memoryStorage, openStore, type StoreStorage } from '@keelson/store';
import { fileStorage } from '@keelson/store/node';
import { replicaOf } from '@keelson/store/replica';
import { discardRefusedWrites, refusedWrites } from '@keelson/sync';
import { describe, expect, test } from 'vitest';
import { device, openNotes, scratchDirectory, serve, settle } from '../fixtures/devices.ts';
import { member, noBadWords, serveTeam, writesOf, writesOn } from '../fixtures/rules-contract.ts';
import { schema } from '../fixtures/schema.ts';
import { eventually, person } from '../fixtures/team.ts';
import { wire } from '../fixtures/wire.ts';

const onServer = async (server: { url: string }) =>
  writesOf([(await wire(server).pull()).changeSet]);
const inTeam = async (server: { url: string }) =>
  writesOf([(await person(server, 'owner').pull('team')).changeSet]);

async function formatOf(storage: StoreStorage) {
  const { manifest } = await (await storage.connect()).read({});
  return JSON.parse(manifest!.slice(9)).format;
}

/** A device that has synced the note `a`, with a server that refuses bad words. */
async function start(storage = memoryStorage()) {
  const server = await serve({ validate: noBadWords });
  const laptop = await device(server, { opening: { storage, onError: () => {} } });
  laptop.note.create({ id: 'a', title: 'First' });
  await laptop.sync.syncNow();
  return { server, laptop, storage };
}

describe('a refused transaction', () => {
  test('goes in every tab and stays gone, and only then does the format change', async () => {
    const { server, laptop, storage } = await start();
    const tab = await device(server, { opening: { storage } });
    await tab.sync.syncNow();
    expect(await formatOf(storage)).toBe(1);
    tab.note.update('a', { title: 'bad' });
    await tab.store.flush();
    await Promise.all([laptop.sync.syncNow(), tab.sync.syncNow()]);

    for (const { errors, titles } of [laptop, tab]) {
      await eventually(() => expect(errors).toMatchObject([{ code: 'sync-write-refused' }]));
      expect(titles()).toEqual(['First']);
    }
    expect(await formatOf(storage)).toBe(3);
    expect(writesOn({ store: await openNotes({ storage }) })).toEqual(await onServer(server));
    await laptop.store.compact();
    const restarted = await device(server, { opening: { storage } });
    await restarted.sync.syncNow();
    expect([writesOn(restarted), restarted.errors]).toEqual([await onServer(server), []]);
  });

  test('goes in a tab that slept until the journal was compacted, which keeps its own write', async () => {
    const { server, laptop, storage } = await start();
    const deaf = { connect: async () => ({ ...(await storage.connect()), watch() {} }) };
    laptop.note.create({ id: 'b', title: 'bad' });
    await laptop.store.flush();
    const sleeper = await openNotes({ storage: deaf });
    await laptop.sync.syncNow();
    await laptop.store.compact();
    sleeper.entities.note.update('a', { body: 'Awake' });
    await replicaOf(sleeper).readNote('any');
    expect(sleeper.entities.note.list()).toMatchObject([{ id: 'a', body: 'Awake' }]);
    await sleeper.flush();
    await laptop.sync.syncNow();
    expect(writesOn({ store: sleeper })).toEqual(await onServer(server));
  });

  test('gives way to another tab’s write, which it had replaced', async () => {
    const { server, laptop, storage } = await start();
    const slow = await openNotes({ storage, platform: { now: () => Date.now() + 5000 } });
    const fast = await openNotes({ storage, platform: { now: () => Date.now() + 9000 } });
    fast.entities.note.update('a', { title: 'bad' });
    slow.entities.note.update('a', { title: 'Good' });
    await fast.flush();
    await slow.flush();
    await laptop.sync.syncNow();
    for (const store of [fast, slow, laptop.store])
      await eventually(() => expect(store.entities.note.get('a')?.title).toBe('Good'));
    expect(writesOn(laptop)).toEqual(await onServer(server));
  });

  test('is taken back and reported, at whichever write the tab is killed', async () => {
    for (let allowed = 0, wasKilled = true; wasKilled; allowed++) {
      const storage = memoryStorage();
      let left = Infinity;
      const mortal = async () => {
        const connection = await storage.connect();
        const guarded = (['append', 'commit', 'writeBlob'] as const).map((name) => [
          name,
          (...args: never[]) =>
            left-- > 0
              ? Reflect.apply(connection[name], connection, args)
              : Promise.reject(new Error('Dead')),
        ]);
        return { ...connection, ...Object.fromEntries(guarded) };
      };
      const server = await serve({ validate: noBadWords });
      const store = await openStore({ schema, storage: { connect: mortal }, onError: () => {} });
      const laptop = await device(server, { store });
      laptop.note.create({ id: 'a', title: 'First' });
      await laptop.sync.syncNow();
      laptop.note.update('a', { title: 'bad' });
      laptop.note.update('a', { body: 'Later' });
      await laptop.store.flush();
      left = allowed;
      await laptop.sync.syncNow().catch(() => {});
      wasKilled = left < 0;
      await laptop.sync.stop();
      await laptop.store.close().catch(() => {});

      const next = await device(server, { opening: { storage } });
      await next.sync.syncNow();
      expect(next.note.get('a')).toMatchObject({ title: 'First', body: 'Later' });
      expect(writesOn(next)).toEqual(await onServer(server));
      const codes = [...laptop.errors, ...next.errors].map(({ code }) => code);
      expect(codes).toContain('sync-write-refused');
      expect(await refusedWrites(next.store)).toHaveLength(1);
      if (!wasKilled) expect(allowed).toBeGreaterThan(5);
    }
  });

  test('is saved aside with its blobs, until the app discards it', async () => {
    const { laptop } = await start();
    const { store, note, sync } = laptop;
    const picture = await store.blobs.put(Uint8Array.of(7));
    store.transaction(() => note.create({ id: 'b', title: 'bad', picture }), { undoable: false });
    await sync.syncNow();
    expect(await store.blobs.collect({ graceMilliseconds: 0 })).toEqual({ removed: 0 });
    expect(await refusedWrites(store)).toMatchObject([
      { reason: 'No bad words.', at: expect.any(Date), records: [{ after: { picture } }] },
    ]);
    await discardRefusedWrites(store);
    expect(await refusedWrites(store)).toEqual([]);
    expect(await store.blobs.collect({ graceMilliseconds: 0 })).toEqual({ removed: 2 });
  });

  test('stays gone in a directory, and can be restored from a backup once the rule allows it', async () => {
    let isStrict = true;
    const server = await serve({ validate: (it) => (isStrict ? noBadWords(it) : undefined) });
    const opening = { storage: fileStorage(await scratchDirectory()) };
    const laptop = await device(server, { opening });
    await laptop.sync.syncNow();
    for (const title of ['Good', 'bad']) laptop.note.create({ title });
    const backup = await laptop.store.backup();
    await laptop.sync.syncNow();
    await laptop.store.close();

    const next = await device(server, { opening });
    expect([next.titles(), (await refusedWrites(next.store)).length]).toEqual([['Good'], 1]);
    isStrict = false;
    await next.store.restore(backup);
    await next.sync.syncNow();
    expect([next.titles(), writesOn(next)]).toEqual([['bad', 'Good'], await onServer(server)]);
  });

  test('hands back an edit of its record that was made while it was under way', async () => {
    const { laptop } = await start();
    laptop.note.create({ id: 'b', title: 'bad' });
    laptop.line.meddle = (path, send) => {
      if (path === 'push' && !laptop.errors[0]) laptop.note.update('b', { body: 'Typed' });
      return send();
    };
    await laptop.sync.syncNow();
    expect(laptop.errors).toMatchObject([{}, { records: [{ after: { body: 'Typed' } }] }]);
    expect(laptop.titles()).toEqual(['First']);
  });

  test('does not take along a record that was written and edited before the first sync', async () => {
    const store = await openNotes();
    const { note } = store.entities;
    store.transaction(() => ['a', 'b', 'c'].forEach((id) => note.create({ id, title: id })));
    note.update('a', { title: 'Edited' });
    note.update('b', { title: 'bad' });
    const server = await serve({
      validate: (it) =>
        noBadWords(it) ?? (it.records.every(({ after }) => after?.title) ? null : 'No title.'),
    });
    const laptop = await device(server, { store });
    await laptop.sync.syncNow();
    expect(laptop.titles()).toEqual(['c', 'Edited']);
    expect(laptop.errors).toMatchObject([{ reason: 'No bad words.', records: [{ id: 'b' }] }]);
  });

  test.each([
    [20, 20],
    [21, 1],
  ])('among %i of a whole state comes in one of %i errors', async (count, errors) => {
    const store = await openNotes();
    for (let made = 0; made < count; made++) store.entities.note.create({ title: 'bad' });
    const laptop = await device(await serve({ validate: noBadWords }), { store });
    await laptop.sync.syncNow();
    const records = (await refusedWrites(store)).flatMap((it) => it.records);
    expect([laptop.errors.length, records.length, laptop.titles()]).toEqual([errors, count, []]);
  });
});

describe('undo after a refusal', () => {
  test('passes over the refused step, and redo has nothing of it', async () => {
    const { laptop } = await start();
    const { store, note, sync } = laptop;
    store.transaction(() => note.update('a', { body: 'Fine' }), { label: 'Fine' });
    note.update('a', { title: 'bad' });
    note.create({ title: 'bad' });
    await sync.syncNow();
    expect(store.history.value.undoLabel).toBe('Fine');
    expect([store.undo(), note.get('a')?.body]).toEqual([true, undefined]);
    expect([store.redo(), store.redo(), laptop.titles()]).toEqual([true, false, ['First']]);
  });

  test.each([
    ['an edit', (note) => note.update('a', { title: 'Second' })],
    ['a delete', (note) => note.delete('a')],
  ])('of %s that followed it leads to what was there before', async (_what, act) => {
    const { laptop } = await start();
    const { store, note, sync } = laptop;
    note.update('a', { title: 'bad' });
    act(note);
    await sync.syncNow();
    store.undo();
    await sync.syncNow();
    expect([laptop.titles(), laptop.errors.length]).toEqual([['First'], 1]);
  });

  test('of a refused delete does not revive the record once someone else has deleted it', async () => {
    const server = await serveTeam({
      validate: ({ role, records }) => (role === 'owner' || records[0]?.after ? null : 'No.'),
    });
    const [owner, writer] = [await member(server, 'owner'), await member(server, 'writer')];
    owner.note.create({ id: 'a', title: 'First' });
    await settle(owner, writer);
    writer.note.delete('a');
    await writer.sync.syncNow();
    owner.note.delete('a');
    await settle(owner, writer);
    expect([writer.store.undo(), writer.titles()]).toEqual([false, []]);
  });
});

describe('in a space', () => {
  test.each([
    ['an edit', async ({ note }) => note.update('a', { title: 'Mine' })],
    [
      'a picture',
      async ({ note, store }) =>
        note.update('a', { picture: await store.blobs.put(Uint8Array.of(1)) }),
    ],
    ['a write in parts', async ({ note }) => note.update('a', { body: 'x'.repeat(1_000_000) })],
  ])('a reader gets %s back, with no rule on the server', async (_what, act) => {
    const server = await serveTeam();
    const [owner, reader] = [await member(server, 'owner'), await member(server, 'reader')];
    owner.note.create({ id: 'a', title: 'First' });
    await settle(owner, reader);
    await act(reader);
    await reader.sync.syncNow();
    expect(reader.errors).toMatchObject([{ code: 'sync-write-refused', records: [{ id: 'a' }] }]);
    expect([writesOn(reader), await inTeam(server)]).toEqual([writesOn(owner), writesOn(owner)]);
    expect(reader.sync.status.value).toMatchObject({ state: 'idle', pending: 0 });
  });

  test('a record that a writer makes and deletes in one transaction shows nowhere', async () => {
    const server = await serveTeam({ validate: noBadWords });
    const [owner, writer] = [await member(server, 'owner'), await member(server, 'writer')];
    writer.store.transaction(() => {
      const id = writer.note.create({ title: 'Gone' });
      writer.note.update(id, { title: 'Edited' });
      writer.note.delete(id);
    });
    await settle(writer, owner);
    expect([writesOn(writer), writesOn(owner), writer.errors]).toEqual([[], [], []]);
  });

  test('a writer’s undo is stored with its notes', async () => {
    const server = await serveTeam({ validate: noBadWords });
    const writer = await member(server, 'writer');
    writer.note.delete(writer.note.create({ title: 'Back' }));
    writer.store.undo();
    const written = writesOn(writer);
    await writer.sync.syncNow();
    expect([await inTeam(server), await formatOf(writer.storage)]).toEqual([written, 1]);
  });

  test('a reader who becomes a writer in the middle of a push still sends its blob', async () => {
    const server = await serveTeam();
    const [owner, reader] = [await member(server, 'owner'), await member(server, 'reader')];
    const picture = await reader.store.blobs.put(Uint8Array.of(1, 2));
    reader.line.meddle = async (path, send) => {
      if (path.endsWith('push')) await server.spaces.setRole('team', 'reader', 'writer');
      return send();
    };
    reader.note.create({ title: 'Mine', picture });
    await settle(reader, owner);
    expect([owner.titles(), (await owner.store.blobs.get(picture))?.size]).toEqual([['Mine'], 2]);
  });

  test.each([
    ['Allowed', 'Allowed', 0],
    ['bad', 'First', 1],
  ])(
    'the edit "%s" of a deleted record is judged when that comes back',
    async (title, shown, errors) => {
      const asked: string[] = [];
      const server = await serveTeam({
        validate: (it) => (asked.push(it.account), noBadWords(it)),
      });
      const [owner, writer] = [await member(server, 'owner'), await member(server, 'writer')];
      owner.note.create({ id: 'a', title: 'First' });
      await settle(owner, writer);
      owner.note.delete('a');
      await owner.sync.syncNow();
      await new Promise((resolve) => setTimeout(resolve, 2));
      writer.note.update('a', { title });
      await settle(writer, owner);
      expect([writesOn(writer), writer.errors]).toEqual([writesOn(owner), []]);
      expect(String(await inTeam(server))).not.toContain(title);

      await writer.store.compact();
      await writer.store.close();
      const restarted = await member(server, 'writer', writer.storage);
      owner.store.undo();
      await settle(owner, restarted);
      expect([owner.titles(), restarted.titles()]).toEqual([[shown], [shown]]);
      expect([owner.errors.length, restarted.errors.length]).toEqual([0, errors]);
      expect(asked.slice(0, 4)).toEqual(['owner', 'owner', 'owner', 'writer']);
    },
  );

  test('an upload after a restore is held to roles and rules, and what is refused is saved aside', async () => {
    const [database, backup] = [await scratchDirectory(), await scratchDirectory()];
    const validate = ({ role, records }) =>
      role === 'owner' || records.every(({ before, after }) => before?.body === after?.body)
        ? undefined
        : 'Only an owner writes the body.';
    await (await serveTeam({ database })).close();
    await cp(database, backup, { recursive: true });
    const server = await serve({ database, validate });
    const [owner, writer, reader] = [
      await member(server, 'owner'),
      await member(server, 'writer'),
      await member(server, 'reader'),
    ];
    writer.note.create({ id: 'a', title: 'By the writer' });
    await settle(writer, owner);
    owner.note.update('a', { body: 'By the owner' });
    await settle(owner, writer, reader);

    const restored = await serve({ database: backup, validate });
    for (const { line } of [owner, writer, reader]) line.target = restored.url;
    await reader.sync.syncNow();
    expect([reader.line.count('spaces/team/push'), reader.titles()]).toEqual([0, []]);
    await writer.sync.syncNow();
    expect([writer.titles(), writer.note.get('a')?.body]).toEqual([['By the writer'], undefined]);
    expect(String(await inTeam(restored))).not.toContain('By the owner');
    for (const { store } of [reader, writer]) {
      const records = [{ id: 'a', after: { body: 'By the owner' } }];
      expect(await refusedWrites(store)).toMatchObject([{ records }]);
    }

    await settle(owner, writer, reader);
    expect(reader.note.get('a')?.body).toBe('By the owner');
    for (const one of [owner, writer, reader])
      expect(writesOn(one)).toEqual(await inTeam(restored));
  });
});
