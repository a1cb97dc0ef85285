import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Change, ChangeSet } from '@keelson/store/changes';
import { expect, onTestFinished, test, vi } from 'vitest';
import { scratchDirectory, serve } from '../fixtures/devices.ts';
import { deleting, noBadWords, serveTeam, updating, writesOf } from '../fixtures/rules-contract.ts';
import { schema } from '../fixtures/schema.ts';
import { runServer } from '../fixtures/server-process.ts';
import { person } from '../fixtures/team.ts';
import { clock, creating, idsIn, wire } from '../fixtures/wire.ts';
import type { RecordReader, Validate } from './rules.ts';

/** A space with the note `a`, and a way for its writer to push. */
async function start(rule: Validate | undefined, readers?: RecordReader[]) {
  const validate = rule && vi.fn(rule);
  const server = await serveTeam({ validate, readers });
  const [owner, writer] = [person(server, 'owner'), person(server, 'writer')];
  await owner.push('team', creating('a', 5));
  validate?.mockClear();
  const held = async () => writesOf([(await owner.pull('team')).changeSet]);
  return { owner, writer, validate, held };
}

const onlyOwners: Validate = ({ role }) => (role === 'owner' ? undefined : 'Only owners.');
const A = writesOf([creating('a', 5)]);

test('a reserved field is hidden from the rule, and its record is not', async () => {
  const { writer, validate, held } = await start(onlyOwners);
  await writer.push('team', updating('a', 6, { '@new': true }));
  const values = { title: 'a' };
  expect(validate?.mock.calls[0]?.[0].records).toEqual([
    { entity: 'note', id: 'a', before: values, after: values },
  ]);
  expect(await held()).toEqual(A);
});

test('a reserved entity is hidden from the rule, and goes with its transaction', async () => {
  const { writer, validate, held } = await start(onlyOwners);
  const note = (entity: string, time: number): Change => ({
    ...{ op: 'create', clock: clock(time), entity },
    records: [['x', { origin: '' }]],
  });
  await writer.push('team', { changes: [note('@undo', 6), ...deleting('a', 6).changes] });
  await writer.push('team', { changes: [note('@unheard-of', 7)] });
  expect(validate?.mock.calls.map(([{ records }]) => records.map(({ id }) => id))).toEqual([
    ['a'],
    [],
  ]);
  expect(await held()).toEqual(A);
});

test.each([
  [
    'under its own tombstone',
    { changes: [...deleting('b', 7).changes, ...updating('b', 7000, { title: 'bad' }).changes] },
  ],
  ['in a record that is still to come', updating('c', 7000, { title: 'bad' })],
  ['as a tombstone for a record that is still to come', deleting('c', 7000)],
])('a writer can hide nothing %s', async (_where, changeSet) => {
  const { owner, writer, held } = await start(noBadWords);
  await owner.push('team', creating('b', 6));
  await writer.push('team', changeSet);
  await owner.push('team', creating('b', 10), creating('c', 10));
  expect(await held()).toEqual(
    writesOf([creating('a', 5), creating('b', 10), creating('c', 10)])
      .concat(changeSet.changes.length > 1 ? writesOf([deleting('b', 7)]) : [])
      .sort(),
  );
});

test('a writer can hide nothing beneath a delete that is not stored', async () => {
  const { owner, writer, held } = await start(onlyOwners);
  await owner.push('team', deleting('a', 6));
  const changes = [...updating('a', 7, { body: 'Smuggled' }).changes, ...deleting('a', 8).changes];
  await writer.push('team', {
    changes: changes.map((it, at) => ({ ...it, clock: `${clock(7)}0000${at}` })),
  });
  expect(await held()).toEqual(writesOf([deleting('a', 6)]));
});

test.each<Change>([
  { op: 'update', clock: clock(9), entity: '@undo', records: [[clock(5), { withdraws: '' }]] },
  { op: 'update', clock: clock(9), entity: '@undo', records: [[clock(5), { since: '' }]] },
  { op: 'create', clock: clock(9), entity: '@schema', records: [['any', { junk: 'x' }]] },
  { op: 'update', clock: clock(9), entity: '@schema', records: [['versions', { junk: 'x' }]] },
  { op: 'link', clock: clock(9), relation: '@r', from: 'note', to: 'tag', pairs: [['a', 'b']] },
])('a writer whom the rule refuses cannot store the bookkeeping %j', async (change) => {
  const { writer, held } = await start(onlyOwners);
  await writer.push(
    'team',
    { changes: [change] },
    { changes: [change, ...creating('a', 5).changes] },
  );
  expect(await held()).toEqual(A);
});

