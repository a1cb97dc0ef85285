import type { Schema, Store, StoreOptions } from '@keelson/store';
import { accountKey, spaceKey, type Caller } from '../accounts/account.ts';
import { checkGiven, invalidOption } from '../options.ts';
import { hostStore, type Host } from './hosted-store.ts';

/** What the server's `openStore` takes: the options of a store, and whose data it is to hold. */
export type HostedStoreOptions<S extends Schema> = Omit<StoreOptions<S>, 'storage'> &
  (
    | { readonly space: string; readonly account?: undefined }
    | { readonly account: string; readonly space?: undefined }
  );

/** The stores that are open on a server. */
export interface HostedStores {
  open<S extends Schema>(options: HostedStoreOptions<S>): Promise<Store<S>>;
  /** Saves and closes all of them, and reports what cannot be saved. */
  close(): Promise<void>;
}

function callerOf({ space, account }: { space?: unknown; account?: unknown }): Caller {
  if (typeof space === 'string' && /^[\w-]+$/.test(space) && account === undefined)
    return { account: spaceKey(space), id: undefined, space, seen: undefined };
  if (typeof account === 'string' && account && space === undefined)
    return { account: accountKey(account), id: account, space: undefined, seen: undefined };
  throw invalidOption('openStore needs the id of either a "space" or an "account".');
}

export function createHostedStores(host: Host): HostedStores {
  const stores = new Map<Caller, Pick<Store, 'close'>>();
  return {
    async open(options) {
      checkGiven(options, 'openStore', '{ schema, space }');
      if ((options as { storage?: unknown }).storage !== undefined)
        throw invalidOption(
          'A hosted store takes no "storage". It is saved in the server\'s database.',
        );
      const caller = callerOf(options);
      const store = await hostStore(host, caller, options, () => stores.delete(caller));
      stores.set(caller, store);
      return store;
    },
    async close() {
      await Promise.all(Array.from(stores.values(), (store) => store.close().catch(host.onError)));
    },
  };
}
