import {
  transactionOf,
  type Change,
  type ChangeSet,
  type WriteChange,
} from '@keelson/store/changes';
import type { Pace } from '../pace.ts';

/** The clock of the defaults of all records, whichever transactions created them. */
const DEFAULTS = '0'.repeat(23);
/** JSON of this length costs about as much to merge and save as one more write. */
const CHARACTERS_PER_WRITE = 1000;

/** What is left of one transaction in a merged state. */
export interface Transaction {
  /** Its changes, as JSON. As objects, a large library would make each garbage collection long. */
  readonly texts: string[];
  /** What it costs to merge, in writes. */
  weight: number;
  /** The transactions without which a part of this one would be hidden. */
  readonly needs: Transaction[];
}

export function changesOf({ texts }: Transaction): Change[] {
  return texts.map((text) => JSON.parse(text) as Change);
}

function idsOf(change: Change): readonly string[] {
  if ('pairs' in change) return [];
  return 'ids' in change ? change.ids : change.records.map(([id]) => id);
}

function weightOf(change: Change, text: string): number {
  const { length } =
    'pairs' in change ? change.pairs : 'ids' in change ? change.ids : change.records;
  return length + Math.floor(text.length / CHARACTERS_PER_WRITE);
}

function need(transaction: Transaction, other: Transaction | undefined): void {
  const { needs } = transaction;
  if (other && other !== transaction && other !== needs.at(-1)) needs.push(other);
}

/** Sorts the pages of a merged state back into its transactions, by their clocks. */
export class Sorter {
  private readonly transactions = new Map<string, Transaction>();
  /** One of the writers of each record, by entity and id. */
  private readonly writers = new Map<string, Map<string, Transaction>>();
  private readonly defaults: string[] = [];

  add({ changes }: ChangeSet): void {
    for (const change of changes) {
      const isDefault = change.op === 'update' && change.clock === DEFAULTS;
      if (isDefault) this.defaults.push(JSON.stringify(change));
      else this.file(change, this.named(transactionOf(change.clock)));
    }
  }

  /** Gives the transactions, each with all that it needs. */
  async finish(pace: Pace): Promise<Transaction[]> {
    for (const text of this.defaults.splice(0)) {
      const change = JSON.parse(text) as WriteChange;
      this.fileDefaults(change);
      await pace(weightOf(change, text));
    }
    for (const transaction of this.transactions.values()) {
      for (const text of transaction.texts) {
        const change = JSON.parse(text) as Change;
        this.findNeeds(transaction, change);
        await pace(weightOf(change, text));
      }
    }
    return [...this.transactions.values()];
  }

  private named(name: string): Transaction {
    const transaction = this.transactions.get(name) ?? { texts: [], weight: 0, needs: [] };
    this.transactions.set(name, transaction);
    return transaction;
  }

  private file(change: Change, transaction: Transaction): void {
    const text = JSON.stringify(change);
    transaction.texts.push(text);
    transaction.weight += weightOf(change, text);
    if ('pairs' in change) return;
    const byId = this.writers.get(change.entity) ?? new Map<string, Transaction>();
    this.writers.set(change.entity, byId);
    for (const id of idsOf(change)) byId.set(id, transaction);
  }

  /** Each default goes with its record. As one transaction, they would tie all the others together. */
  private fileDefaults(change: WriteChange): void {
    const shares = new Map<Transaction, WriteChange['records'][number][]>();
    for (const record of change.records) {
      const writer = this.writers.get(change.entity)?.get(record[0]) ?? this.named(DEFAULTS);
      if (!shares.get(writer)?.push(record)) shares.set(writer, [record]);
    }
    for (const [writer, records] of shares) this.file({ ...change, records }, writer);
  }

  /**
   * The writers of one record need each other: the state has only the latest value of a field, so
   * the earlier one alone would leave a record with holes. A link or a ref needs its target.
   */
  private findNeeds(transaction: Transaction, change: Change): void {
    const { writers } = this;
    if ('pairs' in change) {
      for (const [from] of change.pairs) need(transaction, writers.get(change.from)?.get(from));
      for (const [, to] of change.pairs) need(transaction, writers.get(change.to)?.get(to));
      return;
    }
    for (const id of idsOf(change)) {
      const other = writers.get(change.entity)?.get(id) as Transaction;
      need(transaction, other);
      need(other, transaction);
    }
    for (const [, fields] of 'records' in change ? change.records : []) {
      for (const value of Object.values(fields)) {
        // With no schema to tell, any text that is a record's id counts as a ref.
        if (typeof value !== 'string') continue;
        for (const byId of writers.values()) need(transaction, byId.get(value));
      }
    }
  }
}
