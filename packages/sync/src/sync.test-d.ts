import type { Store } from '@keelson/store';
import { expectTypeOf, it } from 'vitest';
import { connect, startSync, type Role, type Sync, type SyncStatus } from './index.ts';

declare const store: Store;
const url = '/sync';

it('takes a token, or a function that gives one', () => {
  expectTypeOf(startSync(store, { url, token: 'secret' }).status.value).toEqualTypeOf<SyncStatus>();
  startSync(store, { url, token: async ({ refresh }) => (refresh ? 'new' : 'old') });
  // @ts-expect-error A token is required.
  startSync(store, { url });
  // @ts-expect-error A promise of a token could not be refreshed.
  startSync(store, { url, token: Promise.resolve('secret') });
});

it('takes the id of a space, and only the three roles', () => {
  const { spaces, sync } = connect({ url, token: 'secret' });
  expectTypeOf(sync(store, { space: 'id' })).toEqualTypeOf<Sync>();
  expectTypeOf(sync(store).status.value.role).toEqualTypeOf<Role | undefined>();
  // @ts-expect-error A space is named by its id.
  sync(store, { space: spaces.list.value[0] });
  // @ts-expect-error There is no such role.
  void spaces.setRole('id', 'bob', 'admin');
  // @ts-expect-error An invite needs a role.
  void spaces.invite('id', { uses: 1 });
  // @ts-expect-error Only a connection has spaces.
  startSync(store, { url, token: 'secret', space: 'id' });
});

it('takes only a store that is open', () => {
  // @ts-expect-error The store was not awaited.
  startSync(Promise.resolve(store), { url, token: 'secret' });
});
