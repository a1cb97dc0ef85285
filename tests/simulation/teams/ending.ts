import { deepStrictEqual, ok } from 'node:assert';
import type { Replica } from '@keelson/store/replica';
import { wholeState } from '../ledger.ts';
import type { Network } from '../network.ts';
import type { Release } from '../running/releases.ts';
import type { TeamRun } from './actions.ts';
import { receiptsOf, type Seat, type Tab } from './seat.ts';

/** Syncs until nothing more is sent: a restored server is filled again, and an undo is answered. */
async function settle({ world }: TeamRun, network: Network, tabs: readonly Tab[]): Promise<void> {
  for (let round = 0, quiet = 0; quiet < 2; round++) {
    ok(round < 12, 'The devices never stop writing in answer to each other.');
    const { pushes } = network;
    for (const { sync } of tabs) await world.finish('Syncing', sync.syncNow());
    quiet = pushes === network.pushes ? quiet + 1 : 0;
  }
}

/** An edit that was saved is on the server, or was handed back to its author. */
async function checkNothingVanished(
  { world, office }: TeamRun,
  { sync }: Release,
  seat: Seat,
  { store }: Tab,
): Promise<void> {
  const aside = (await world.finish('Reading', sync.refusedWrites(store))).flatMap(receiptsOf);
  for (const receipt of seat.owed) {
    if (office.stored.has(receipt)) world.note('stored edit');
    else if (seat.refused.has(receipt) || aside.includes(receipt)) world.note('refused edit');
    else throw new Error(`${receipt} of ${seat.name} has vanished without a word.`);
  }
}

/** Ends all faults, lets the devices agree, and checks that each member's holds what the server does. */
export async function checkEnd(
  run: TeamRun,
  network: Network,
  release: Release,
): Promise<string[]> {
  const { world, office, seats } = run;
  world.stormy = false;
  world.log('The faults end.');
  for (const seat of seats) seat.online.set(true);
  // Long enough for frozen tabs to wake, and for repeated requests to arrive.
  await world.pass(12_000);
  const members = seats.filter(({ account }) => office.roles.has(account));
  for (const seat of members) {
    if (seat.tabs.length === 0) await world.finish('Opening', seat.openTab());
    await world.finish('Rejoining', Promise.all(seat.tabs.map((tab) => seat.rejoin(tab))));
    seat.disk.nudgeAll();
  }
  await settle(
    run,
    network,
    members.flatMap(({ tabs }) => tabs),
  );

  const pages = await world.finish('Reading', office.read());
  const expected = await wholeState({ emit: async () => ({ position: 0, pages }) } as Replica);
  async function check({ name, store }: Tab): Promise<void> {
    const state = await world.finish('Reading', wholeState(release.replica.replicaOf(store)));
    const differences = {
      extra: state.filter((fact) => !expected.includes(fact)),
      missing: expected.filter((fact) => !state.includes(fact)),
    };
    const message = `${name} differs from the server: ${JSON.stringify(differences)}`;
    deepStrictEqual(differences, { extra: [], missing: [] }, message);
  }
  for (const seat of members) {
    for (const tab of seat.tabs) await check(tab);
    for (const tab of seat.tabs) await world.finish('Closing', seat.closeTab(tab));
    seat.online.set(false);
    const reopened = await world.finish('Reopening', seat.openTab());
    await check(reopened);
    await checkNothingVanished(run, release, seat, reopened);
  }
  return expected;
}
