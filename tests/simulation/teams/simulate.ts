import { Disk } from '../disk.ts';
import { Network } from '../network.ts';
import type { Releases } from '../running/releases.ts';
import { SeedFailure, type Outcome } from '../simulate.ts';
import { World } from '../world.ts';
import { act, type TeamRun } from './actions.ts';
import { FORBIDDEN } from './board.ts';
import { checkEnd } from './ending.ts';
import { Office } from './office.ts';
import { Seat } from './seat.ts';

const ACTIONS = 90;
const MEMBERS = [
  { account: 'ann', role: 'owner' },
  { account: 'bob', role: 'writer' },
  { account: 'cy', role: 'reader' },
] as const;

/** The things that a run of many seeds must have met with. */
const HAZARDS = [
  ...['refusal', 'refusal after a restore', 'refused edit', 'stored edit', 'change of role'],
  ...['removal', 'restore', 'slow rule', 'rule that threw', 'killed tab', 'dropped reply'],
  ...['repeated request', 'kill in a storage step', 'trim'],
];

/** A sentence for each hazard that did not occur. */
export function teamShortcomings(tally: Record<string, number>): string[] {
  return HAZARDS.filter((name) => !tally[name]).map((name) => `There was no ${name}.`);
}

/**
 * Runs the members of a space through refusals, changes of role, removals, restores and a storm of
 * faults. It checks that nobody else sees a refused write, and that each device ends as the server.
 */
export async function simulateTeam({ current: release }: Releases, seed: number): Promise<Outcome> {
  const world = new World(seed);
  const network = new Network(world, world.pick([0.02, 0.1, 0.25]));
  const office = new Office(world, network, release, MEMBERS);
  const authors = new Map<string, Seat>();
  /** The receipts that were refused before any database had them, by the restores until then. */
  const refused = new Map<string, number>();
  const diskOptions = { faultRate: world.pick([0, 0.004, 0.02]), killsNow: () => false };

  function onRefused(seat: Seat, receipts: string[]): void {
    world.note('refusal');
    for (const receipt of receipts) {
      if (!office.everStored.has(receipt)) refused.set(receipt, office.restores);
      else if (office.restores > 0) world.note('refusal after a restore');
      else
        world.violations.push(new Error(`${seat.name} was refused ${receipt}, which is stored.`));
    }
  }

  function checkUnseen(): void {
    for (const seat of seats) {
      for (const { name, store } of seat.tabs) {
        const words = JSON.stringify(store.entities.card.list()).match(`${FORBIDDEN} (r\\d+)`);
        const receipts = store.entities.receipt.ids().value;
        const seen = [
          ...(words?.slice(1) ?? []),
          ...receipts.filter((receipt) => refused.get(receipt) === office.restores),
        ].find((receipt) => authors.get(receipt) !== seat);
        if (seen) throw new Error(`${name} sees ${seen}, which was refused.`);
      }
    }
  }

  const accounts = [...MEMBERS.map(({ account }) => account), 'bob'].slice(0, 3 + world.below(2));
  const seats = accounts.map((account, at) => {
    const disk = new Disk(world, release.store.memoryStorage, diskOptions);
    return new Seat(`${account}${at}`, account, disk, { world, network, release, onRefused });
  });
  if (world.random() < 0.3) world.pick(seats).skew = world.pick([-5000, 5000, 365 * 86_400_000]);
  const run: TeamRun = { world, office, seats, authors, hasRestores: world.random() < 0.5 };

  try {
    await office.restore();
    for (let count = 0; count < ACTIONS; count++) {
      await act(run);
      await world.pass(1 + world.below(world.pick([5, 30, 200, 1000])));
      checkUnseen();
    }
    const state = await checkEnd(run, network, release);
    checkUnseen();
    return { tally: world.tally, moments: 0, state };
  } catch (cause) {
    const how = `Run it alone with: npm run simulate -- --teams --first ${seed} --seeds 1`;
    throw new SeedFailure(`Seed ${seed} failed. ${how}\n${String(cause)}`, world.trace, cause);
  } finally {
    world.violations.length = 0;
    await world.finish('Stopping', network.close()).catch(() => {});
  }
}
