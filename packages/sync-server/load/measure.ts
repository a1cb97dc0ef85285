import { setTimeout as sleep } from 'node:timers/promises';
import type { Client, ClientOptions } from './client.ts';
import { storeClient } from './store-client.ts';
import { wireClient } from './wire-client.ts';

const WARM_UP_SECONDS = 3;
const PATIENCE = 30_000;

export interface Plan {
  readonly clients: number;
  /** How many of the clients are whole stores. */
  readonly stores: number;
  /** Clients in each account or space. All but the writer receive a change. */
  readonly devices: number;
  /** Changes a second, over all clients. */
  readonly rate: number;
  readonly seconds: number;
}

type Delays = Record<'arrivals' | 'median' | '99th percentile' | 'longest', number>;

export interface Result {
  readonly changesPerSecond: number;
  readonly expected: number;
  readonly arrived: number;
  readonly all: Delays;
  readonly stores: Delays;
  /** The share of one core that all clients together used. Near 100, they are the bottleneck. */
  readonly clientsCpu: number;
  readonly errors: readonly unknown[];
}

const tenths = (value: number): number => Math.round(value * 10) / 10;

function summarise(delays: readonly number[]): Delays {
  const sorted = delays.toSorted((a, b) => a - b);
  const at = (share: number): number => tenths(sorted[Math.ceil(sorted.length * share) - 1] ?? NaN);
  return { arrivals: sorted.length, median: at(0.5), '99th percentile': at(0.99), longest: at(1) };
}

async function waitFor(condition: () => boolean): Promise<boolean> {
  const deadline = performance.now() + PATIENCE;
  while (!condition() && performance.now() < deadline) await sleep(10);
  return condition();
}

/** Whose data one client syncs. */
export type Seat = Pick<ClientOptions, 'token' | 'space'>;

/** Connects the clients, writes at a steady rate, and times each change to each other device. */
export async function measure(plan: Plan, urls: string[], seats: Seat[]): Promise<Result> {
  const errors: unknown[] = [];
  const all: number[] = [];
  const stores: number[] = [];
  const clients: Client[] = [];
  let start = Infinity;
  let lastArrival = 0;

  function connect(writer: number): Promise<Client> {
    const isStore = writer < plan.stores;
    return (isStore ? storeClient : wireClient)({
      url: urls[writer % urls.length] as string,
      ...(seats[writer] as Seat),
      writer,
      onArrival(due) {
        if (due < start) return;
        lastArrival = performance.now();
        all.push(lastArrival - due);
        if (isStore) stores.push(lastArrival - due);
      },
      onError: (error) => errors.push(error),
    });
  }

  try {
    while (clients.length < plan.clients) clients.push(await connect(clients.length));
    if (!(await waitFor(() => clients.every((client) => client.isConnected())))) {
      throw new Error('Not all clients connected. Is `ulimit -n` too low?', { cause: errors[0] });
    }

    // A delay counts from when the write was due, so a generator that falls behind hides nothing.
    const [cpuBefore, timeBefore] = [process.cpuUsage(), performance.now()];
    start = timeBefore + WARM_UP_SECONDS * 1000;
    const changes = plan.seconds * plan.rate;
    for (let n = -WARM_UP_SECONDS * plan.rate, draw = 1; n < changes; n++) {
      const due = start + (n * 1000) / plan.rate;
      while (performance.now() < due) await sleep(due - performance.now());
      draw = (draw * 48_271) % (2 ** 31 - 1);
      clients[draw % clients.length]?.write(due);
    }
    const expected = changes * (plan.devices - 1);
    await waitFor(() => all.length >= expected);

    const { user, system } = process.cpuUsage(cpuBefore);
    const elapsed = Math.max((lastArrival - start) / 1000, plan.seconds);
    return {
      changesPerSecond: tenths(all.length / (plan.devices - 1) / elapsed),
      expected,
      arrived: all.length,
      all: summarise(all),
      stores: summarise(stores),
      clientsCpu: Math.round((user + system) / 10 / (performance.now() - timeBefore)),
      errors,
    };
  } finally {
    await Promise.all(clients.map((client) => client.stop()));
  }
}
