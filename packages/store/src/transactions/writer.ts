import { ChangeSetBuilder } from '../changes/builder.ts';
import type { ChangeSet, Json, StoredFields } from '../changes/change-set.ts';
import { later, NEVER, SEED_CLOCK, ZERO_CLOCK, type Clock } from '../changes/clock.ts';
import {
  exists,
  linkWins,
  mergeWrite,
  unknownRecord,
  type LinkState,
  type RecordState,
  type Stamped,
} from '../changes/merge.ts';
import type { Pair } from '../state/links.ts';
import { encodeOrigin, ORIGINS } from '../state/origins.ts';
import type { ReplicaState } from '../state/replica-state.ts';
import { Stamper } from './stamper.ts';

/** A point in a transaction that it can be rolled back to. */
export type Savepoint = readonly [edits: number, writes: number];

/** Why values are put back. It goes into their origins. */
export interface Reason {
  /** Whether this takes back the store's own later writes. */
  readonly isUndo?: boolean;
  /** Other undos that led here. */
  readonly undos?: readonly Clock[];
  /** For a revived record: the latest delete that was not undone. */
  readonly since?: Clock | undefined;
}

/** The fields of one write, by the clocks that they get. */
type Parts = Map<Clock, StoredFields>;

function addPart(parts: Parts, clock: Clock, key: string, value: Json): void {
  const fields = (parts.get(clock) ?? {}) as Record<string, Json>;
  fields[key] = value;
  parts.set(clock, fields);
}

function rivalOf({ fields, deleted }: RecordState, key: string): Clock {
  return fields.get(key)?.clock ?? deleted;
}

/** The local writes of one transaction: it stamps them, merges them, and makes their change set. */
export class Writer {
  /** While set, writes get the clock of sample data. */
  isSeeding = false;
  private readonly writes: ((builder: ChangeSetBuilder) => void)[] = [];
  private readonly stamper: Stamper;
  /** The clocks at which values were put back, by their former clocks and the reason. */
  private readonly restored = new Map<string, Clock>();

  constructor(
    private readonly state: ReplicaState,
    /** The wall-clock time of the whole transaction. */
    readonly time: number,
  ) {
    this.stamper = new Stamper(state.clocks);
  }

  get savepoint(): Savepoint {
    return [this.state.tracked.mark, this.writes.length];
  }

  rollBack([edits, writes]: Savepoint): void {
    this.state.tracked.rollBack(edits);
    this.writes.length = writes;
    this.restored.clear();
  }

  changeSet(): ChangeSet | undefined {
    if (this.writes.length === 0) return undefined;
    const builder = new ChangeSetBuilder();
    for (const write of this.writes) write(builder);
    return builder.build();
  }

  /** `defaults` are values that nobody chose, and that lose to any other. */
  create(
    entity: string,
    id: string,
    held: RecordState,
    fields: StoredFields,
    defaults?: StoredFields,
  ): void {
    const created = this.clockAfter(held.deleted);
    const parts = this.stamp(held, fields);
    if (defaults && (held.deleted === NEVER || this.isSeeding)) parts.set(ZERO_CLOCK, defaults);
    else if (defaults) parts.set(this.clockToRestore(ZERO_CLOCK, held.deleted, {}), defaults);
    this.write(entity, id, held, parts, created);
  }

  update(entity: string, id: string, held: RecordState, fields: StoredFields): void {
    this.write(entity, id, held, this.stamp(held, fields));
  }

  /** Notes a fact of a reserved entity, which every device would note alike. */
  note(entity: string, id: string, fields: StoredFields): void {
    this.write(entity, id, this.state.records.read(entity, id), new Map([[ZERO_CLOCK, fields]]));
  }

  delete(entity: string, id: string): void {
    const held = this.state.records.read(entity, id);
    if (!exists(held)) return;
    const links = this.state.links.of(entity, id);
    let latest = held.created;
    for (const { clock } of held.fields.values()) latest = later(latest, clock);
    for (const { state } of links) latest = later(latest, state.clock);
    const clock = this.clockAfter(latest);
    if (clock <= latest) return;
    this.state.erase(entity, id, held, links, clock);
    this.writes.push((builder) => builder.delete(clock, entity, id));
  }

  link(pair: Pair, linked: boolean): void {
    this.writeLink(pair, linked, (rival) => this.clockAfter(rival));
  }

  /** Puts values back, so that they count as old as they were. With `created`, revives their record. */
  restore(
    entity: string,
    id: string,
    values: ReadonlyMap<string, Stamped>,
    reason: Reason,
    created?: Clock,
  ): void {
    const held = this.state.records.read(entity, id);
    const revival = created && this.clockToRestore(created, held.deleted, reason);
    const parts: Parts = new Map();
    for (const [key, { value, clock }] of values)
      addPart(parts, this.clockToRestore(clock, rivalOf(held, key), reason), key, value);
    this.write(entity, id, held, parts, revival);
    this.state.setAside.touch(entity, id);
  }

  restoreLink(pair: Pair, { value, clock }: Stamped, reason: Reason): void {
    this.writeLink(pair, value === true, (rival) => this.clockToRestore(clock, rival, reason));
    this.state.setAside.touch(pair.key.from, pair.from, pair);
  }

  private clockAfter(rival: Clock): Clock {
    return this.isSeeding ? SEED_CLOCK : this.stamper.after(rival);
  }

  /** A clock after `rival`, whose origin is that of `former`. Values with one origin share one. */
  private clockToRestore(former: Clock, rival: Clock, reason: Reason): Clock {
    const { isUndo, undos = [], since } = reason;
    const name = `${former} ${since} ${undos.join()} ${rival < this.stamper.clock}`;
    const known = this.restored.get(name);
    if (known && known > rival) return known;
    const clock = this.stamper.reserve(rival);
    this.restored.set(name, clock);
    const origin = this.state.records.origins.of(former);
    const all = [...origin.undos, ...undos, ...(isUndo ? [clock] : [])];
    const fields = encodeOrigin({ clock: origin.clock, undos: all, since });
    this.write(ORIGINS, clock, unknownRecord(), new Map([[clock, fields]]), clock);
    return clock;
  }

  private stamp(held: RecordState, fields: StoredFields): Parts {
    if (held.fields.size === 0) return new Map([[this.clockAfter(held.deleted), fields]]);
    const parts: Parts = new Map();
    for (const key of Object.keys(fields))
      addPart(parts, this.clockAfter(rivalOf(held, key)), key, fields[key] as Json);
    return parts;
  }

  private write(
    entity: string,
    id: string,
    held: RecordState,
    parts: Parts,
    created?: Clock,
  ): void {
    if (created && !parts.has(created)) parts.set(created, {});
    let state = held;
    for (const [clock, fields] of parts) {
      const op = clock === created ? 'create' : 'update';
      const merged = mergeWrite(state, op, clock, fields);
      if (merged !== state)
        this.writes.push((builder) => builder.write(op, clock, entity, id, fields));
      state = merged;
    }
    if (state !== held) this.state.records.write(entity, id, state);
  }

  private writeLink(pair: Pair, linked: boolean, clockAfter: (rival: Clock) => Clock): void {
    const { links } = this.state;
    const held = links.read(pair);
    const deleted = links.deleted(pair);
    const written: LinkState = { linked, clock: clockAfter(held?.clock ?? deleted) };
    if (written.clock <= deleted || !linkWins(written, held)) return;
    links.write(pair, held, written);
    this.writes.push((builder) => builder.link(pair.key, pair.from, pair.to, written));
  }
}
