import type { KeelsonError } from '@keelson/errors';
import type { StorageConnection, StoreStorage } from '@keelson/store';
import type { Life, World } from './world.ts';

const WRITES = ['append', 'commit', 'writeBlob'] as const;
const STEPS = [...WRITES, 'read', 'readBlob', 'listBlobs'] as const;

export interface DiskOptions {
  /** The chance of each fault at each step. */
  readonly faultRate: number;
  /** Asked before and after every write, and kills the tab by saying yes. */
  killsNow(): boolean;
  /** Changes an entry on its way to the journal, to prove that the checks notice. */
  readonly tamper?: ((entry: Uint8Array) => Uint8Array) | undefined;
}

/** The storage of one device. It is slow, fails, fills up, loses nudges and kills tabs. */
export class Disk {
  wipes = 0;
  fullUntil = 0;
  private storage: StoreStorage;
  private readonly nudges = new Set<() => void>();

  constructor(
    private readonly world: World,
    private readonly emptyStorage: () => StoreStorage,
    private readonly options: DiskOptions,
  ) {
    this.storage = emptyStorage();
  }

  wipe(): void {
    this.wipes++;
    this.storage = this.emptyStorage();
    if (this.world.random() < 0.5) this.nudgeAll();
  }

  /** Does what a tab's becoming visible does. */
  nudgeAll(): void {
    for (const nudge of this.nudges) nudge();
  }

  /** The storage as one tab reaches it. Each release knows only its own class of errors. */
  reachedFrom(life: Life, Failure: typeof KeelsonError): StoreStorage {
    return { connect: () => this.connect(life, Failure) };
  }

  private async connect(life: Life, Failure: typeof KeelsonError): Promise<StorageConnection> {
    const { world, storage } = this;
    const { faultRate, killsNow, tamper } = this.options;
    const inner = await storage.connect();
    const perhapsDie = async (writes: boolean): Promise<void> => {
      if ((writes && killsNow()) || world.strikes('kill in a storage step', faultRate / 4)) {
        life.end();
      }
      await life.sleep(world.below(8));
    };

    const steps = STEPS.map((step) => {
      const writes = (WRITES as readonly string[]).includes(step);
      const call = inner[step] as (...args: unknown[]) => Promise<unknown>;
      const faulty = async (...args: unknown[]): Promise<unknown> => {
        await perhapsDie(writes);
        if (storage !== this.storage || world.strikes('lost connection', faultRate / 2)) {
          throw new Failure('storage-unavailable', 'The connection was lost.');
        }
        if (writes && world.stormy && world.now < this.fullUntil) {
          throw new DOMException('No room', 'QuotaExceededError');
        }
        if (world.strikes('failed storage step', faultRate)) throw new Error('It was not done');
        if (step === 'append' && tamper) args = [tamper(args[0] as Uint8Array)];
        const result = await call(...args);
        if (step === 'commit' && result && (args[0] as { trim?: number }).trim) world.note('trim');
        // Most reads answer at once, as they are many and time is what limits the number of seeds.
        if (writes || world.strikes('stale read', 0.2)) await perhapsDie(writes);
        if (writes && world.strikes('save that failed late', faultRate)) {
          throw new Error('It was done, but not acknowledged');
        }
        return result;
      };
      return [step, faulty];
    });

    return {
      ...inner,
      ...Object.fromEntries(steps),
      watch: (listener: () => void) => {
        const nudge = (): void => void life.setTimer(listener, world.below(20));
        this.nudges.add(nudge);
        inner.watch(() => world.strikes('lost nudge', faultRate * 10) || nudge());
      },
    };
  }
}
