import { expect, it } from 'vitest';
import { readSettings } from './settings.ts';

const environment = { KEELSON_SYNC_TOKEN: 'home' };

it('has no quota and collects no blobs unless it is told to', () => {
  const { quota, collectBlobs } = readSettings([], environment)!.server;
  expect([quota, collectBlobs]).toEqual([undefined, undefined]);
});

it('reads a quota, a grace period and time-outs from arguments and the environment', () => {
  const args = ['--collect-blobs-after', '2d', '--database-timeout', '500'];
  expect(
    readSettings(args, { ...environment, KEELSON_SYNC_QUOTA_BYTES: '9000' })!.server,
  ).toMatchObject({
    quota: { bytes: 9000 },
    collectBlobs: { graceMilliseconds: 172_800_000 },
    timeouts: { database: 500 },
  });
});

it('refuses a grace period without a unit', () => {
  expect(() => readSettings(['--collect-blobs-after', '30'], environment)).toThrow(
    expect.objectContaining({ code: 'sync-options-invalid' }),
  );
});
