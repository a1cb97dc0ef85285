import { act, SKEWS } from './actions.ts';
import { Device } from './device.ts';
import { Disk } from './disk.ts';
import { checkEnd } from './ending.ts';
import { Story } from './meaning/story.ts';
import { Network } from './network.ts';
import type { Run } from './run.ts';
import type { Release, Releases } from './running/releases.ts';
import { drawRelease, drawScenario, type Code } from './scenario.ts';
import type { Version } from './schema.ts';
import { World } from './world.ts';

export interface SimulationOptions {
  /** How many things are done before the storm ends. */
  readonly actions?: number;
  /** Which code runs. Left out, the seed decides between `current` and `mixed`. */
  readonly code?: Code | undefined;
  /** `false` leaves the model out, so that a test can see what the other checks catch. */
  readonly cards?: boolean;
  /** Kills a tab at this point, counted over the moments before and after each storage write. */
  readonly killAt?: number;
  readonly tamper?: (entry: Uint8Array) => Uint8Array;
}

export interface Outcome {
  readonly tally: Record<string, number>;
  /** How many moments `killAt` could have named. */
  readonly moments: number;
  /** The final data, which is the same in every run of a seed. */
  readonly state: string[];
}

/** A seed in which a check failed. */
export class SeedFailure extends Error {
  constructor(
    message: string,
    /** All that happened, one line each. */
    readonly trace: readonly string[],
    cause: unknown,
  ) {
    super(message, { cause });
  }
}

/**
 * Runs several devices and tabs through a storm of faults, and then checks that no acknowledged
 * write is lost, that all replicas hold the same data, and that this is what the users meant.
 */
export async function simulate(
  releases: Releases,
  seed: number,
  options: SimulationOptions = {},
): Promise<Outcome> {
  const { actions = 80, code, cards = true, killAt, tamper } = options;
  const world = new World(seed);
  const scenario = { ...drawScenario(world, code), cards };
  const draw = (): Release => releases[drawRelease(world, scenario)];
  const network = new Network(world, world.pick([0.02, 0.1, 0.25]));
  const story = new Story();
  const run: Run = { world, releases, scenario, network, story, writes: [], synced: new Set() };
  let moments = 0;
  const diskOptions = {
    faultRate: world.pick([0, 0.004, 0.02]),
    killsNow: () => world.stormy && moments++ === killAt,
    tamper,
  };
  function makeDevice(name: string, release: Release, version: Version, account?: string): Device {
    const disk = new Disk(world, release.store.memoryStorage, diskOptions);
    return new Device(name, run, { disk, release, version }, account);
  }
  const devices = ['laptop', 'phone', 'tablet']
    .slice(world.below(2))
    .map((name) => makeDevice(name, draw(), scenario.oldSchemas && world.random() < 0.6 ? 1 : 2));
  const newest = scenario.code.startsWith('released') ? releases.released : releases.current;

  try {
    world.log(`The scenario is ${JSON.stringify(scenario)}.`);
    if (scenario.clocks === 'one wrong') world.pick(devices).setClock(world.pick(SKEWS));
    await network.startServer(draw());
    for (let count = 0; count < actions; count++) {
      act(run, world.pick(devices));
      // No two actions share a millisecond, so that one of them is the later.
      await world.pass(1 + world.below(world.pick([5, 30, 200, 1000])));
    }
    const newcomer = (account: string) =>
      makeDevice(`new device of ${account}`, newest, 2, account);
    const state = await checkEnd(run, devices, newcomer);
    return { tally: world.tally, moments, state };
  } catch (cause) {
    const flags = `--first ${seed} --seeds 1${code ? ` --code ${code}` : ''}`;
    const how = `Run it alone with: npm run simulate -- ${flags}`;
    const detail = killAt === undefined ? how : `A tab was killed at moment ${killAt}.`;
    throw new SeedFailure(`Seed ${seed} failed. ${detail}\n${String(cause)}`, world.trace, cause);
  } finally {
    await network.close();
  }
}
