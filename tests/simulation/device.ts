import { createBinding } from '@keelson/live';
import { memoryController, openStore, sqliteController } from '@keelson/store';
import { startSync, type Sync } from '@keelson/sync';
import type { Disk } from './disk.ts';
import { checkHolds, receiptsIn } from './ledger.ts';
import type { Network } from './network.ts';
import { schema, type SimulatedStore } from './schema.ts';
import { Life, type World } from './world.ts';

const CONTROLLERS = { memory: memoryController(), sqlite: sqliteController() };

/** What the injected faults may be reported as. Anything else, such as damage, is a bug. */
const EXPECTED = [
  ...['save-failed', 'storage-full', 'storage-unavailable', 'storage-wiped', 'store-closed'],
  ...['sync-offline', 'sync-stopped', 'sync-storage-failed', 'sync-unavailable'],
];

/** Loads WebAssembly, which takes real time, before simulated time begins. */
export async function warmUp(): Promise<void> {
  await (await openStore({ schema, controller: CONTROLLERS.sqlite })).close();
}

export interface Tab {
  readonly device: Device;
  readonly life: Life;
  readonly store: SimulatedStore;
  sync: Sync | undefined;
  startSync(): Sync;
  /** Runs a way of saving, and on success holds the device to all that the tab could see. */
  acknowledge(save: () => Promise<void>): Promise<void>;
}

/** A storage, a clock that may be wrong, and the tabs that share them. */
export class Device {
  /** The receipts that a flush has vouched for since the last wipe. */
  readonly owed = new Set<string>();
  readonly online = createBinding(true);
  skew = 0;
  private opened: Tab[] = [];

  constructor(
    readonly name: string,
    readonly disk: Disk,
    private readonly world: World,
    private readonly network: Network,
  ) {}

  get tabs(): Tab[] {
    return this.opened.filter(({ life }) => !life.isDead);
  }

  /** Lets a failure pass only if an injected fault explains it. */
  readonly tolerate = (error: unknown): void => {
    if (!EXPECTED.includes((error as { code: string }).code)) this.world.violations.push(error);
  };

  wipe(): void {
    this.disk.wipe();
    this.owed.clear();
  }

  async closeTab(tab: Tab): Promise<void> {
    this.opened = this.opened.filter((other) => other !== tab);
    await tab.sync?.stop();
    await tab.acknowledge(() => tab.store.close());
  }

  async openTab(controller: keyof typeof CONTROLLERS): Promise<Tab> {
    const { world, disk, owed, online } = this;
    const life = new Life(world);
    const platform = {
      now: () => world.now + this.skew,
      random: world.random,
      setTimer: life.setTimer,
      pause: () => life.sleep(world.below(30)),
    };
    const [wipesBefore, owedBefore] = [disk.wipes, [...owed]];
    // Until a tab has noticed a wipe, its flush speaks of a storage that is gone.
    let wipesNoticed = wipesBefore;
    const store = await openStore({
      schema,
      storage: disk.reachedFrom(life),
      controller: CONTROLLERS[controller],
      platform,
      onError: (error) => {
        if ((error as { code?: string }).code === 'storage-wiped') wipesNoticed = disk.wipes;
        this.tolerate(error);
      },
    });
    if (disk.wipes === wipesBefore) checkHolds(store, owedBefore, `a new tab of ${this.name}`);

    const fetch = this.network.reachedFrom(life, () => online.value);
    /** Whatever a first download has shown so far must be whole transactions. */
    function pause(): Promise<void> {
      if (tab.sync?.status.value.progress?.direction === 'down') {
        world.note('pause in a first download');
        try {
          receiptsIn(store);
        } catch (violation) {
          world.violations.push(violation);
        }
      }
      return platform.pause();
    }
    const tab: Tab = {
      device: this,
      life,
      store,
      sync: undefined,
      startSync: () =>
        (tab.sync ??= startSync(store, {
          url: 'http://localhost',
          token: 'token',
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
