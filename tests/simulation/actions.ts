import { toId, type BlobRef } from '@keelson/store';
import type { Device, Tab } from './device.ts';
import { lendDevice } from './guest.ts';
import { receiptsIn, writeReceipt } from './ledger.ts';
import type { Run } from './run.ts';
import { drawRelease } from './scenario.ts';

const YEAR = 365 * 24 * 60 * 60_000;

/** By how much a clock may be wrong. */
export const SKEWS = [-YEAR, YEAR, -5000, 5000];

type Action = (run: Run, tab: Tab) => unknown;

/** Opens a tab, which mostly turns sync on at once. */
async function openTab({ world }: Run, device: Device): Promise<void> {
  const tab = await device.openTab(world.random() < 0.3 ? 'sqlite' : 'memory');
  tab.store.seed(() =>
    tab.store.entities.tag.create({ id: toId('tag', 'sample'), name: 'sample' }),
  );
  if (world.random() < 0.5) tab.user?.seed();
  if (world.random() < 0.8) tab.startSync();
}

function writeItem({ world, writes }: Run, { store }: Tab, picture?: BlobRef): void {
  const { item } = store.entities;
  const id = `t${writes.length}`;
  const target = world.pick(item.ids().value);
  const isNew = !target || world.random() < 0.15;
  const kind = isNew
    ? 'create'
    : world.random() < 0.1
      ? 'delete'
      : world.pick(['left', 'right'] as const);
  // Now and then enough for an image to become due.
  const padding = world.random() < 0.005 ? 'x'.repeat(70_000) : undefined;
  const after = receiptsIn(store);
  const transaction = (): void => {
    writeReceipt(store, id, { picture, padding });
    if (kind === 'create') item.create({ id: toId('item', id), left: id, right: id });
    else if (kind === 'delete') item.delete(target);
    else item.update(target, { [kind]: id });
  };
  store.transaction(transaction, { undoable: false });
  writes.push({ receipt: id, item: isNew ? id : target, kind, after });
}

function scribble({ world }: Run, { store }: Tab): void {
  const { scrap, tag } = store.entities;
  const [scrapId, tagId] = [world.pick(scrap.ids().value), world.pick(tag.ids().value)];
  if (!tagId) return void tag.create({ name: 'first' });
  if (!scrapId) return void scrap.create({ text: 'first', tag: tagId });
  world.pick([
    () => scrap.create({}),
    () => tag.create({ name: `tag ${world.below(99)}` }),
    () => scrap.update(scrapId, { text: world.pick(['a', 'b', undefined]), tag: tagId }),
    () => scrap.link(scrapId, 'tags', tagId),
    () => scrap.link(scrapId, 'tags', tag.ids().value),
    () => scrap.unlink(scrapId, 'tags', tagId),
    () => scrap.delete(scrapId),
    () => tag.delete(tagId),
    () => store.undo(),
    () => store.undo(),
    () => store.redo(),
  ])();
}

function work(run: Run, tab: Tab): void {
  for (let count = 0; count < 2; count++) {
    if (tab.user) tab.user.work();
    else scribble(run, tab);
  }
}

/** Installs a newer app or schema, which the next tab runs beside the open ones. */
function upgrade(run: Run, { device }: Tab): unknown {
  const { world, scenario, releases } = run;
  if (scenario.code === 'mixed' && device.release !== releases.current && world.random() < 0.5) {
    world.note('upgraded code');
    device.release = releases.current;
  } else if (device.version === 1) {
    world.note('upgraded schema');
    device.version = 2;
  } else return;
  return openTab(run, device);
}

const flush: Action = (_, tab) => tab.acknowledge(() => tab.store.flush());

async function syncNow({ network, synced }: Run, tab: Tab): Promise<void> {
  const [wipes, seen] = [network.wipes, receiptsIn(tab.store)];
  await tab.startSync().syncNow();
  if (network.wipes === wipes) for (const receipt of seen) synced.add(receipt);
}

/** What a user or bad luck can do to a tab, each with its weight. */
const ACTIONS: Record<string, readonly [number, Action]> = {
  write: [14, writeItem],
  'write and flush': [14, (run, tab) => (writeItem(run, tab), flush(run, tab))],
  'write a blob': [
    2,
    async (run, tab) => {
      const picture = await tab.store.blobs.put(Uint8Array.of(run.world.below(256)));
      if (tab.device.tabs.includes(tab)) writeItem(run, tab, picture);
    },
  ],
  work: [42, work],
  upgrade: [1, upgrade],
  'lend the device': [2, (run, tab) => run.scenario.guests && lendDevice(run, tab)],
  flush: [3, flush],
  compact: [7, (_, { store }) => store.compact()],
  collect: [1, (_, { store }) => store.blobs.collect()],
  'sync now': [5, syncNow],
  'open a tab': [5, (run, { device }) => device.tabs.length < 3 && openTab(run, device)],
  close: [2, (_, tab) => tab.device.closeTab(tab)],
  kill: [2, (_, { life }) => life.end()],
  freeze: [2, ({ world }, { life }) => (life.frozenUntil = world.now + world.below(10_000))],
  'fill the disk': [1, ({ world }, { device }) => (device.disk.fullUntil = world.now + 2000)],
  'go off or on line': [2, (_, { device }) => device.online.set(!device.online.value)],
  'skew a clock': [
    3,
    ({ world, scenario }, { device }) =>
      scenario.clocks === 'jumping' && device.setClock(world.pick([0, ...SKEWS])),
  ],
  'wipe a storage': [1, ({ scenario }, { device }) => scenario.wipes && device.wipe()],
  'wipe the server': [
    1,
    async ({ world, scenario, releases, network, synced }) => {
      if (!scenario.wipes) return;
      await network.startServer(releases[drawRelease(world, scenario)]);
      synced.clear();
    },
  ],
};

const LOTS = Object.entries(ACTIONS).flatMap(([name, [weight, action]]) =>
  Array.from({ length: weight }, () => ({ name, action })),
);

/** Starts something on a device, and does not wait for it. */
export function act(run: Run, device: Device): void {
  const { world } = run;
  if (device.isLent) return;
  const tab = world.pick(device.tabs.filter(({ life }) => life.frozenUntil <= world.now));
  const { name, action } = world.pick(LOTS);
  world.note(tab ? name : 'open a tab');
  if (tab && name !== 'work') world.log(`${tab.name}: ${name}`);
  const start = async (): Promise<unknown> => (tab ? action(run, tab) : openTab(run, device));
  start().catch(device.tolerate);
}
