import { ChangeSetBuilder } from '../changes/builder.ts';
import type { ChangeSet, Json, StoredFields } from '../changes/change-set.ts';
import { later, NEVER, raise, SEED_CLOCK, ZERO_CLOCK, type Clock } from '../changes/clock.ts';
import { exists, linkWins, type LinkState, type Stamped } from '../changes/merge.ts';
import { addField, type Write } from '../changes/write.ts';
import { cascadesFrom, lineOf, type Cause } from '../state/cascade-marks.ts';
import type { HeldLink, Pair } from '../state/links.ts';
import { encodeOrigin, ORIGINS } from '../state/origins.ts';
import type { ReplicaState } from '../state/replica-state.ts';
import type { HeldRecord } from '../state/row-codec.ts';
import { Stamper } from './stamper.ts';

/** A point in a transaction that it can be rolled back to. */
export type Savepoint = readonly [edits: number, writes: number];

/** Why values are put back. It goes into their origins. Writes that share one share their clocks. */
export interface Reason {
  /** Whether this takes back the store's own later writes. */
  readonly isUndo?: boolean;
  /** Whether it must lose to whatever was written since the value that it replaces. */
  readonly isAnswer?: boolean;
  /** Other undos that led here. */
  readonly undos?: readonly Clock[];
  /** For a revived record: the latest delete that was not undone. */
  readonly since?: Clock | undefined;
}

/** A value of a field, under the clock that it had. */
export interface Former extends Stamped {
  readonly key: string;
}

/** The local writes of one transaction: it stamps them, merges them, and makes their change set. */
export class Writer {
  /** While set, writes get the clock of sample data. */
  isSeeding = false;
  private readonly builder = new ChangeSetBuilder();
  private readonly stamper: Stamper;
  /** The clocks at which values were put back, by the reason and their former clocks. */
  private readonly restored = new Map<Reason, Map<string, Clock>>();
  /** The clocks of the deletes that are part of a cascade, by their marks. */
  private readonly marked = new Map<string, Clock>();
  private readonly asDefault: Reason = { isAnswer: true };

  constructor(
    private readonly state: ReplicaState,
    /** The wall-clock time of the whole transaction. */
    readonly time: number,
  ) {
    this.stamper = new Stamper(state.clocks);
  }

  get savepoint(): Savepoint {
    return [this.state.tracked.mark, this.builder.size];
  }

  rollBack([edits, writes]: Savepoint): void {
    this.state.tracked.rollBack(edits);
    this.builder.truncate(writes);
    this.restored.clear();
    this.marked.clear();
  }

  changeSet(): ChangeSet | undefined {
    return this.builder.size > 0 ? this.builder.build() : undefined;
  }

  /** `defaults` are values that nobody chose, and that lose to any other. */
  create(
    entity: string,
    id: string,
    held: HeldRecord,
    fields: StoredFields,
    defaults?: StoredFields,
  ): void {
    const writes = this.stamp('create', held, fields);
    for (const key in defaults) {
      // A late edit of a deleted namesake is taken back, in its writer's name, so that it stays away.
      const late = held.clockOf(key);
      const reason = late ? { ...this.asDefault, undos: [raise(late, late)] } : this.asDefault;
      const clock =
        held.deleted === NEVER || this.isSeeding
          ? ZERO_CLOCK
          : this.clockToRestore(ZERO_CLOCK, late || held.deleted, reason);
      addField(writes, clock, key, defaults[key] as Json);
    }
    this.write(entity, id, held, writes);
    this.state.setAside.touch(entity, id);
  }

  update(entity: string, id: string, held: HeldRecord, fields: StoredFields): void {
    if (Object.keys(fields).length > 0)
      this.write(entity, id, held, this.stamp('update', held, fields));
  }

  /** Notes a fact of a reserved entity, which every device would note alike. */
  note(entity: string, id: string, fields: StoredFields, clock = ZERO_CLOCK): void {
    const held = this.state.records.read(entity, id);
    this.write(entity, id, held, [{ op: 'update', clock, fields }]);
  }

  /** Gives the clock of the delete, if there was something to delete. */
  delete(entity: string, id: string, cause?: Cause): Clock | undefined {
    const { records, links } = this.state;
    const held = records.read(entity, id);
    if (!exists(held)) return undefined;
    const erased = links.of(entity, id);
    let { latest } = held;
    for (const { state } of erased) latest = later(latest, state.clock);
    const cascades = cascadesFrom(held.entity).map(lineOf).join('\n');
    const mark = cascades ? { cascades, ...cause } : cause;
    const clock = mark ? this.markedClock(mark, latest) : this.clockAfter(latest);
    if (clock <= latest) return undefined;
    if (cause) this.state.taken.keep(id, held, erased, clock);
    for (const link of erased) links.write(link, undefined);
    records.delete(entity, id, held, clock);
    this.builder.delete(clock, entity, id);
    return clock;
  }

