import { createHash } from 'node:crypto';
import {
  decodePushRequest,
  KeelsonError,
  type ChangeSet,
  type Frame,
  type Point,
  type PullReply,
  type PullRequest,
  type PushReceipt,
  type Receipt,
  type Role,
} from '@keelson/sync/protocol';
import type { Database, Writing } from '../database/database.ts';
import type { Sql } from '../database/sql.ts';
import { accountTables } from '../database/tables.ts';
import { refusal } from '../refusal.ts';
import { createJudgedPushes, type Push } from '../rules/judged-push.ts';
import type { Settings } from '../settings.ts';
import { admit, type Access } from '../spaces/access.ts';
import { bindingOf, type AccountView, type Caller } from './account.ts';
import { missingBlobs, readBlob } from './blobs.ts';
import { commit, type Write } from './commit.ts';
import { readFrame } from './frames.ts';
import { checkedHead } from './history.ts';
import { renewUses } from './ledger/blob-uses.ts';
import { accountsToCollect, collectSome } from './ledger/collection.ts';
import { pull } from './pull.ts';
import { Remainders } from './remainders.ts';
import { accountsWithOldParts, joinParts, PartKeeper, type Part, type Upload } from './uploads.ts';

/** The bytes of a request, or the upload that holds them. */
export type Body = Uint8Array | Upload;

/** All that can be done with accounts' data. Each write is one transaction. */
export interface Accounts {
  pull(caller: Caller, request: PullRequest): Promise<PullReply>;
  push(caller: Caller, body: Body): Promise<PushReceipt>;
  /** Commits what the server itself has written, which no rule is asked about. */
  pushOwn(caller: Caller, changeSets: readonly ChangeSet[]): Promise<Receipt>;
  /** Waits for the running calls of `onCommit`. */
  settle(): Promise<void>;
  /** The frame that takes a stream from a point to the head. */
  frame(account: string, from: Point | undefined): Promise<Frame>;
  savePart(caller: Caller, part: Part): Promise<void>;
  missingBlobs(caller: Caller, hashes: readonly string[]): Promise<string[]>;
  saveBlob(caller: Caller, hash: string, body: Body): Promise<Receipt>;
  readBlob(caller: Caller, hash: string): Promise<Uint8Array<ArrayBuffer> | undefined>;
  erase(account: string): Promise<void>;
  dropAbandonedUploads(): Promise<void>;
  /** Removes the blobs that have been unused for `grace`, until it is told to stop, and says how many. */
  collectBlobs(grace: number, stops: () => boolean): Promise<number>;
}

export function createAccounts(database: Database, settings: Settings): Accounts {
  const { limits, platform, ledger, onError } = settings;
  const pushes = createJudgedPushes(settings);
  const remainders = new Remainders();
  const parts = new PartKeeper(4 * Math.max(limits.changeSetBytes, limits.blobBytes));

  const viewOf = (account: string, sql: Sql): AccountView => ({
    sql,
    dialect: database.dialect,
    account,
    onError,
  });

  const read = <T>(
    caller: Caller,
    work: (view: AccountView, access: Access) => Promise<T>,
  ): Promise<T> =>
    database.read(async (sql) =>
      work(viewOf(caller.account, sql), await admit(sql, caller, 'reader')),
    );

  const bytesOf = async (caller: Caller, body: Body): Promise<Uint8Array> =>
    body instanceof Uint8Array ? body : read(caller, (view) => joinParts(view, body));

  const write = <T>(
    account: string,
    work: (view: AccountView, announce: Writing['announce']) => Promise<T>,
    options?: { lengthy: boolean },
  ): Promise<T> =>
    database.write(account, ({ sql, announce }) => work(viewOf(account, sql), announce), options);

  async function accept<Found>(
    caller: Caller,
    least: Role,
    body: Body | undefined,
    steps: (access: Access) => Pick<Write<Found>, 'look' | 'plan'>,
  ): Promise<Receipt> {
    const { account, seen } = caller;
    const upload = body instanceof Uint8Array ? undefined : body?.id;
    const outcome = await write(account, async (view, announce) => {
      const access = await admit(view.sql, caller, least);
      const { revision } = access;
      return commit(
        view,
        (frame) => announce(frame && (() => ({ ...frame(), revision }))),
        { ...steps(access), seen, upload },
        settings,
      );
    });
    if (outcome instanceof KeelsonError) throw outcome;
    return outcome;
  }

  /** A device will not send a blob that it is told the account has, so that one must stay for now. */
  async function promiseBlobs(view: AccountView, hashes: readonly string[]): Promise<string[]> {
    if (ledger) await renewUses(view, hashes, platform.now());
    return missingBlobs(view, hashes);
  }

  return {
    pull: (caller, request) =>
      read(caller, async (view, { account, space, role }) => ({
        ...(await pull(view, caller, request, remainders)),
        ...(space !== undefined && { account: bindingOf(account ?? '', space), role }),
      })),

    async push(caller, body) {
      const request = decodePushRequest(await bytesOf(caller, body));
      // A reader's push is let in if its device wants to learn what to take back.
      const least = request.takesBack ? 'reader' : 'writer';
      const commit: Push['commit'] = (steps) => accept(caller, least, body, steps);
      return pushes.push({ ...request, caller, byServer: false, commit });
    },

    pushOwn: (caller, changeSets) =>
      pushes.push({
        ...{ caller, changeSets, byServer: true, takesBack: true, merged: false, start: '' },
        commit: (steps) => accept(caller, 'writer', undefined, steps),
      }),

    settle: pushes.settle,

    frame: (account, from) => readFrame(viewOf(account, database.select), from),

    savePart: (caller, part) =>
      write(caller.account, async (view) => {
        await admit(view.sql, caller, 'writer');
        await parts.save(view, part, platform.now());
      }),

    missingBlobs(caller, hashes) {
      async function ask(view: AccountView): Promise<string[]> {
        await checkedHead(view, caller.seen);
        return promiseBlobs(view, hashes);
      }
      if (!ledger) return read(caller, ask);
      return write(caller.account, (view) =>
        admit(view.sql, caller, 'reader').then(() => ask(view)),
      );
    },

    // A blob is a commit too, so that a restore which loses only a blob is noticed.
    async saveBlob(caller, hash, body) {
      const bytes = await bytesOf(caller, body);
      if (createHash('sha256').update(bytes).digest('hex') !== hash) {
        throw refusal('sync-malformed', "The blob's bytes do not have the SHA-256 in its path.");
      }
      return accept(caller, 'writer', body, () => ({
        look: (view) => promiseBlobs(view, [hash]),
        plan: (_view, [missing]) => ({
          replacements: [],
          blob: missing ? { hash, bytes } : undefined,
        }),
      }));
    },

    readBlob: (caller, hash) => read(caller, (view) => readBlob(view, hash)),

    erase: (account) =>
      write(
        account,
        async ({ sql, dialect }, announce) => {
          for (const table of await accountTables(sql, dialect)) {
            await sql(`DELETE FROM ${table} WHERE account = ?`, [account]);
          }
          announce();
        },
        { lengthy: true },
      ),

    async dropAbandonedUploads() {
      for (const account of await accountsWithOldParts(database.select, platform.now())) {
        await write(account, (view) => parts.tidy(view, platform.now()));
      }
    },

    async collectBlobs(grace, stops) {
      let removed = 0;
      for (const account of await accountsToCollect(database.select, platform.now() - grace)) {
        for (let some = 1; some > 0 && !stops(); removed += some) {
          some = await write(account, (view) => collectSome(view, platform.now(), grace), {
            lengthy: true,
          });
        }
      }
      return removed;
    },
  };
}
