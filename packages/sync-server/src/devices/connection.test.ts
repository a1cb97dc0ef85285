import { createBinding } from '@keelson/live';
import { memoryStorage } from '@keelson/store';
import { connect, resetSync, signOut } from '@keelson/sync';
import { describe, expect, test, vi } from 'vitest';
import { member, team } from '../fixtures/connections.ts';
import { device, history, openNotes, PATIENTLY, serve, until } from '../fixtures/devices.ts';

const ANN = { account: 'ann', role: 'owner' };
const codeOf = (promise: Promise<unknown>) => promise.then(String, ({ code }) => code);
const codes = ({ errors }: { errors: { code: string }[] }) => errors.map(({ code }) => code);
const offline = () => ({ platform: { online: createBinding(false) } });

describe('the lists', () => {
  test.each([true, false])('show a call by the time it resolves (stream: %s)', async (stream) => {
    const server = await serve();
    const [ann, bob] = ['ann', 'bob'].map((name) => member(server, name, { stream }).spaces);
    const space = await ann.create({ name: 'Team' });
    const { id } = space;
    expect(space).toEqual({ id, name: 'Team', role: 'owner' });
    expect([ann.list.value, ann.members(id).value]).toEqual([[space], [ANN]]);

    const invite = await ann.invite(id, { role: 'reader', uses: 2 });
    const { expiresAt } = invite;
    expect(ann.invites(id).value).toEqual([{ id: invite.id, role: 'reader', expiresAt, uses: 2 }]);
    await bob.join(invite.code);
    expect(bob.list.value).toEqual([{ ...space, role: 'reader' }]);
    expect(bob.members(id).value).toEqual([ANN, { account: 'bob', role: 'reader' }]);
    await ann.revokeInvite(id, invite.id);
    expect(ann.invites(id).value).toEqual([]);

    await ann.rename(id, 'Crew');
    expect(ann.list.value[0].name).toBe('Crew');
    await ann.setRole(id, 'bob', 'owner');
    expect(ann.members(id).value[1].role).toBe('owner');
    await ann.setRole(id, 'ann', 'writer');
    expect(ann.list.value[0].role).toBe('writer');
    await ann.leave(id);
    expect([ann.list.value, ann.members(id).value]).toEqual([[], []]);
    await bob.delete(id);
    expect(bob.list.value).toEqual([]);
  });

  test('and the role follow what others do', async () => {
    const server = await serve();
    const { ann, bob, id } = await team(server);
    const { sync } = await bob.open(id);
    const [members, invites] = [bob.spaces.members(id), ann.spaces.invites(id)];
    const mayWrite = history(sync.hasRole('writer'));
    expect([sync.status.value.role, sync.hasRole('owner').value]).toEqual(['writer', false]);

    const { code } = await ann.spaces.invite(id, { role: 'reader', uses: 2 });
    await member(server, 'cat').spaces.join(code);
    await until(members, (list) => list.length === 3);
    await until(invites, ([invite]) => invite.uses === 1);
    await ann.spaces.rename(id, 'Crew');
    await until(bob.spaces.list, ([space]) => space.name === 'Crew');
    await ann.spaces.setRole(id, 'bob', 'reader');
    await until(sync.status, ({ role }) => role === 'reader');
    expect([mayWrite, bob.errors]).toEqual([[true, false], []]);
  });

  test('and the role are polled where there is no stream, and fetched by syncNow', async () => {
    const server = await serve();
    const { ann, id } = await team(server);
    const bob = member(server, 'bob', { stream: false, pollInterval: 5000 });
    const { sync } = await bob.start(id);
    await sync.syncNow();
    await ann.spaces.setRole(id, 'bob', 'reader');
    await sync.syncNow();
    expect(sync.status.value.role).toBe('reader');
    await ann.spaces.rename(id, 'Crew');
    bob.timers.fire(5000);
    await until(bob.spaces.list, ([space]) => space.name === 'Crew');
    expect(bob.line.count('events')).toBe(0);
  });

  test('show a call even if the network fails right after it', async () => {
    const { ann, id } = await team(await serve());
    ann.line.meddle = async (path, send) => {
      if (/(list|members|events)$/.test(path)) throw new TypeError('fetch failed');
      return send();
    };
    const other = await ann.spaces.create({ name: 'Other' });
    await ann.spaces.delete(id);
    expect([ann.spaces.list.value, ann.spaces.members(other.id).value]).toEqual([[other], [ANN]]);
  });

  test('hold one space after a create whose reply was lost', async () => {
    const ann = member(await serve(), 'ann');
    let losses = 1;
    ann.line.meddle = async (path, send) => {
      const reply = await send();
      if (path === 'spaces/create' && losses-- > 0) throw new TypeError('fetch failed');
      return reply;
    };
    const space = await ann.spaces.create({ name: 'Team' });
    expect([ann.spaces.list.value, losses]).toEqual([[space], -1]);
  });
});

