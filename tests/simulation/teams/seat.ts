import { createBinding } from '@keelson/live';
import type { Connection, RefusedWrite, Sync } from '@keelson/sync';
import type { Disk } from '../disk.ts';
import type { Network } from '../network.ts';
import type { Release } from '../running/releases.ts';
import { Life, type World } from '../world.ts';
import { defineBoard, type Board } from './board.ts';
import { SPACE } from './office.ts';

/** What the injected faults, and a removal, may be reported as. */
const EXPECTED = [
  ...['save-failed', 'storage-full', 'storage-unavailable', 'store-closed', 'sync-access-lost'],
  ...['sync-offline', 'sync-stopped', 'sync-storage-failed', 'sync-unavailable', 'sync-forbidden'],
];

export interface Tab {
  readonly name: string;
  readonly life: Life;
  readonly store: Board;
  readonly connection: Connection;
  sync: Sync;
}

/** What the seats of one run share. */
export interface Surroundings {
  readonly world: World;
  readonly network: Network;
  readonly release: Release;
  onRefused(seat: Seat, receipts: string[]): void;
}

export function receiptsOf({ records }: RefusedWrite): string[] {
  return records.filter(({ entity }) => entity === 'receipt').map(({ id }) => id);
}

/** One account's device, with its tabs. */
export class Seat {
  readonly online = createBinding(true);
  /** The receipts of its own edits that a flush has vouched for. */
  readonly owed = new Set<string>();
  /** The receipts that have come back to it as refused. */
  readonly refused = new Set<string>();
  skew = 0;
  private readonly opened: Tab[] = [];
  private count = 0;

  constructor(
    readonly name: string,
    readonly account: string,
    readonly disk: Disk,
    private readonly around: Surroundings,
  ) {}

  get tabs(): Tab[] {
    return this.opened.filter(({ life }) => !life.isDead);
  }

  readonly tolerate = (error: unknown): void => {
    const { code } = error as { code: string };
    if (code === 'sync-write-refused') {
      const receipts = receiptsOf(error as RefusedWrite);
      for (const receipt of receipts) this.refused.add(receipt);
      this.around.world.log(`${this.name}: refused ${receipts}: ${(error as RefusedWrite).reason}`);
      this.around.onRefused(this, receipts);
    } else if (!EXPECTED.includes(code)) this.around.world.violations.push(error);
  };

  async openTab(): Promise<Tab> {
    const { world, network, release } = this.around;
    const name = `${this.name} ${++this.count}`;
    const life = new Life(world, name);
    world.log(`${name}: opens`);
    const platform = {
      now: () => world.now + this.skew,
      random: world.random,
      setTimer: life.setTimer,
      pause: () => life.sleep(world.below(30)),
    };
    const store = await release.store.openStore({
      schema: defineBoard(release.store),
      storage: this.disk.reachedFrom(life, release.errors.KeelsonError),
      platform,
      onError: this.tolerate,
    });
    const { online } = this;
    const fetch = network.reachedFrom(life, () => online.value);
    const connection = release.sync.connect({
      ...{ url: 'http://localhost', token: this.account, onError: this.tolerate },
      ...{ stream: world.random() < 0.5, pollInterval: 4000 },
      platform: { ...platform, fetch, online, watchFocus: () => () => {} },
    });
    const tab = { name, life, store, connection, sync: connection.sync(store, { space: SPACE }) };
    this.opened.push(tab);
    return tab;
  }

  async closeTab(tab: Tab): Promise<void> {
    this.around.world.log(`${tab.name}: closes`);
    this.opened.splice(this.opened.indexOf(tab), 1);
    await tab.connection.close();
    await tab.store.close();
  }

  /** Starts sync again, as an app does when a removed member has been let back in. */
  async rejoin(tab: Tab): Promise<void> {
    await tab.sync.stop();
    if (this.opened.includes(tab)) tab.sync = tab.connection.sync(tab.store, { space: SPACE });
  }
}
