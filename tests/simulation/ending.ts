import { deepStrictEqual, ok } from 'node:assert';
import { isDeepStrictEqual } from 'node:util';
import type { Device, Tab } from './device.ts';
import { checkApart } from './guest.ts';
import { checkHolds, checkItems, receiptsIn, visibleData, wholeState } from './ledger.ts';
import { Cards } from './meaning/cards.ts';
import { checkMeaning, type Reader } from './meaning/check.ts';
import type { Run } from './run.ts';

const cardsOf = ({ store, version }: Tab): Cards => new Cards(store, version);

const readerOf = (tab: Tab): Reader => ({ cards: cardsOf(tab), isReleased: tab.isReleased });

/** The cards of a tab, without the fields that another schema or release reads otherwise. */
function commonCells(tab: Tab): unknown {
  return [...cardsOf(tab).view()].filter(([cell]) => !/\.(stars|rating|state)$/.test(cell));
}

/** Ends all faults, and waits for the tabs to agree with no help. */
async function calmDown({ world }: Run, devices: Device[]): Promise<Tab[]> {
  world.stormy = false;
  world.log('The faults end.');
  for (const device of devices) device.online.set(true);
  // Long enough for every tab that is being opened or closed to get there.
  do await world.pass(1000);
  while (devices.some(({ isLent }) => isLent));
  for (const device of devices) {
    // Newer code may have writes to bring back, of which a released tab knows nothing.
    if (!device.tabs.some(({ release }) => release === device.release))
      await world.finish('Opening', device.openTab('memory'));
    device.disk.nudgeAll();
  }
  const tabs = devices.flatMap((device) => device.tabs);
  for (const tab of tabs) tab.startSync();
  for (let waited = 0; ; waited += 2000) {
    await world.pass(2000);
    if (tabs.every(({ sync }) => sync?.status.value.state === 'idle')) {
      const [first, ...others] = tabs.map((tab) => [visibleData(tab.store), commonCells(tab)]);
      if (others.every((data) => isDeepStrictEqual(data, first))) return tabs;
    }
    if (waited < 300_000) continue;
    const statuses = JSON.stringify(tabs.map(({ sync }) => sync?.status.value));
    throw new Error(`The replicas did not converge by themselves. Their sync says ${statuses}.`);
  }
}

/** Syncs until nothing more is sent: a wiped server is filled again, and an undo is answered. */
async function settle({ world, network }: Run, tabs: Tab[]): Promise<void> {
  for (let round = 0; round < 10; round++) {
    const { pushes } = network;
    await world.finish('Syncing', Promise.all(tabs.map((tab) => tab.startSync().syncNow())));
    const isSent = tabs.every(({ sync }) => sync?.status.value.pending === 0);
    if (round > 0 && isSent && pushes === network.pushes) return;
  }
  throw new Error('The devices never stop writing in answer to each other.');
}

async function download({ world }: Run, device: Device): Promise<Tab> {
  const tab = await world.finish('Opening', device.openTab('memory'));
  await world.finish('A first sync', tab.startSync().syncNow());
  return tab;
}

/** Checks that tabs hold what a new device got, also after closing and opening, and gives that. */
async function checkAlike({ world }: Run, tabs: Tab[], fresh: Tab): Promise<string[]> {
  const stateOf = ({ release, store }: Tab) => wholeState(release.replica.replicaOf(store));
  const state = await world.finish('Reading', stateOf(fresh));
  const expected = [visibleData(fresh.store), commonCells(fresh), state];
  const views = new Map<string, unknown>();
  async function checkAndClose(tab: Tab): Promise<void> {
    const [kind, view] = [`${tab.release.name} ${tab.version}`, cardsOf(tab).view()];
    deepStrictEqual([visibleData(tab.store), commonCells(tab), await stateOf(tab)], expected);
    if (!views.has(kind)) views.set(kind, view);
    deepStrictEqual(view, views.get(kind));
    await tab.device.closeTab(tab);
  }
  await world.finish('Closing', Promise.all([fresh, ...tabs].map(checkAndClose)));
  const reopened = [...new Set(tabs.map(({ device }) => device))].map((device) =>
    device.openTab(world.pick(['memory', 'sqlite'] as const)),
  );
  await world.finish('Reopening', Promise.all(reopened.map((tab) => tab.then(checkAndClose))));
  return state;
}

/** Lets the devices agree, makes every check of the end, and gives the final state. */
export async function checkEnd(
  run: Run,
  devices: Device[],
  newcomer: (account: string) => Device,
): Promise<string[]> {
  const { world, scenario, story } = run;
  const tabs = await calmDown(run, devices);
  await settle(run, tabs);
  const fresh = await download(run, newcomer('home'));
  const { store } = fresh;

  if (scenario.guests) {
    const guest = await download(run, newcomer('guest'));
    checkApart(store, guest.store);
    await world.finish('Closing', guest.device.closeTab(guest));
  }
  checkHolds(store, run.synced, 'the server');
  for (const { name, owed } of devices) checkHolds(store, owed, `the server, coming from ${name}`);
  checkItems(store, run.writes);
  const held = receiptsIn(store);
  const outdated = tabs.find(({ version }) => version === 1);
  checkMeaning(story, readerOf(fresh), held, world);
  if (outdated) checkMeaning(story, readerOf(outdated), held);
  // A wipe takes the bytes of blobs with it, unless another place has them.
  for (const { id, picture } of scenario.wipes || scenario.guests
    ? []
    : store.entities.receipt.list()) {
    if (!picture) continue;
    ok(await world.finish('A download', store.blobs.get(picture)), `The blob of ${id} is lost.`);
  }
  return checkAlike(run, tabs, fresh);
}