test('a call that cannot be carried out rejects with a code that says why', async () => {
  const server = await serve();
  const { ann, bob, id } = await team(server);
  expect(await codeOf(bob.spaces.rename(id, 'Mine'))).toBe('sync-forbidden');
  expect(await codeOf(bob.spaces.join('guess'))).toBe('sync-invite-invalid');
  expect(await codeOf(ann.spaces.leave(id))).toBe('sync-last-owner');
  expect(await codeOf(ann.spaces.leave('other'))).toBe('sync-access-lost');
  expect(await codeOf(ann.spaces.leave(`${id}/delete?`))).toBe('sync-space-invalid');
  expect(await codeOf(ann.spaces.invite(id, { role: 'reader', uses: NaN }))).toBe('sync-malformed');
  expect(await codeOf(member(server, 'ann', offline()).spaces.delete(id))).toBe('sync-offline');
  ann.line.meddle = async () => new Response('<html>Sign in</html>');
  expect(await codeOf(ann.spaces.remove(id, 'bob'))).toBe('sync-bad-reply');
  bob.line.down = true;
  expect(await codeOf(bob.spaces.leave(id))).toBe('sync-offline');
  await bob.connection.close();
  expect(await codeOf(bob.spaces.leave(id))).toBe('sync-stopped');
  await expect(bob.start(id)).rejects.toMatchObject({ code: 'sync-stopped' });
  expect(bob.errors).toEqual([]);
});

test('a space that is named in the wrong way does not count as none', async () => {
  const [{ connection }, store] = [member(await serve(), 'ann'), await openNotes()];
  for (const options of ['team', { id: 'team' }, { space: null }, { space: '' }, { space: {} }])
    expect(() => connection.sync(store, options as never)).toThrow(/space/);
  expect(() => connect(undefined as never)).toThrow(/connect needs options/);
});

test("a space's records and blobs reach its members, and an account's own reach nobody", async () => {
  const { ann, bob, id } = await team(await serve());
  const [annTeam, annOwn] = [await ann.open(id), await ann.open()];
  const [bobTeam, bobOwn] = [await bob.open(id), await bob.open()];
  annOwn.note.create({ title: 'diary' });
  await annOwn.sync.syncNow();
  const picture = await annTeam.store.blobs.put(Uint8Array.of(1, 2));
  annTeam.note.create({ title: 'plan', picture });
  await bobTeam.has('plan');
  await Promise.all([bobOwn, annOwn].map(({ sync }) => sync.syncNow()));
  expect((await bobTeam.store.blobs.get(picture))?.size).toBe(2);
  expect([bobTeam, bobOwn, annOwn].map(({ titles }) => titles())).toEqual([
    ['plan'],
    [],
    ['diary'],
  ]);
  expect([annOwn.sync.status.value.role, annOwn.sync.hasRole('owner').value]).toEqual([
    undefined,
    true,
  ]);
});

test('fifty stores use one stream, and cost no requests while they are idle', async () => {
  const server = await serve();
  const maker = member(server, 'ann', { stream: false });
  const ids: string[] = [];
  for (let n = 0; n < 50; n++) ids.push((await maker.spaces.create({ name: `${n}` })).id);
  const stores = await Promise.all(ids.map(() => openNotes()));
  const ann = member(server, 'ann');
  let cut = () => {};
  ann.line.meddle = async (path, send) => {
    const reply = await send();
    if (path !== 'events') return reply;
    const start = (control: TransformStreamDefaultController) => (cut = () => control.terminate());
    return new Response(reply.body!.pipeThrough(new TransformStream({ start })));
  };
  const opened = await Promise.all(ids.map((id, n) => ann.open(id, stores[n])));
  expect([ann.line.count('events'), ann.line.count('stream')]).toEqual([1, 0]);

  ann.line.calls.length = 0;
  for (let turn = 0; turn < 3; turn++) ann.timers.fire();
  const writer = await maker.start(ids[49]);
  writer.note.create({ title: 'news' });
  await opened[49].has('news');
  expect(ann.line.calls).toEqual([]);

  // A server ends a stream now and then. The next one shows that nothing was missed.
  cut();
  await until(opened[0].sync.status, ({ connected }) => !connected);
  await Promise.all(opened.map(({ sync }) => until(sync.status, ({ connected }) => connected)));
  expect(ann.line.calls.map(({ path }) => path)).toEqual(['events']);

  await ann.connection.close();
  expect(ann.timers.delays()).toEqual([]);
});

