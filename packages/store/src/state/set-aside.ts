import { ChangeSetBuilder } from '../changes/builder.ts';
import type { ChangeSet } from '../changes/change-set.ts';
import { DEVICE_DIGITS, writerOf, type Clock, type ClockSource } from '../changes/clock.ts';
import type { Stamped } from '../changes/merge.ts';
import type { Pair } from './links.ts';
import type { Origins } from './origins.ts';

const HOUR = 3_600_000;
const KEPT_FOR = 7 * 24 * HOUR;
/** How many lost values are kept for one field or link. */
const MOST_VALUES = 8;

export interface FieldPlace {
  readonly entity: string;
  readonly id: string;
  readonly key: string;
}

/** A field of a record, or a link, whose value is whether it is linked. */
export type Place = FieldPlace | Pair;

interface Lost extends Stamped {
  readonly until: number;
  /** What another tab replaced is kept in memory only: that tab has it in its undo history. */
  readonly isSaved: boolean;
  readonly winner: Clock;
}

export interface Slot {
  readonly place: Place;
  values: Lost[];
}

/** Lost values on their way through the storage. Merging them loses, and sets them aside again. */
export interface SetAsidePage extends ChangeSet {
  readonly until?: number;
}

function recordsOf(place: Place): string[] {
  return 'id' in place
    ? [`${place.entity}\n${place.id}`]
    : [`${place.key.from}\n${place.from}`, `${place.key.to}\n${place.to}`];
}

function nameOf(place: Place): string {
  return 'id' in place ? place.key : [place.key.relation, ...recordsOf(place)].join('\n');
}

/**
 * This device's writes that someone else's edit or delete has replaced. That person may not have
 * seen them, and then an undo cannot bring them back. So their own device keeps them for a while.
 */
export class SetAside {
  /** By record and place. A link is filed under both of its records. */
  private readonly slots = new Map<string, Map<string, Slot>>();
  private readonly due = new Set<Slot>();

  constructor(
    private readonly clocks: ClockSource,
    private readonly origins: Origins,
  ) {}

  /**
   * Whether a value that lost to the write at `winner` is worth keeping. It is not if the winner has
   * surely seen it: because they have one writer, or because it came with a generated `id`.
   */
  wants(clock: Clock, winner: Clock, id = '', created?: Clock): boolean {
    const { clocks, origins } = this;
    if (writerOf(clock) === writerOf(winner)) return false;
    const { clock: origin, undos } = origins.of(clock);
    if (!clocks.isOfDevice(clock) && !clocks.isOfDevice(origin)) return false;
    const isGenerated = undos.length === 0 && id.endsWith(origin.slice(13 + DEVICE_DIGITS, 23));
    return !(isGenerated && created !== undefined && origins.of(created).clock === origin);
  }

  /** Keeps a lost value. One that comes back from the storage says `until` when. */
  add(place: Place, { value, clock }: Stamped, winner: Clock, until?: number): void {
    const [first = '', ...others] = recordsOf(place);
    const name = nameOf(place);
    const slot = this.slots.get(first)?.get(name) ?? { place, values: [] };
    for (const record of [first, ...others]) {
      this.slots.set(record, (this.slots.get(record) ?? new Map<string, Slot>()).set(name, slot));
    }
    const known = slot.values.find((lost) => lost.clock === clock);
    const lost = {
      value: typeof value === 'object' ? structuredClone(value) : value,
      clock,
      winner: known?.winner ?? winner,
      until: until ?? known?.until ?? this.clocks.now() + KEPT_FOR,
      isSaved: known?.isSaved || until !== undefined || !this.isInHistory(winner),
    };
    slot.values = [...slot.values.filter((other) => other !== known), lost].slice(-MOST_VALUES);
    this.due.add(slot);
  }

  /** Hears that an undo, a create or a delete may have made room in a record, or in one of its links. */
  touch(entity: string, id: string, pair?: Pair): void {
    if (this.slots.size === 0) return;
    const slots = this.slots.get(`${entity}\n${id}`);
    for (const slot of pair ? [slots?.get(nameOf(pair))] : (slots?.values() ?? [])) {
      if (slot) this.due.add(slot);
    }
  }

  /** Hears that a delete was undone, without a word of its records: later writes may hide the revival. */
  touchAll(): void {
    for (const slot of this.prune()) this.due.add(slot);
  }

  /** The places that have to be looked at, each once. */
  takeDue(): Slot[] {
    if (this.due.size === 0) return [];
    const now = this.clocks.now();
    const due = [...this.due];
    this.due.clear();
    for (const slot of due) slot.values = slot.values.filter(({ until }) => until > now);
    return due;
  }

  /** Drops what has expired, or what fails a test, and gives the rest. */
  prune(keep: (lost: Lost) => boolean = () => true): Set<Slot> {
    const now = this.clocks.now();
    const left = new Set<Slot>();
    for (const [record, slots] of this.slots) {
      for (const [name, slot] of slots) {
        slot.values = slot.values.filter((lost) => lost.until > now && keep(lost));
        if (slot.values.length > 0) left.add(slot);
        else slots.delete(name);
      }
      if (slots.size === 0) this.slots.delete(record);
    }
    return left;
  }

  /** Whether only an undo in another tab can take a write back. Anyone may answer an undone create. */
  private isInHistory(winner: Clock): boolean {
    return this.clocks.isOfDevice(winner) && this.origins.beforeWithdrawal(winner) === undefined;
  }

  /** What is to be saved, with a page for each hour in which values expire. */
  pages(): SetAsidePage[] {
    const builders = new Map<number, ChangeSetBuilder>();
    for (const { place, values } of this.prune()) {
      for (const { value, clock, until, isSaved } of values) {
        if (!isSaved) continue;
        const hour = Math.ceil(until / HOUR) * HOUR;
        const page = builders.get(hour) ?? new ChangeSetBuilder();
        builders.set(hour, page);
        if ('id' in place)
          page.write('update', clock, place.entity, place.id, { [place.key]: value });
        else page.link(place.key, place.from, place.to, { linked: value === true, clock });
      }
    }
    return Array.from(builders, ([until, page]) => ({ ...page.build(), until }));
  }
}
