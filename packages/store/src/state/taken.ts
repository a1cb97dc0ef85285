import type { Json, StoredFields } from '../changes/change-set.ts';
import type { Clock, ClockSource } from '../changes/clock.ts';
import type { LinkState, Stamped } from '../changes/merge.ts';
import type { EntityModel } from '../model/model.ts';
import { keyOf, nameOf } from './cascade-marks.ts';
import type { HeldLink } from './links.ts';
import type { Origins } from './origins.ts';
import type { HeldRecord } from './row-codec.ts';

const KEPT_FOR = 3_600_000;

/** A record as it was when a cascade took it. */
export interface TakenRecord {
  readonly entity: EntityModel;
  readonly id: string;
  readonly held: HeldRecord;
  readonly links: readonly HeldLink<LinkState>[];
  readonly deleted: Clock;
  /** The name of the parent that took it, the key of its ref to that, and that ref's clock. */
  readonly parent: string;
  readonly by: string;
  readonly seen: Clock;
  /** A newer value of the ref, of which the deleting device had not heard. */
  move?: Stamped;
}

/**
 * The records that cascades took lately, in memory only. One of them may turn out to have been moved
 * to another parent, and what lay under it may have been deleted by an earlier page of a sync.
 */
export class Taken {
  readonly records = new Map<string, TakenRecord>();
  /** Whether something may have to be brought back. */
  isDue = false;
  /** The names of those that are this device's to bring back: it made the move, or the delete. */
  readonly moved = new Set<string>();
  private until = 0;

  constructor(
    private readonly clocks: ClockSource,
    private readonly origins: Origins,
  ) {}

  /** Hears that a record is deleted, with its links. */
  keep(id: string, held: HeldRecord, links: TakenRecord['links'], deleted: Clock): void {
    const { entity } = held;
    const { by, seen = '' } = entity?.refs[0] ? this.origins.markOf(deleted) : {};
    const ref = entity?.refs.find((candidate) => keyOf(candidate) === by);
    if (!entity || !by || !ref) return;
    const name = nameOf(entity, id);
    const parent = nameOf(ref.target, held.row?.values[ref.targetIdColumn]);
    const earlier = this.records.get(name);
    this.records.set(name, { entity, id, held, links, deleted, parent, by, seen });
    this.moved.delete(name);
    this.consider(name, held.get(by));
    // An undo and a redo in the same merge have replaced the move.
    if (earlier?.by === by) this.consider(name, earlier.move);
    this.until = 0;
    this.isDue = this.moved.size > 0;
  }

  /** Hears of a write that comes after the delete of its record. */
  hear(entity: EntityModel | undefined, id: string, fields: StoredFields, clock: Clock): void {
    if (!entity || this.records.size === 0) return;
    const name = nameOf(entity, id);
    const by = this.records.get(name)?.by;
    if (by && Object.hasOwn(fields, by)) this.consider(name, { value: fields[by] as Json, clock });
  }

  /** Forgets everything, once no cascade has come for a while. */
  expire(): void {
    if (this.records.size === 0) return;
    const now = this.clocks.now();
    if (now < (this.until ||= now + KEPT_FOR)) return;
    this.records.clear();
    this.moved.clear();
  }

  private consider(name: string, move: Stamped | undefined): void {
    const { clocks, origins } = this;
    const taken = this.records.get(name) as TakenRecord;
    if (!move || origins.choose([taken.move ?? { clock: taken.seen }, move]) !== move) return;
    taken.move = move;
    if (![move.clock, taken.deleted].some((clock) => clocks.isOfDevice(clock))) return;
    this.moved.add(name);
    this.isDue = true;
  }
}
