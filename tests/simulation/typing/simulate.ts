import { deepStrictEqual } from 'node:assert';
import { createBinding } from '@keelson/live';
import type { Rules } from '@keelson/sync-server';
import { mergedTextReader } from '@keelson/text';
import { SKEWS } from '../actions.ts';
import { Disk } from '../disk.ts';
import { Network } from '../network.ts';
import type { Release, Releases } from '../running/releases.ts';
import { SeedFailure } from '../simulate.ts';
import { World } from '../world.ts';
import { FORBIDDEN, Letters } from './letters.ts';
import { tolerate, Typist, type Desk, type Room } from './typist.ts';

/** What a seed has besides typing. */
const STORIES = ['typing', 'typing', 'released server', 'released device', 'rule', 'rule'] as const;
type Story = (typeof STORIES)[number];
type Action = (room: Room, tab: Typist, desk: Desk, story: Story) => unknown;

const typeRun = ({ world, letters }: Room, tab: Typist, most: number): void => {
  for (let count = 1 + world.below(most); count > 0; count--) tab.press(0, letters.next());
};
const flush: Action = (_, tab) => tab.acknowledge(() => tab.store.flush());

const ACTIONS: Record<string, readonly [number, Action]> = {
  type: [24, (room, tab) => typeRun(room, tab, 4)],
  'type for long': [6, (room, tab) => typeRun(room, tab, 30)],
  paste: [
    2,
    ({ world, letters }, tab) =>
      tab.press(
        1,
        Array.from({ length: world.pick([9, 100, 700]) }, () => letters.next()).join(''),
      ),
  ],
  'type what is forbidden': [3, (_, tab, __, story) => story === 'rule' && tab.press(0, FORBIDDEN)],
  backspace: [8, ({ world }, tab) => tab.press(1 + world.below(4), '')],
  'move the caret': [10, (_, tab) => tab.jump()],
  undo: [4, (_, tab) => tab.revert('undo')],
  redo: [2, (_, tab) => tab.revert('redo')],
  'delete the note, and undo': [
    1,
    (_, tab, __, story) => story === 'typing' && tab.deleteAndUndo(),
  ],
  flush: [12, flush],
  compact: [6, (_, { store }) => store.compact()],
  'sync now': [4, (_, { sync }) => sync.syncNow()],
  'open a tab': [4, (room, _, desk) => desk.tabs.length < 3 && Typist.open(room, desk)],
  close: [2, (_, tab, desk) => close(tab, desk)],
  kill: [2, (_, { life }) => life.end()],
  freeze: [1, ({ world }, { life }) => (life.frozenUntil = world.now + world.below(5000))],
  'go off or on line': [4, (_, __, { online }) => online.set(!online.value)],
};
const LOTS = Object.entries(ACTIONS).flatMap(([name, [weight]]) =>
  Array<string>(weight).fill(name),
);

async function close(tab: Typist, desk: Desk): Promise<void> {
  desk.tabs = desk.tabs.filter((other) => other !== tab);
  await tab.sync.stop();
  await tab.acknowledge(() => tab.store.close());
}

/** A device that has not upgraded only adds words, and in one tab, as plain text loses any conflict. */
const addWord: Action = (room, tab, desk, story) => {
  if (desk.tabs.length > 1) return;
  tab.press(0, ` ${room.letters.next()}`, Infinity);
  room.world.note('plain write');
  return flush(room, tab, desk, story);
};

function act(room: Room, desk: Desk, story: Story): void {
  const { world } = room;
  desk.tabs = desk.tabs.filter(({ life }) => !life.isDead);
  const tab = world.pick(desk.tabs.filter(({ life }) => life.frozenUntil <= world.now));
  const isReleased = desk.release.name === 'released';
  const name = isReleased
    ? world.pick(['add a word', 'compact', 'go off or on line'])
    : world.pick(LOTS);
  if (tab) world.log(`${tab.name}: ${name}`);
  if (tab) world.note(name);
  const action = ACTIONS[name]?.[1] ?? addWord;
  const start = async (): Promise<unknown> =>
    tab ? action(room, tab, desk, story) : desk.tabs.length === 0 && Typist.open(room, desk);
  start().catch((error: unknown) => tolerate(room, error));
}