test('a token that is refused is reported once, for all stores', async () => {
  const bad = member(await serve(), 'bad token');
  const opened = await Promise.all(['a', 'b', undefined].map((space) => bad.start(space)));
  await Promise.all(opened.map(({ sync }) => until(sync.status, ({ error }) => error)));
  expect(codes(bad)).toEqual(['sync-unauthorized']);
});

describe('a member who is removed', () => {
  test('keeps the store with its unsent writes, and can make it a space of their own', async () => {
    const { ann, bob, id } = await team(await serve());
    const [theirs, mine, own] = [await ann.open(id), await bob.open(id), await bob.open()];
    theirs.note.create({ title: 'shared' });
    await mine.has('shared');
    bob.line.down = true;
    mine.note.create({ title: 'unsent' });
    await until(mine.sync.status, ({ state }) => state === 'offline');
    await ann.spaces.remove(id, 'bob');
    bob.line.down = false;

    const status = await until(mine.sync.status, ({ error }) => error);
    expect(status).toMatchObject({ state: 'error', pending: 1, connected: false });
    expect([status.role, status.error!.code]).toEqual([undefined, 'sync-access-lost']);
    expect(bob.errors).toMatchObject([{ code: 'sync-access-lost', space: id }]);
    expect(bob.errors[0]).not.toHaveProperty('retry');
    const requests = bob.line.count(`spaces/${id}`);
    mine.note.create({ title: 'afterwards' });
    expect(await codeOf(mine.sync.syncNow())).toBe('sync-access-lost');
    expect(await codeOf(signOut(mine.store))).toBe('sync-unsent-writes');
    await own.sync.syncNow();
    expect(bob.line.count(`spaces/${id}`)).toBe(requests);

    await resetSync(mine.store);
    const copy = await bob.spaces.create({ name: 'Copy' });
    await bob.open(copy.id, mine.store);
    expect((await bob.open(copy.id)).titles()).toEqual(['afterwards', 'shared', 'unsent']);
    await theirs.sync.syncNow();
    expect(theirs.titles()).toEqual(['shared']);
  });

  test('goes on with the same store after a new invite', async () => {
    const { ann, bob, id } = await team(await serve());
    const [theirs, mine] = [await ann.open(id), await bob.open(id)];
    await ann.spaces.remove(id, 'bob');
    await until(mine.sync.status, ({ error }) => error);
    mine.note.create({ title: 'meanwhile' });
    await bob.spaces.join((await ann.spaces.invite(id, { role: 'writer' })).code);
    await bob.open(id, mine.store);
    await theirs.has('meanwhile');
    theirs.note.create({ title: 'welcome back' });
    await mine.has('welcome back');
  });
});

test('a member who is removed and at once added again goes on hearing of the space', async () => {
  const server = await serve();
  const { ann, id } = await team(server);
  const store = await openNotes();
  const bob = member(server, 'bob');
  let lose: (() => void) | undefined;
  // A server that finds both changes in one look says that the space is lost, and no more of it.
  bob.line.meddle = async (path, send) => {
    const reply = await send();
    if (path !== 'events' || lose) return reply;
    let isLost = false;
    const muting = new TransformStream({
      start(control) {
        lose = () => {
          isLost = true;
          control.enqueue(Buffer.from(`${JSON.stringify({ type: 'lost', space: id })}\n`));
        };
      },
      transform: (chunk, control) => (isLost ? undefined : control.enqueue(chunk)),
    });
    return new Response(reply.body!.pipeThrough(muting));
  };
  const mine = await bob.open(id, store);
  const theirs = await ann.open(id);
  lose!();
  theirs.note.create({ title: 'news' });
  await mine.has('news');
});

test('no request follows close, even for a syncNow that was waiting', async () => {
  const { bob, id } = await team(await serve());
  const { sync } = await bob.open(id);
  const waiting = [sync.syncNow(), sync.syncNow()].map(codeOf);
  await bob.connection.close();
  const requests = bob.line.calls.length;
  expect(await Promise.all(waiting)).toEqual(['sync-stopped', 'sync-stopped']);
  await new Promise(setImmediate);
  expect([bob.line.calls.length, bob.timers.delays()]).toEqual([requests, []]);
});

