import { pause } from '../page/timing.ts';
import {
  generateShop,
  type Edit,
  type JoinAdapter,
  type Joiner,
  type Shop,
  type Shown,
} from './shop.ts';

/** What the three queries showed after some work, and how long the last of them took to get there. */
export interface Outcome {
  readonly time: number;
  readonly shown: Shown;
}

/** The steps of the join section, which run in the page. */
export interface JoinSteps {
  loadShop(library: Joiner, size: number): Promise<void>;
  watchShop(): Promise<Outcome>;
  /** Makes each edit and takes it back, until the time is up. It makes at least three. */
  editShop(edits: readonly (readonly [Edit, Edit])[], milliseconds: number): Promise<Outcome[]>;
}

const LOADERS: Record<Joiner, (shop: Shop) => Promise<JoinAdapter>> = {
  keelson: async (shop) => (await import('./keelson.ts')).load(shop),
  'keelson-sqlite': async (shop) => (await import('./keelson-sqlite.ts')).load(shop),
  tinybase: async (shop) => (await import('./tinybase.ts')).load(shop),
  tanstack: async (shop) => (await import('./tanstack.ts')).load(shop),
};

export function createJoinSteps(): JoinSteps {
  let adapter: JoinAdapter;
  const shown: Shown = { largest: [], top: [], countries: [] };
  let deliveries: { view: keyof Shown; value: unknown; at: number }[] = [];

  /** A library may deliver a value again, as when it has saved it. Only a change counts. */
  async function timed(work: () => unknown): Promise<Outcome> {
    deliveries = [];
    const start = performance.now();
    await work();
    let end = start;
    for (const { view, value, at } of deliveries) {
      if (JSON.stringify(value) !== JSON.stringify(shown[view])) end = at;
      Object.assign(shown, { [view]: value });
    }
    return { time: end - start, shown: { ...shown } };
  }

  return {
    async loadShop(library, size) {
      adapter = await LOADERS[library](generateShop(size));
    },
    watchShop: () =>
      timed(() =>
        adapter.watch((view, value) => deliveries.push({ view, value, at: performance.now() })),
      ),
    async editShop(edits, milliseconds) {
      const outcomes: Outcome[] = [];
      const end = performance.now() + milliseconds;
      for (const [edit, back] of edits) {
        if (outcomes.length >= 3 && performance.now() > end) break;
        outcomes.push(await timed(() => adapter.edit(edit)));
        await timed(() => adapter.edit(back));
        await pause();
      }
      return outcomes;
    },
  };
}
