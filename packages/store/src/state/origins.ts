import type { StoredFields } from '../changes/change-set.ts';
import { isChosen, later, NEVER, writerOf, type Clock } from '../changes/clock.ts';
import type { RecordState, Stamped } from '../changes/merge.ts';
import type { Mark } from './cascade-marks.ts';

/** The reserved entity that has a record for each clock at which values were put back. */
export const ORIGINS = '@undo';

const MOST_UNDOS = 8;
const MOST_CACHED = 4096;

/**
 * Where a value comes from. Merging only moves forward, so undo puts a value back under a new
 * clock. This says how old the value really is.
 */
export interface Origin {
  /** When it was first written. */
  readonly clock: Clock;
  /** The undos that led back to it. Each took back all that its writer wrote there since `clock`. */
  readonly undos: readonly Clock[];
  /** For a revived record: the latest delete before its life began, which was not undone. */
  readonly since?: Clock | undefined;
}

/** The fields of the record that notes an origin. Only each writer's latest undo is needed. */
export function encodeOrigin({ clock, undos, since }: Origin): StoredFields {
  const latest = new Map(undos.toSorted().map((undo) => [writerOf(undo), undo]));
  const fields = { origin: clock, undos: [...latest.values()].sort().slice(-MOST_UNDOS).join(' ') };
  return since === undefined ? fields : { ...fields, since };
}

function textOf({ fields }: RecordState, key: string): string | undefined {
  const value = fields.get(key)?.value;
  return typeof value === 'string' ? value : undefined;
}

function decodeOrigin(state: RecordState): Origin | undefined {
  const [clock, undos] = [textOf(state, 'origin'), textOf(state, 'undos')];
  if (clock === undefined) return undefined;
  return { clock, undos: undos ? undos.split(' ') : [], since: textOf(state, 'since') };
}

function latestUndo({ undos }: Origin, writer: string): Clock {
  return undos.filter((undo) => writerOf(undo) === writer).reduce(later, NEVER);
}

/** Whether the author of `newer` has undone it, and not redone it, as far as `older` tells. */
function takesBack(older: Origin, newer: Origin): boolean {
  if (older.clock >= newer.clock) return false;
  const writer = writerOf(newer.clock);
  return latestUndo(older, writer) > later(newer.clock, latestUndo(newer, writer));
}

/** Looks up the origins of values. */
export class Origins {
  /** Rises whenever an undo becomes known. */
  revision = 0;
  private readonly cache = new Map<Clock, Origin>();

  constructor(private readonly read: (id: string) => RecordState) {}

  of(clock: Clock): Origin {
    // A value is never put back at the first, short clock of a transaction.
    if (clock.length <= 23) return { clock, undos: [] };
    const known = this.cache.get(clock);
    if (known) return known;
    if (this.cache.size === MOST_CACHED) this.cache.clear();
    const origin = decodeOrigin(this.read(clock)) ?? { clock, undos: [] };
    this.cache.set(clock, origin);
    return origin;
  }

  /** Hears that the record of an origin was written. */
  changed(clock: Clock): void {
    this.cache.delete(clock);
    this.revision++;
  }

  /** The clock up to which a record's writes are deleted for good. */
  since({ created, deleted }: Pick<RecordState, 'created' | 'deleted'>): Clock {
    const { since } = this.of(created);
    if (since !== undefined || deleted === NEVER) return since ?? NEVER;
    // Another device's create of the same id may have replaced the revival, but the delete is undone.
    return textOf(this.read(deleted), 'since') ?? deleted;
  }

  /** For a delete that only took back its writer's create: the latest real delete before it. */
  beforeWithdrawal(deleted: Clock): Clock | undefined {
    return textOf(this.read(deleted), 'withdraws');
  }

  /** What a delete has to do with a cascade. Such a delete never has a transaction's first clock. */
  markOf(deleted: Clock): Mark {
    if (deleted.length <= 23) return {};
    const state = this.read(deleted);
    const [cascades, by, seen] = ['cascades', 'by', 'seen'].map((key) => textOf(state, key));
    return { cascades, by, seen };
  }

  /** Whether a value was written, and not only put back, after a delete. */
  outlasts(clock: Clock, deleted: Clock): boolean {
    const origin = this.of(clock).clock;
    return (isChosen(origin) ? origin : clock) > deleted;
  }

  /** Which of the values of a field or link was written last, and not undone. Ties go to the first. */
  choose<T extends Pick<Stamped, 'clock'>>(values: readonly T[]): T | undefined {
    const origins = values.map(({ clock }) => this.of(clock));
    let best: Origin | undefined;
    for (const origin of origins) {
      const isLater = !best || origin.clock > best.clock;
      if (isLater && !origins.some((other) => takesBack(other, origin))) best = origin;
    }
    return best && values[origins.indexOf(best)];
  }
}
