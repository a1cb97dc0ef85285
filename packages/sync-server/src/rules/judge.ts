import {
  exists,
  READER_REASON,
  type ChangedLink,
  type Clock,
  type Role,
  type StoredFields,
} from '@keelson/sync/protocol';
import { recordKey } from '../accounts/entries.ts';
import { isNote, isStrange, vouchingBy } from './bookkeeping.ts';
import { tryOut, type Reading, type Tried } from './effect.ts';
import type { Holdings } from './holdings.ts';
import type { PastRefusals } from './past-refusals.ts';
import type { Effect } from './rules.ts';
import type { Transaction } from './transactions.ts';
import { appFields, endsOf, isOfApp, isReserved, type RecordWrite, type Write } from './writes.ts';

const REASONS = {
  reader: READER_REASON,
  clock: 'The change is dated so late that nobody could replace it.',
  missing: 'The record that was changed does not exist on the server.',
};

/** What a push is held to. */
export interface Standard extends Reading {
  /** The sender's role. There is none in an account's own log. */
  readonly role: Role | undefined;
  /** Whether the sender's device acts on a verdict. */
  readonly takesBack: boolean;
  /** Clocks from here on are refused. */
  readonly ceiling: Clock | undefined;
  /** Gives the app's reason against a transaction. */
  readonly ask: ((effect: Effect, clock: Clock) => Promise<string | undefined>) | undefined;
}

/** A reserved field with a colon, such as those of merged text, holds part of an app's value. */
function isContent(name: string): boolean {
  return !isReserved(name) || name.includes(':');
}

type Values = StoredFields | undefined;

export interface Refusal {
  readonly reason: string;
  readonly records: { entity: string; id: string; before: Values; after: Values }[];
  readonly links: readonly ChangedLink[];
  readonly writes: Write[];
}

/** Sorts the transactions of one push, each on top of those that were accepted before it. */
export class Judge {
  readonly accepted: (readonly Write[])[] = [];
  /** Those of the accepted transactions that an app can see. */
  readonly effects: Effect[] = [];
  readonly refused: Refusal[] = [];
  readonly withheld: Write[] = [];
  /** The records that would exist but for a refusal, which takes their later writes along. */
  private readonly unborn = new Map<string, [Refusal, Refusal['records'][number]]>();
  /** A writer's notes, which wait for the end of the push to be vouched for. */
  private readonly notes: RecordWrite[] = [];

  constructor(
    private readonly holdings: Holdings,
    private readonly standard: Standard,
    private readonly past: PastRefusals | undefined,
  ) {}

  /** `earlier` is the reason for which it was refused as part of a greater whole. */
  async decide(transaction: Transaction, earlier?: string): Promise<void> {
    const { holdings, standard } = this;
    const repeated = this.past?.reasonFor(transaction);
    if (repeated !== undefined) return this.refuseAgain(transaction, repeated);
    const all = transaction.writes.filter((write) => holdings.isChangedBy(write));
    const hidden = standard.ask && standard.role !== 'reader' ? this.hiddenIn(all) : undefined;
    const notes = new Set<Write>(
      standard.ask && standard.role === 'writer' ? all.filter(isNote) : [],
    );
    const writes = all.filter((write) => !hidden?.has(write) && !notes.has(write));
    const tried = tryOut(holdings, writes, standard);
    const { effect, rollBack } = tried;
    // A part may hold half a record, which the rule was not written for.
    const reason = await this.reasonAgainst(writes, tried).catch(
      (error: unknown) => earlier ?? Promise.reject(error),
    );
    if (reason === undefined) {
      this.accepted.push(writes);
      for (const note of notes) this.notes.push(note as RecordWrite);
      for (const { entity, id } of effect.records) this.unborn.delete(recordKey(entity, id));
      if (effect.records.length + effect.links.length > 0) this.effects.push(effect);
    } else {
      rollBack();
      if (transaction.parts) {
        for (const part of transaction.parts) await this.decide(part, reason);
        return;
      }
      this.past?.add(transaction, reason);
      const { records, links } = effect;
      this.refuse({ reason, records: [...records], links, writes: [...writes, ...notes] });
    }
    const ended = new Set(
      [...(hidden ?? [])].flatMap((it) => ('op' in it && it.op === 'delete' ? it.key : [])),
    );
    for (const write of hidden ?? [])
      this.keepOut(write, transaction.isMerged || ended.has(write.key));
  }