describe('a store that belongs to a space', () => {
  test('refuses another space, the own data and another member', async () => {
    const server = await serve();
    const { ann, bob, id } = await team(server);
    const other = await ann.spaces.create({ name: 'Other' });
    const { store, note, sync, titles } = await ann.open(id);
    await sync.stop();
    note.create({ title: 'secret' });
    for (const [who, space] of [
      [ann, other.id],
      [ann, undefined],
      [bob, id],
    ] as const) {
      const witness = await who.open(space);
      const wrong = await who.start(space, store);
      expect(await codeOf(wrong.sync.syncNow())).toBe('sync-account-mismatch');
      expect(wrong.sync.status.value.role).toBeUndefined();
      // The first commit of another log leads on from the same point as this store's.
      witness.note.create({ title: 'foreign' });
      await witness.sync.syncNow();
      await wrong.sync.syncNow().catch(() => {});
      await wrong.sync.stop();
      expect([witness.titles(), titles()]).toEqual([['foreign'], ['secret']]);
    }
    const plain = await device(server, { token: 'ann', store });
    expect(await codeOf(plain.sync.syncNow())).toBe('sync-account-mismatch');
  });

  test('says so in a tab that takes it for another', async () => {
    const { ann, id } = await team(await serve());
    const storage = memoryStorage();
    await ann.open(id, await openNotes({ storage }));
    const { sync } = await ann.start(undefined, await openNotes({ storage }));
    const { error } = await until(sync.status, (status) => status.error);
    expect(error!.code).toBe('sync-account-mismatch');
  });
});

describe('a start without the network', () => {
  async function lastTime() {
    const [server, storage] = [await serve(), memoryStorage()];
    const { ann, bob, id } = await team(server, 'reader');
    const { store, sync } = await bob.open(id, await openNotes({ storage }));
    await bob.spaces.create({ name: 'Club' });
    await sync.syncNow();
    async function restart(account = 'bob') {
      const next = member(server, account, offline());
      const opened = await next.start(id, await openNotes({ storage }));
      await until(opened.sync.status, ({ leader }) => leader);
      return { names: next.spaces.list.value.map(({ name }) => name), ...opened.sync.status.value };
    }
    return { server, storage, ann, bob, id, store, sync, restart };
  }

  test('knows the spaces and the role of last time', async () => {
    const { bob, restart } = await lastTime();
    await bob.connection.close();
    expect(await restart()).toMatchObject({ names: ['Team', 'Club'], role: 'reader' });
  });

  test('has no role in a space that was lost', async () => {
    const { ann, id, sync, restart } = await lastTime();
    await ann.spaces.remove(id, 'bob');
    await until(sync.status, ({ error }) => error);
    await sync.stop();
    const { names, role } = await restart();
    expect([names, role]).toEqual([['Club'], undefined]);
  });

  test('knows nothing after signOut', async () => {
    const { store, restart } = await lastTime();
    await signOut(store);
    expect((await restart()).names).toEqual([]);
  });

  test('shows nothing to another token', async () => {
    const { bob, restart } = await lastTime();
    await bob.connection.close();
    const { names, role } = await restart('cat');
    expect([names, role]).toEqual([[], undefined]);
  });

  test("is not told of another account's spaces by a sync that was refused", async () => {
    const { storage, ann, bob, id, restart } = await lastTime();
    await bob.connection.close();
    await ann.spaces.create({ name: 'Secret' });
    const { sync } = await ann.start(id, await openNotes({ storage }));
    await sync.syncNow().catch(() => {});
    await sync.stop();
    expect(ann.spaces.list.value.map(({ name }) => name)).toEqual(['Team', 'Secret']);
    expect((await restart()).names).toEqual(['Team', 'Club']);
  });
});

test('signOut erases all the stores of a connection, or none', async () => {
  const { bob, id } = await team(await serve());
  const [own, shared] = [await bob.open(), await bob.open(id)];
  const stores = [own.store, shared.store];
  bob.line.down = true;
  shared.note.create({ title: 'unsent' });
  await expect(signOut(stores)).rejects.toMatchObject({ code: 'sync-unsent-writes', count: 1 });
  own.note.create({ title: 'still open' });
  bob.line.down = false;
  await vi.waitFor(() => Promise.all([own.sync.syncNow(), shared.sync.syncNow()]), PATIENTLY);
  await signOut(stores);
  for (const { sync } of [own, shared]) expect(await codeOf(sync.syncNow())).toBe('sync-stopped');
  expect(bob.errors).toEqual([]);
});
