import type { ChangeSet, StoredFields } from '@keelson/store/changes';
import { changeSetIn, receiptIn } from './decode.ts';
import type { Receipt } from './messages.ts';
import { list, members, message } from './values.ts';

/** The reason for which a reader's write is refused. */
export const READER_REASON = 'A reader of this space cannot change it.';

/** What a transaction does to one record, in stored values. */
export interface ChangedRecord {
  readonly entity: string;
  readonly id: string;
  /** `undefined` where the record does not exist. */
  readonly before: StoredFields | undefined;
  readonly after: StoredFields | undefined;
}

/** A link that a transaction makes or ends. */
export interface ChangedLink {
  readonly relation: string;
  readonly fromEntity: string;
  /** The id of a record of `fromEntity`. */
  readonly from: string;
  readonly toEntity: string;
  readonly to: string;
  readonly linked: boolean;
}

/** A transaction that the server has refused. */
export interface RefusedTransaction {
  readonly reason: string;
  readonly records: readonly ChangedRecord[];
  readonly links: readonly ChangedLink[];
  readonly writes: ChangeSet;
}

/** The part of a push that the server has not stored, and that its device must take back. */
export interface Verdict {
  readonly refused: readonly RefusedTransaction[];
  /** Writes to deleted records, which no rule can judge until those come back. */
  readonly withheld: ChangeSet;
  /** What the server holds, at the receipt's `to`, of all that those writes touch. */
  readonly state: ChangeSet;
}

/** The reply to a push. */
export interface PushReceipt extends Receipt {
  readonly verdict?: Verdict;
}

/** The body of a push. */
export interface PushRequest {
  readonly changeSets: readonly ChangeSet[];
  /** Whether its device acts on a verdict. */
  readonly takesBack: boolean;
  /** Whether it holds what is left of its transactions, and not each as it was written. */
  readonly merged: boolean;
  /** Any text that is the same when the push is repeated, perhaps with more in it. */
  readonly start: string;
}

/** Reads the body of a push, with what it says beside its change sets. */
export function decodePushRequest(bytes: Uint8Array): PushRequest {
  const { changeSets, takesBack, merged, start } = message(bytes);
  return {
    changeSets: list(changeSets, 'changeSets').map(changeSetIn),
    takesBack: takesBack === true,
    merged: merged === true,
    start: typeof start === 'string' ? start : '',
  };
}

function refusedIn(value: unknown): RefusedTransaction {
  const { reason, records, links, writes } = members(value, 'a refusal');
  return {
    reason: String(reason),
    records: list(records, 'records') as ChangedRecord[],
    links: list(links, 'links') as ChangedLink[],
    writes: changeSetIn(writes),
  };
}

/** Reads the reply to a push, with its verdict if it has one. */
export function decodePushReceipt(bytes: Uint8Array): PushReceipt {
  const reply = message(bytes);
  if (reply.verdict === undefined) return receiptIn(reply);
  const { refused, withheld, state } = members(reply.verdict, '"verdict"');
  const verdict = {
    refused: list(refused, 'refused').map(refusedIn),
    withheld: changeSetIn(withheld),
    state: changeSetIn(state),
  };
  return { ...receiptIn(reply), verdict };
}
