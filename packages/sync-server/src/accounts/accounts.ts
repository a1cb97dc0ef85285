import { createHash } from 'node:crypto';
import {
  decodePush,
  type Frame,
  type Point,
  type PullReply,
  type PullRequest,
  type Receipt,
} from '@keelson/sync/protocol';
import type { Database } from '../database/database.ts';
import type { Sql } from '../database/sql.ts';
import { ACCOUNT_TABLES } from '../database/tables.ts';
import type { SyncLimits } from '../options.ts';
import type { ServerPlatform } from '../platform.ts';
import { refusal } from '../refusal.ts';
import type { AccountView, Caller } from './account.ts';
import { missingBlobs, readBlob, saveBlob } from './blobs.ts';
import type { EntryRow } from './entries.ts';
import { replaceEntries } from './entry-table.ts';
import { frameOf, readFrame } from './frames.ts';
import { appendCommit, checkedHead } from './history.ts';
import { pull } from './pull.ts';
import { gather, mergePush, readTouched } from './push.ts';
import { Remainders } from './remainders.ts';
import { dropUpload, joinParts, PartKeeper, type Part, type Upload } from './uploads.ts';

/** The bytes of a request, or the upload that holds them. */
export type Body = Uint8Array | Upload;

/** All that can be done with accounts' data. Each write is one transaction. */
export interface Accounts {
  pull(caller: Caller, request: PullRequest): Promise<PullReply>;
  push(caller: Caller, body: Body): Promise<Receipt>;
  /** The frame that takes a stream from a point to the head. */
  frame(account: string, from: Point | undefined): Promise<Frame>;
  savePart(account: string, part: Part): Promise<void>;
  missingBlobs(caller: Caller, hashes: readonly string[]): Promise<string[]>;
  saveBlob(caller: Caller, hash: string, body: Body): Promise<Receipt>;
  readBlob(account: string, hash: string): Promise<Uint8Array<ArrayBuffer> | undefined>;
  erase(account: string): Promise<void>;
}

interface Settings {
  readonly limits: SyncLimits;
  readonly platform: ServerPlatform;
  readonly onError: (error: unknown) => void;
}

export function createAccounts(database: Database, settings: Settings): Accounts {
  const { limits, platform, onError } = settings;
  const remainders = new Remainders();
  const parts = new PartKeeper(4 * Math.max(limits.changeSetBytes, limits.blobBytes));

  const viewOf = (account: string, sql: Sql): AccountView => ({
    sql,
    dialect: database.dialect,
    account,
    onError,
  });

  const read = <T>(account: string, work: (view: AccountView) => Promise<T>): Promise<T> =>
    database.read((sql) => work(viewOf(account, sql)));

  const bytesOf = async (account: string, body: Body): Promise<Uint8Array> =>
    body instanceof Uint8Array ? body : read(account, (view) => joinParts(view, body));

  const drawMark = (): string =>
    [0, 1].map(() => Math.floor(platform.random() * 2 ** 32).toString(36)).join('');

  /**
   * `look` reads what `change` needs, along with the head, to save a round trip. `change` gives the
   * entries that it saved, or `undefined` when there is nothing to commit.
   */
  function commit<Found>(
    { account, seen }: Caller,
    body: Body,
    look: (view: AccountView) => Promise<Found>,
    change: (view: AccountView, found: Found, seq: number) => Promise<EntryRow[] | undefined>,
  ): Promise<Receipt> {
    return database.write(account, async ({ sql, announce }) => {
      const view = viewOf(account, sql);
      const [from, found] = await Promise.all([checkedHead(view, seen), look(view)]);
      if (!(body instanceof Uint8Array)) await dropUpload(view, body.id);
      const saved = await change(view, found, from.seq + 1);
      if (!saved) return { from, to: from };
      const to = { seq: from.seq + 1, mark: drawMark() };
      await appendCommit(view, to);
      announce(() => frameOf(view, { from, to }, saved));
      return { from, to };
    });
  }

  return {
    pull: (caller, request) =>
      read(caller.account, (view) => pull(view, caller, request, remainders)),

    async push(caller, body) {
      const touched = gather(decodePush(await bytesOf(caller.account, body)));
      return commit(
        caller,
        body,
        (view) => readTouched(view, touched),
        async (view, held, seq) => {
          const replacements = await mergePush(view, touched, held, seq);
          return replacements.length > 0 ? replaceEntries(view, replacements, seq) : undefined;
        },
      );
    },

    frame: (account, from) => readFrame(viewOf(account, database.select), from),

    savePart: (account, part) =>
      database.write(account, ({ sql }) => parts.save(viewOf(account, sql), part, platform.now())),

    missingBlobs: ({ account, seen }, hashes) =>
      read(account, async (view) => {
        await checkedHead(view, seen);
        return missingBlobs(view, hashes);
      }),

    // A blob is a commit too, so that a restore which loses only a blob is noticed.
    async saveBlob(caller, hash, body) {
      const bytes = await bytesOf(caller.account, body);
      if (createHash('sha256').update(bytes).digest('hex') !== hash) {
        throw refusal('sync-malformed', "The blob's bytes do not have the SHA-256 in its path.");
      }
      return commit(
        caller,
        body,
        (view) => missingBlobs(view, [hash]),
        async (view, [missing]) => {
          if (!missing) return undefined;
          await saveBlob(view, hash, bytes);
          return [];
        },
      );
    },

    readBlob: (account, hash) => read(account, (view) => readBlob(view, hash)),

    erase: (account) =>
      database.write(
        account,
        async ({ sql, announce }) => {
          for (const table of ACCOUNT_TABLES) {
            await sql(`DELETE FROM ${table} WHERE account = ?`, [account]);
          }
          announce();
        },
        { lengthy: true },
      ),
  };
}