  link(pair: Pair, linked: boolean): void {
    const held = this.state.links.read(pair);
    const deleted = this.state.links.deleted(pair);
    this.writeLink(held, deleted, { linked, clock: this.clockAfter(held.state?.clock ?? deleted) });
  }

  /** Puts values back, so that they count as old as they were. With `created`, revives their record. */
  restore(
    entity: string,
    id: string,
    values: readonly Former[],
    reason: Reason,
    created?: Clock,
  ): void {
    const held = this.state.records.read(entity, id);
    const writes: Write[] = [];
    if (created)
      writes.push({
        op: 'create',
        clock: this.clockToRestore(created, held.deleted, reason),
        fields: {},
      });
    for (const { key, value, clock } of values)
      addField(
        writes,
        this.clockToRestore(clock, held.clockOf(key) || held.deleted, reason),
        key,
        value,
      );
    this.write(entity, id, held, writes);
    this.state.setAside.touch(entity, id);
  }

  restoreLink(held: HeldLink, former: Stamped, reason: Reason): void {
    const deleted = this.state.links.deleted(held);
    const clock = this.clockToRestore(former.clock, held.state?.clock ?? deleted, reason);
    this.writeLink(held, deleted, { linked: former.value === true, clock });
    this.state.setAside.touch(held.key.from, held.from, held);
  }

  private clockAfter(rival: Clock): Clock {
    return this.isSeeding ? SEED_CLOCK : this.stamper.after(rival);
  }

  /** A clock after `rival` with a mark noted under it. Deletes with one mark share one. */
  private markedClock(mark: StoredFields, rival: Clock): Clock {
    const name = JSON.stringify([mark, rival < this.stamper.clock]);
    const known = this.marked.get(name);
    if (known && known > rival) return known;
    const clock = this.stamper.reserve(rival);
    this.marked.set(name, clock);
    this.note(ORIGINS, clock, mark);
    return clock;
  }

  /** A clock after `rival`, whose origin is that of `former`. Values with one origin share one. */
  private clockToRestore(former: Clock, rival: Clock, reason: Reason): Clock {
    let clocks = this.restored.get(reason);
    if (!clocks) this.restored.set(reason, (clocks = new Map()));
    // A write that need not be raised must not share the clock of one that is.
    const name = rival < this.stamper.clock ? former : `${former} raised`;
    const known = clocks.get(name);
    if (known && known > rival) return known;
    // There is no rival where a refused one was taken back.
    const clock = this.stamper[reason.isAnswer ? 'reserveJustAfter' : 'reserve'](rival || former);
    clocks.set(name, clock);
    const { records } = this.state;
    const origin = records.origins.of(former);
    const undos = [...origin.undos, ...(reason.undos ?? []), ...(reason.isUndo ? [clock] : [])];
    const fields = encodeOrigin({ clock: origin.clock, undos, since: reason.since });
    this.write(ORIGINS, clock, records.read(ORIGINS, clock), [{ op: 'create', clock, fields }]);
    return clock;
  }

  /** Gives each field a clock that wins. That is the same for all, unless one has to be raised. */
  private stamp(op: Write['op'], held: HeldRecord, fields: StoredFields): Write[] {
    const clock = this.clockAfter(held.deleted);
    if (held.latest < clock || this.isSeeding) return [{ op, clock, fields }];
    const writes: Write[] = op === 'create' ? [{ op, clock, fields: {} }] : [];
    for (const key of Object.keys(fields))
      addField(
        writes,
        this.clockAfter(held.clockOf(key) || held.deleted),
        key,
        fields[key] as Json,
      );
    return writes;
  }

  private write(entity: string, id: string, held: HeldRecord, writes: readonly Write[]): void {
    for (const { op, clock, fields } of this.state.records.merge(entity, id, held, writes))
      this.builder.write(op, clock, entity, id, fields);
  }

  private writeLink(held: HeldLink, deleted: Clock, written: LinkState): void {
    if (written.clock <= deleted || !linkWins(written, held.state)) return;
    const { key, from, to } = held;
    this.state.links.write(held, written);
    this.builder.link(key, from, to, written);
  }
}
