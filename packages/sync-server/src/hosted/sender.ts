import type { StoreReplica } from '@keelson/store/replica';
import { blobRefsIn, type ChangeSet } from '@keelson/sync/protocol';
import type { Caller } from '../accounts/account.ts';
import type { Accounts } from '../accounts/accounts.ts';

const COMMIT_BYTES = 4 * 1024 * 1024;

/** Commits a hosted store's writes to its log. */
export interface Sender {
  /** Resolves once all earlier writes are durable. */
  send(): Promise<void>;
  unsent(): Promise<readonly ChangeSet[]>;
}

/** It must be made before the store is written to. */
export async function createSender(
  accounts: Accounts,
  caller: Caller,
  replica: StoreReplica,
): Promise<Sender> {
  let sent = (await replica.emit()).position;
  let latest: Promise<void> = Promise.resolve();
  let isWaiting = false;

  async function read(maxBytes: number) {
    const page = await replica.outbox({ after: sent, maxBytes });
    if (!page) throw new Error('A hosted store has let go of writes that are not committed.');
    return { ...page, writes: page.changeSets.filter((changeSet) => !('label' in changeSet)) };
  }

  /** They go first, so that no device meets a reference without its bytes. */
  async function sendBlobs(changeSets: readonly ChangeSet[]): Promise<void> {
    const hashes = changeSets.flatMap((it) => Array.from(blobRefsIn(it), ({ hash }) => hash));
    for (const hash of hashes.length > 0 ? await accounts.missingBlobs(caller, hashes) : []) {
      const bytes = await replica.readBlob(hash);
      if (bytes) await accounts.saveBlob(caller, hash, bytes);
    }
  }

  async function sendAll(): Promise<void> {
    isWaiting = false;
    for (let more = true; more;) {
      const { writes, position, remaining } = await read(COMMIT_BYTES);
      await sendBlobs(writes);
      if (writes.length > 0) await accounts.pushOwn(caller, writes);
      await replica.retain((sent = position));
      more = remaining > 0;
    }
  }

  return {
    send() {
      if (!isWaiting) latest = latest.then(sendAll, sendAll);
      isWaiting = true;
      return latest;
    },
    unsent: async () => (await read(Infinity)).writes,
  };
}