test('in an account, what is hidden under a tombstone is judged with the revival', async () => {
  const server = await serve({ validate: noBadWords });
  const hosted = await server.openStore({ schema, account: 'home' });
  for (const changeSet of [deleting('a', 1), updating('a', 9, { title: 'bad' }), creating('a', 2)])
    await wire(server).push(changeSet);
  expect(hosted.entities.note.list()).toEqual([]);
});

test('an old delete, which leaves the record and erases its links, shows those', async () => {
  const { owner, writer, validate } = await start(onlyOwners);
  const link = {
    op: 'link',
    clock: clock(2),
    relation: 'tagging',
    from: 'note',
    to: 'tag',
  } as const;
  await owner.push('team', { changes: [{ ...link, pairs: [['a', 't']] }] });
  const { verdict } = await writer.push('team', deleting('a', 3));
  expect(validate?.mock.lastCall?.[0].links).toMatchObject([{ from: 'a', to: 't', linked: false }]);
  expect(writesOf([verdict.state])).toContain(`link a,t ${clock(2)}`);
});

test('a clock that nobody could pass is refused even without a rule, and a wrong one is not', async () => {
  const { writer } = await start(undefined);
  const at = (time: string) =>
    writer.push('team', updating('a', parseInt(time, 36), { title: time }));
  expect((await at('zzzzzzzzz')).verdict.refused).toMatchObject([{ reason: /so late/ }]);
  expect((await at('zyzzzzzzz')).verdict).toBeUndefined();
});

test('of a new record in a whole state, another device’s refused edit goes alone, unless it holds a required field', async () => {
  const { owner, writer } = await start(noBadWords);
  const ofOther = ({ changes }: ChangeSet) =>
    changes.map((change) => ({ ...change, clock: `${change.clock.slice(0, 13)}otherphone` }));
  const changes = [
    ...creating('b', 6).changes,
    ...ofOther(updating('b', 7, { body: 'bad' })),
    ...creating('c', 8, {} as never).changes,
    ...ofOther(updating('c', 9, { title: 'bad' })),
  ];
  await writer.push('team', { changes });
  expect(idsIn(await owner.pull('team'))).toEqual(['a', 'b']);
});

test('a rule cannot change what is stored', async () => {
  const { writer, held } = await start(
    ({ records }) => void (records[0]?.after?.list as string[])?.push('more'),
  );
  await writer.push('team', updating('a', 6, { list: ['one'] }));
  expect(await held()).toContain(`a ["list",["one"]] ${clock(6)}`);
});

test('a reader of records decides what the rule sees, and refuses what it cannot read', async () => {
  const { writer } = await start(noBadWords, [
    ({ state, values }) => ({
      ...values,
      body: JSON.parse(String(state.fields.get('@x:body')?.value ?? 0)),
    }),
  ]);
  const reasonFor = async (time: number, text: string) =>
    (await writer.push('team', updating('a', time, { '@x:body': text }))).verdict?.refused[0]
      .reason;
  expect(await reasonFor(6, '"\\u0062ad"')).toBe('No bad words.');
  expect(await reasonFor(7, '{')).toMatch(/JSON/);
  expect(await reasonFor(8, '"good"')).toBeUndefined();
});

test.each([{ validate: 'strict' }, { onCommit: null }, { readers: [{}] }])(
  'the option %j is refused at the start',
  (options) =>
    expect(serve(options as never)).rejects.toMatchObject({ code: 'sync-options-invalid' }),
);

test.each([
  {},
  { space: 'team', account: 'home' },
  { account: '' },
  { space: 'team', storage: {} },
])('a hosted store is not opened for %j', async (options) => {
  const opening = (await serveTeam()).openStore({ schema, ...options } as never);
  await expect(opening).rejects.toMatchObject({ code: 'sync-options-invalid' });
});

test('the command takes its rules from a module, and does not start without them', async () => {
  const directory = await scratchDirectory();
  async function run(name: string, source: string) {
    await writeFile(join(directory, name), source);
    const args = ['--port', '0', '--database', ':memory:', '--rules', join(directory, name)];
    return runServer(args, { KEELSON_SYNC_TOKEN: 'home' });
  }
  await expect(run('typo.mjs', 'export function validat() {}')).rejects.toThrow(/exports neither/);
  const server = await run(
    'rules.mjs',
    `const say = (entry) => console.log(JSON.stringify(entry));
     export const validate = ({ records }) => (records[0].id === 'bad' ? 'No.' : undefined);
     export const onCommit = ({ records }) => say({ heard: records[0].id });
     export const start = (server) => say({ heard: typeof server.openStore });`,
  );
  onTestFinished(() => void server.end('SIGKILL'));
  await wire(server).push(creating('good'), creating('bad', 2));
  expect(idsIn(await wire(server).pull())).toEqual(['good']);
  await server.end('SIGTERM');
  expect(server.log.flatMap(({ heard }) => heard ?? [])).toEqual(['function', 'good']);
});
