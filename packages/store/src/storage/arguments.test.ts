import { expect, test } from 'vitest';
import { browserStorage } from './browser/browser-storage.ts';
import { fileStorage } from './file/file-storage.ts';

test.each([
  [browserStorage, [], 'name'],
  [browserStorage, [{ name: 'notes' }], 'name'],
  [browserStorage, ['notes', null], 'options'],
  [browserStorage, ['notes', 'strict'], 'options'],
  [browserStorage, ['notes', { durability: 'hard' }], 'durability'],
  [browserStorage, ['notes', { persist: 'no' }], 'persist'],
  [fileStorage, [], 'path'],
  [fileStorage, [''], 'path'],
  [fileStorage, ['a\0b'], 'path'],
])('%o refuses %j, and names the %s', (storage, args, what) => {
  expect(() => Reflect.apply(storage, undefined, args)).toThrow(
    expect.objectContaining({ code: 'storage-invalid', message: expect.stringContaining(what) }),
  );
});
