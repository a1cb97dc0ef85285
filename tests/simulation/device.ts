import { createBinding } from '@keelson/live';
import type { Sync } from '@keelson/sync';
import type { Disk } from './disk.ts';
import { checkHolds, receiptsIn } from './ledger.ts';
import { User } from './meaning/user.ts';
import type { Run } from './run.ts';
import type { Release } from './running/releases.ts';
import type { SimulatedStore, Version } from './schema.ts';
import { Life } from './world.ts';

/** What the injected faults may be reported as. Anything else, such as damage, is a bug. */
const EXPECTED = [
  ...['save-failed', 'storage-full', 'storage-unavailable', 'storage-wiped', 'store-closed'],
  ...['sync-offline', 'sync-stopped', 'sync-storage-failed', 'sync-unavailable', 'store-outdated'],
];
/** What a change of accounts may be reported as, besides. */
const EXPECTED_OF_GUESTS = [
  'sync-account-mismatch',
  'sync-unsent-writes',
  'storage-erased',
  'storage-owner-changed',
];

export interface Tab {
  readonly name: string;
  readonly device: Device;
  readonly life: Life;
  readonly release: Release;
  /** Whether it is held only to what the released code promised. */
  readonly isReleased: boolean;
  readonly version: Version;
  readonly store: SimulatedStore;
  /** Who works on cards here. A tab with nobody scribbles, as the two cannot share an undo history. */
  readonly user: User | undefined;
  sync: Sync | undefined;
  startSync(): Sync;
  /** Runs a way of saving, and on success holds the device to all that the tab could see. */
  acknowledge(save: () => Promise<void>): Promise<void>;
}

/** What a device starts with. */
export interface Equipment {
  readonly disk: Disk;
  readonly release: Release;
  readonly version: Version;
}

/** A storage, a clock that may be wrong, and the tabs that share them. */
export class Device {
  /** The receipts that a flush has vouched for since the last wipe. */
  readonly owed = new Set<string>();
  readonly online = createBinding(true);
  readonly disk: Disk;
  /** The code and the schema of the next tab. Those that are open keep theirs. */
  release: Release;
  version: Version;
  /** Whether it is changing accounts. */
  isLent = false;
  private skew = 0;
  private hasClockJumped = false;
  private hasRunReleased = false;
  private opened: Tab[] = [];
  private readonly lives: Life[] = [];

  constructor(
    readonly name: string,
    private readonly run: Run,
    equipment: Equipment,
    private readonly account = 'home',
  ) {
    this.disk = equipment.disk;
    this.release = equipment.release;
    this.version = equipment.version;
  }

  get tabs(): Tab[] {
    return this.opened.filter(({ life }) => !life.isDead);
  }

  /** Lets a failure pass only if an injected fault explains it. */
  readonly tolerate = (error: unknown): void => {
    const { code } = error as { code: string };
    if (EXPECTED.includes(code)) return;
    if ((this.isLent || this.account !== 'home') && EXPECTED_OF_GUESTS.includes(code)) return;
    this.run.world.violations.push(error);
  };

  setClock(skew: number): void {
    this.hasClockJumped ||= this.lives.length > 0;
    this.skew = skew;
    this.run.world.note('skewed clock');
    this.run.world.log(`${this.name}: its clock is off by ${skew / 1000} s`);
  }

  wipe(): void {
    this.run.world.log(`${this.name}: its storage is erased`);
    this.disk.wipe();
    this.owed.clear();
  }

  /** Kills tabs, also those that are opening or closing. */
  kill(which: (life: Life) => boolean): void {
    for (const life of this.lives.filter(which)) life.end();
  }

  async closeTab(tab: Tab): Promise<void> {
    this.opened = this.opened.filter((other) => other !== tab);
    await tab.sync?.stop();
    await tab.acknowledge(() => tab.store.close());
  }

  async openTab(controller: keyof Release['controllers']): Promise<Tab> {
    const { disk, owed, online, release, version } = this;
    const { world, network, scenario, story } = this.run;
    const name = `${this.name} ${this.lives.length + 1}`;
    const life = new Life(world, name);
    const isReleased = release.name === 'released' && scenario.code !== 'released-as-current';
    this.lives.push(life);
    this.hasRunReleased ||= isReleased;
    if (isReleased) world.note('released tab');
    world.log(`${name}: opens, with ${release.name} code, schema ${version} and ${controller}`);
    const platform = {
      now: () => world.now + this.skew,
      random: world.random,
      setTimer: life.setTimer,
      pause: () => life.sleep(world.below(30)),
    };
    const [wipesBefore, owedBefore] = [disk.wipes, [...owed]];
    // Until a tab has noticed a wipe, its flush speaks of a storage that is gone.
    let wipesNoticed = wipesBefore;
    const store = await release.store.openStore({
      schema: release.schemas[version] as SimulatedStore['schema'],
      storage: disk.reachedFrom(life, release.errors.KeelsonError),
      controller: release.controllers[controller],
      platform,
      onError: (error) => {
        if ((error as { code?: string }).code === 'storage-wiped') wipesNoticed = disk.wipes;
        this.tolerate(error);
      },
    });
    if (disk.wipes === wipesBefore) checkHolds(store, owedBefore, `a new tab of ${this.name}`);

    const fetch = network.reachedFrom(life, () => online.value);
    /** Whatever a first download has shown so far must be whole transactions. */
    const pause = (): Promise<void> => {
      if (tab.sync?.status.value.progress?.direction === 'down') {
        world.note('pause in a first download');
        try {
          receiptsIn(store);
        } catch (violation) {
          this.tolerate(violation);
        }
      }
      return platform.pause();
    };
    const author = {
      name: `${name}${version === 1 ? ', schema 1' : ''}${isReleased ? ', released' : ''}`,
      isReleased,
      // The released code adopts the latest time that it has seen.
      hasWrongClock: () =>
        this.skew !== 0 || this.hasClockJumped || (isReleased && scenario.clocks !== 'right'),
      keepsWrites: () => !this.hasRunReleased && !this.hasClockJumped && disk.wipes === wipesBefore,
    };
    const tab: Tab = {
      ...{ name, life, release, isReleased, version, store },
      device: this,
      user:
        world.random() < 0.8 && scenario.cards
          ? new User(author, store, version, story, world)
          : undefined,
      sync: undefined,
      startSync: () =>
        (tab.sync ??= release.sync.startSync(store, {
          url: 'http://localhost',
          token: this.account,
          stream: world.random() < 0.5,
          pollInterval: 4000,
          onError: this.tolerate,
          platform: { ...platform, pause, fetch, online, watchFocus: () => () => {} },
        })),
      async acknowledge(save) {
        const [wipes, seen] = [wipesNoticed, receiptsIn(store)];
        await save();
        if (wipes !== disk.wipes) return;
        for (const receipt of seen) owed.add(receipt);
        world.note('acknowledged flush');
      },
    };
    this.opened.push(tab);
    return tab;
  }
}
