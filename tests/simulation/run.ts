import type { Write } from './ledger.ts';
import type { Story } from './meaning/story.ts';
import type { Network } from './network.ts';
import type { Releases } from './running/releases.ts';
import type { Scenario } from './scenario.ts';
import type { World } from './world.ts';

/** What the devices and actions of one run share. */
export interface Run {
  readonly world: World;
  readonly releases: Releases;
  readonly scenario: Scenario;
  readonly network: Network;
  /** What was done to items. */
  readonly writes: Write[];
  /** What was done to cards. */
  readonly story: Story;
  /** The receipts that the server has vouched for since it last lost its data. */
  readonly synced: Set<string>;
}
