import { ok } from 'node:assert';
import { Device, type Tab } from './device.ts';
import { receiptsIn, writeReceipt } from './ledger.ts';
import type { Run } from './run.ts';
import type { SimulatedStore } from './schema.ts';

const PATIENCE = 3000;

/** Stops sync in every tab and erases the storage, while the other tabs stay open. */
async function leaveByHand({ device }: Tab): Promise<void> {
  const { tabs } = device;
  // Data that has never synced has no owner, and goes to whoever signs in first.
  await Promise.all(tabs.map((tab) => tab.startSync().syncNow()));
  await Promise.all(tabs.map((tab) => tab.sync?.stop()));
  device.wipe();
}

async function signOut({ world, network, synced }: Run, tab: Tab): Promise<void> {
  const discardUnsent = world.random() < 0.5;
  const owed = [...tab.device.owed];
  world.log(`${tab.name}: signs out${discardUnsent ? ', discarding what is unsent' : ''}`);
  await tab.release.sync.signOut(tab.store, { discardUnsent });
  world.note('signed out');
  if (!discardUnsent && network.wipes === 0) for (const receipt of owed) synced.add(receipt);
}

async function visit(run: Run, guest: Device): Promise<void> {
  const tab = await guest.openTab('memory');
  run.world.note('guest');
  const receipt = `guest${run.story.next('guest')}`;
  tab.store.transaction(() => writeReceipt(tab.store, receipt));
  // What a tab that was left open does on being looked at, it may do before or after this sync.
  run.world.setTimer(() => guest.disk.nudgeAll(), run.world.below(500));
  await tab.startSync().syncNow();
  await tab.life.sleep(1000);
}

/** Signs out, lets another account use the device for a moment, and starts afresh on it. */
export async function lendDevice(run: Run, tab: Tab): Promise<void> {
  const { world } = run;
  const { device } = tab;
  const guest = new Device(`guest on ${device.name}`, run, device, 'guest');
  const attempt = (work: Promise<void>): Promise<unknown> =>
    new Promise((resolve) => {
      world.setTimer(() => resolve('late'), PATIENCE);
      work.then(resolve, (error) => (guest.tolerate(error), resolve(error.code)));
    });

  device.isLent = true;
  // The release promised nothing about a tab that outlives its account.
  device.kill((life) => !device.tabs.some((open) => open.life === life && !open.isReleased));
  const signsOut = !tab.life.isDead && 'signOut' in tab.release.sync && world.random() < 0.6;
  const failure = await attempt(signsOut ? signOut(run, tab) : leaveByHand(tab));
  if (!failure) await attempt(visit(run, guest));
  if (failure !== 'sync-unsent-writes') {
    for (const user of [device, guest]) user.kill(() => true);
    device.wipe();
  }
  device.isLent = false;
}

/** No account ever receives another's data. */
export function checkApart(home: SimulatedStore, guest: SimulatedStore): void {
  const isGuests = (receipt: string): boolean => receipt.startsWith('guest');
  const strays = [
    ...[...receiptsIn(home)].filter(isGuests),
    ...[...receiptsIn(guest)].filter((receipt) => !isGuests(receipt)),
  ];
  ok(strays.length === 0, `Data reached another account: ${strays.join(', ')}.`);
}
