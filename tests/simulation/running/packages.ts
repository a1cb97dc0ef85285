// All that the simulation takes from the product. It is bundled from the released source too.
export * as errors from '@keelson/errors';
export * as store from '@keelson/store';
export * as replica from '@keelson/store/replica';
export * as sync from '@keelson/sync';
export * as server from '@keelson/sync-server';
