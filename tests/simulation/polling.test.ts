import * as keelson from '@keelson/store';
import { startSync } from '@keelson/sync';
import * as server from '@keelson/sync-server';
import { expect, test } from 'vitest';
import { Network } from './network.ts';
import { defineSchemas } from './schema.ts';
import { Life, World } from './world.ts';

const { memoryController, memoryStorage, openStore } = keelson;
const schema = defineSchemas(keelson)[1];

test('polling goes on whichever read of the storage fails as sync starts', async () => {
  for (let failing = 0; failing < 30; failing++) {
    const world = new World(1);
    const network = new Network(world, 0);
    await network.startServer({ name: 'current', server });
    const connection = await memoryStorage().connect();
    let left = Infinity;
    const read = (query: keelson.StorageQuery) =>
      left-- === 0 ? Promise.reject(new Error('A passing fault')) : connection.read(query);
    const storage = { connect: async () => ({ ...connection, read }) };
    const platform = { setTimer: world.setTimer, random: world.random, pause: async () => {} };
    const quiet = { platform, onError() {} };
    const store = await openStore({ schema, storage, controller: memoryController(), ...quiet });

    left = failing;
    let requests = 0;
    const fetch = network.reachedFrom(new Life(world, 'tab'), () => ++requests > 0);
    const polling = { url: 'http://localhost', token: 't', stream: false, pollInterval: 5000 };
    const sync = startSync(store, { ...polling, ...quiet, platform: { ...platform, fetch } });
    await world.pass(10_000);
    requests = 0;
    await world.pass(10_000);
    expect(requests, `after read ${failing} failed`).toBeGreaterThan(0);
    await sync.stop();
    await store.close();
    await network.close();
  }
});
