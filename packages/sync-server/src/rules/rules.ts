import type {
  ChangedLink,
  ChangedRecord,
  RecordState,
  Role,
  StoredFields,
} from '@keelson/sync/protocol';

/** What one transaction does to an app's records and links. */
export interface Effect {
  readonly records: readonly ChangedRecord[];
  readonly links: readonly ChangedLink[];
}

/** A transaction that a device has sent, and that the server has yet to store. */
export interface ProposedTransaction extends Effect {
  /** The id that `authenticate` gave. */
  readonly account: string;
  /** `undefined` in the account's own data, and so is `role`. */
  readonly space: string | undefined;
  readonly role: Role | undefined;
}

/** A transaction that the server has stored. */
export interface CommittedTransaction extends Effect {
  /** `undefined` where the server itself wrote to a space. */
  readonly account: string | undefined;
  readonly space: string | undefined;
  /** Present where it was written through the server's `openStore`. */
  readonly byServer?: true;
}

/** Gives the reason to refuse a transaction, in words for its user, or nothing to accept it. */
export type Validate = (
  transaction: ProposedTransaction,
) => string | null | undefined | void | Promise<string | null | undefined | void>;

/** Hears of a transaction once it is durable. */
export type OnCommit = (transaction: CommittedTransaction) => unknown;

/**
 * Gives the values that rules see of a record, for a package that keeps some in reserved fields. If it
 * throws on what a transaction leaves, that is refused with the error's message.
 */
export type RecordReader = (record: {
  /** Stands for the account or space. */
  readonly log: string;
  readonly entity: string;
  readonly id: string;
  /** All fields, with their clocks. */
  readonly state: RecordState;
  /** The state before the transaction, in the call for the one after it. */
  readonly before?: RecordState | undefined;
  /** What rules would see without this reader. */
  readonly values: StoredFields;
}) => StoredFields;

/** The options through which an app takes part in what the server stores. */
export interface Rules {
  /** Is asked about each transaction that a device sends. */
  readonly validate?: Validate | undefined;
  readonly onCommit?: OnCommit | undefined;
  readonly readers?: readonly RecordReader[] | undefined;
}
