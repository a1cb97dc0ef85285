import type { KeelsonAdapter } from '../adapters/keelson.ts';
import { createJoinSteps, type JoinSteps } from '../joins/steps.ts';
import { createTextSteps, type TextSteps } from '../text/steps.ts';
import type { BulkTimes } from './bulk.ts';
import type { Scenario } from './edit-cost.ts';
import type { Span } from './timing.ts';
import { createWorkloadSteps, type WorkloadSteps } from './workload-steps.ts';

/** The shared workload, and the steps for Keelson alone. Those check their own answers. */
export interface Steps extends WorkloadSteps, JoinSteps, TextSteps {
  editCost(size: number, scenario: Scenario): Promise<number[]>;
  bulk(size: number, selected: number): Promise<BulkTimes>;
  subscribeCycles(size: number, from: number, to: number): Promise<void>;
  addThumbnails(count: number, bytes: number): Promise<void>;
  /** How many thumbnails can be read back whole. */
  countThumbnails(bytes: number): Promise<number>;
  firstSync(url: string, token: string): Promise<Span>;
  /** Fills Dogear's own library, through its importer. */
  importIntoDogear(size: number): Promise<Span>;
}

/** Creates a page's steps. They load their code when called, so a cold open loads all of its own. */
export function createSteps(): Steps {
  const { steps, opened } = createWorkloadSteps();
  const keelson = (): KeelsonAdapter => opened() as KeelsonAdapter;
  return {
    ...steps,
    ...createJoinSteps(),
    ...createTextSteps(),
    editCost: async (...args) => (await import('./edit-cost.ts')).editCost(keelson(), ...args),
    bulk: async (...args) => (await import('./bulk.ts')).bulk(keelson(), ...args),
    subscribeCycles: async (...args) =>
      (await import('./cycles.ts')).subscribeCycles(keelson(), ...args),
    addThumbnails: async (...args) =>
      (await import('./thumbnails.ts')).addThumbnails(keelson(), ...args),
    countThumbnails: async (bytes) =>
      (await import('./thumbnails.ts')).countThumbnails(keelson(), bytes),
    firstSync: async (...args) => (await import('./first-sync.ts')).firstSync(keelson(), ...args),
    importIntoDogear: async (size) => (await import('./dogear-import.ts')).importIntoDogear(size),
  };
}