  /** Ends the push. */
  finish(): void {
    if (this.notes.length === 0) return;
    const isVouchedFor = vouchingBy(this.accepted.flat());
    const vouched = this.notes.filter(isVouchedFor);
    this.holdings.merge(vouched);
    this.accepted.push(vouched);
    for (const note of this.notes) if (!isVouchedFor(note)) this.withheld.push(note);
  }

  private async reasonAgainst(
    writes: readonly Write[],
    { effect, fault }: Tried,
  ): Promise<string | undefined> {
    const { role, ceiling, ask } = this.standard;
    if (!writes[0]) return undefined;
    if (role === 'reader') return REASONS.reader;
    if (ceiling && writes.some(({ clock }) => clock >= ceiling)) return REASONS.clock;
    const matters = effect.records.length + effect.links.length > 0 || writes.some(isStrange);
    return ask && matters ? (fault ?? ask(effect, writes[0].clock)) : undefined;
  }

  /**
   * The writes that must not be stored because their record does not exist. No rule can judge them,
   * and whoever brought the record back would show them under their own name. In an account's own
   * log that is the same account, so a deleted record's writes are left to be judged then.
   */
  private hiddenIn(writes: readonly Write[]): Set<Write> {
    const { holdings, unborn } = this;
    const { role, takesBack } = this.standard;
    const existed = writes.map(({ key }) => exists(holdings.record(key)));
    const { rollBack } = holdings.merge(writes);
    const isMissing = (key: string): boolean => !exists(holdings.record(key));
    const hidden = writes.filter((write, at) => {
      if ('pair' in write) return endsOf(write.pair).some((it) => unborn.has(it) && isMissing(it));
      const { key, op, clock, fields } = write;
      if (isReserved(write.entity) || !isMissing(key)) return false;
      // A tombstone keeps its record out, if that is still to come, which only an owner may decide.
      // Without the tombstone, nothing that lies beneath it may be stored either.
      if (unborn.has(key) || (role === 'writer' && !existed[at])) return true;
      const { deleted } = holdings.record(key);
      if (op !== 'delete' && clock <= deleted) return false;
      if (!role) return takesBack && !deleted;
      return Object.keys(fields).some(isContent);
    });
    rollBack();
    return new Set(hidden);
  }

  private refuse(refusal: Refusal): void {
    this.refused.push(refusal);
    for (const record of refusal.records) {
      if (!record.before) this.unborn.set(recordKey(record.entity, record.id), [refusal, record]);
    }
  }

  /** Its values are handed back as they were written, although later ones may have replaced them. */
  private refuseAgain({ writes }: Transaction, reason: string): void {
    const { effect, rollBack } = tryOut(this.holdings, writes, this.standard);
    rollBack();
    const records = new Map(effect.records.map((it) => [recordKey(it.entity, it.id), { ...it }]));
    for (const { key, fields } of writes.filter(isOfApp)) {
      const record = records.get(key);
      if (record?.after) record.after = { ...record.after, ...appFields(fields) };
    }
    this.refuse({
      reason,
      records: [...records.values()],
      links: effect.links,
      writes: [...writes],
    });
  }

  /** An edit of a deleted record may yet count. One of a record that never was is handed back. */
  private keepOut(write: Write, isQuiet: boolean): void {
    const { unborn } = this;
    if (isOfApp(write) && write.op === 'update' && !isQuiet && !unborn.has(write.key)) {
      const records = [{ entity: write.entity, id: write.id, before: undefined, after: {} }];
      if (!this.holdings.record(write.key).deleted)
        this.refuse({ reason: REASONS.missing, records, links: [], writes: [] });
    }
    const keys = 'pair' in write ? endsOf(write.pair) : [write.key];
    const [refusal, record] = keys.map((key) => unborn.get(key)).find(Boolean) ?? [];
    if (!refusal || !record) return void this.withheld.push(write);
    refusal.writes.push(write);
    if ('op' in write) record.after = { ...record.after, ...appFields(write.fields) };
  }
}