function withRule({ name, server }: Release, letters: Letters): Pick<Release, 'name' | 'server'> {
  const rules: Rules = {
    readers: [mergedTextReader()],
    validate: ({ records }) =>
      records.some(({ after }) => String(after?.body).includes(FORBIDDEN))
        ? 'No shouting.'
        : undefined,
    onCommit({ records }) {
      for (const { after } of records)
        for (const letter of String(after?.body ?? '')) letters.committed.add(letter);
    },
  };
  return {
    name,
    server: { ...server, openSyncApp: (options) => server.openSyncApp({ ...options, ...rules }) },
  };
}

/** Ends the faults, and gives the text on which all devices, and a new one, agree. */
async function checkEnd(room: Room, desks: readonly Desk[]): Promise<string> {
  const { world, network } = room;
  world.stormy = false;
  world.log('The faults end.');
  for (const { online } of desks) online.set(true);
  await world.pass(6000);
  for (const desk of desks) {
    await world.finish('Opening', Typist.open(room, desk));
    desk.disk.nudgeAll();
  }
  const tabs = desks.flatMap((desk) =>
    desk.tabs.filter(({ life }) => !life.isDead).map((tab) => ({ tab, desk })),
  );
  for (let round = 0, pushes = -1; pushes !== network.pushes; round++) {
    if (round === 20) throw new Error('The devices never stop writing in answer to each other.');
    ({ pushes } = network);
    await world.pass(40_000, () => tabs.every(({ tab }) => tab.sync.status.value.state === 'idle'));
    for (const { tab } of [...tabs, ...tabs])
      await world.finish(
        'Syncing',
        tab.acknowledge(() => tab.sync.syncNow()),
      );
  }
  const merged = tabs.filter(({ desk }) => desk.release.name === 'current').map(({ tab }) => tab);
  const texts = merged.flatMap(({ text, editor }) => [text, editor?.toString() ?? text]);
  await world.finish('Closing', Promise.all(tabs.map(({ tab, desk }) => close(tab, desk))));
  const [text = 'The note is gone.'] = texts;
  deepStrictEqual(
    texts,
    texts.map(() => text),
  );
  return text;
}

/** Lets people type in one note through a storm of faults. All must end equal, with no letter missing. */
export async function simulateTyping(
  releases: Releases,
  seed: number,
): Promise<{ tally: Record<string, number>; text: string }> {
  const world = new World(seed);
  const story = STORIES[seed % STORIES.length] as Story;
  const network = new Network(world, world.pick([0.02, 0.1, 0.25]));
  const room: Room = { world, network, letters: new Letters() };
  const options = { faultRate: world.pick([0, 0.004, 0.02]), killsNow: () => false };
  const deskOf = (name: string, release = releases.current, skew = 0): Desk => ({
    ...{ name, release, skew, online: createBinding(true), tabs: [] },
    disk: new Disk(world, release.store.memoryStorage, options),
  });
  const desks = [
    deskOf('laptop'),
    deskOf('phone', releases.current, story === 'released server' ? world.pick(SKEWS) : 0),
    deskOf('tablet', story === 'released device' ? releases.released : releases.current),
  ];
  try {
    world.note(`story: ${story}`);
    const server = story === 'released server' ? releases.released : releases.current;
    await network.startServer(story === 'rule' ? withRule(server, room.letters) : server);
    for (let count = 0; count < 80; count++) {
      act(room, world.pick(desks), story);
      await world.pass(1 + world.below(world.pick([5, 30, 200, 1000])));
    }
    const text = await checkEnd(room, [...desks, deskOf('new device')]);
    room.letters.check(text, story !== 'rule' && story !== 'released device');
    return { tally: world.tally, text };
  } catch (cause) {
    const how = `Run it alone with: npm run simulate -- --typing --first ${seed} --seeds 1`;
    throw new SeedFailure(
      `Seed ${seed} (${story}) failed. ${how}\n${String(cause)}`,
      world.trace,
      cause,
    );
  } finally {
    await network.close();
  }
}

/** The hazards that many seeds must have met with, and have not. */
export function typingShortcomings(totals: Record<string, number>): string[] {
  const hazards = [
    ...Object.keys(ACTIONS),
    ...STORIES.map((story) => `story: ${story}`),
    'refusal',
    'plain write',
  ];
  return hazards.filter((name) => !totals[name]).map((name) => `No seed met with: ${name}.`);
}
