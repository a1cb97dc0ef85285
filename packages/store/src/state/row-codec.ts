import type { Json } from '../changes/change-set.ts';
import { later, NEVER, type Clock } from '../changes/clock.ts';
import type { LinkState, RecordState, Stamped } from '../changes/merge.ts';
import { addField, type Write } from '../changes/write.ts';
import type { Row } from '../controllers/controller.ts';
import type { EntityModel, FieldModel } from '../model/model.ts';

/** Marks a column that shows a default or a migration's result, and no write. */
const IMPLIED = '-';
const MOST_CACHED = 1024;

/** Stored values that no column shows: cleared, invalid, or unknown to this schema. */
export type Extras = Record<string, Stamped>;

/**
 * What a row's columns do not say. In `Row.state` it is the clocks with spaces between them, and
 * then any extras as a line of JSON. For most rows that comes to one clock.
 */
interface Remainder {
  readonly created: Clock;
  readonly deleted: Clock;
  /** For each column, its clock if that differs from `created`, or `IMPLIED`. */
  readonly columns: readonly string[];
  readonly extras: Extras | undefined;
  readonly latest: Clock;
}

function parse(state: string, known?: Extras): Remainder {
  const end = state.indexOf('\n');
  const clocks = (end < 0 ? state : state.slice(0, end)).split(' ');
  const extras = end < 0 ? known : (JSON.parse(state.slice(end)) as Extras);
  let latest = clocks.reduce(later, '0');
  for (const { clock } of Object.values(extras ?? {})) latest = later(latest, clock);
  const [created = NEVER, deleted = NEVER, ...columns] = clocks;
  return { created, deleted, columns, extras, latest };
}

/** A record's state, read from its row as it is asked for. */
export class HeldRecord implements RecordState {
  readonly created: Clock;
  readonly deleted: Clock;
  private all: Map<string, Stamped> | undefined;

  constructor(
    /** None, if the schema does not know it. */
    readonly entity: EntityModel | undefined,
    readonly row: Row | undefined,
    private readonly remainder: Remainder,
  ) {
    this.created = remainder.created;
    this.deleted = remainder.deleted;
  }

  /** No write to the record has a later clock. */
  get latest(): Clock {
    return this.remainder.latest;
  }

  /** Whether its columns show all of its values. */
  get isPlain(): boolean {
    return this.remainder.extras === undefined;
  }

  get fields(): ReadonlyMap<string, Stamped> {
    return (this.all ??= new Map(this.keys().map((key) => [key, this.get(key) as Stamped])));
  }

  /** The writes that rebuild its fields and its creation, with their original clocks. */
  writes(): Write[] {
    const writes: Write[] = this.created ? [{ op: 'create', clock: this.created, fields: {} }] : [];
    for (const field of this.entity?.fields ?? []) {
      const clock = this.columnClock(field);
      if (clock) addField(writes, clock, field.key, this.stored(field));
    }
    if (this.remainder.extras)
      for (const [key, { value, clock }] of Object.entries(this.remainder.extras))
        addField(writes, clock, key, value);
    return writes;
  }

  /** The keys that have been written. */
  keys(): string[] {
    const keys = this.remainder.extras ? Object.keys(this.remainder.extras) : [];
    for (const field of this.entity?.fields ?? [])
      if (this.columnClock(field)) keys.push(field.key);
    return keys;
  }

  get(key: string): Stamped | undefined {
    const field = this.entity?.byKey.get(key);
    const clock = field && this.columnClock(field);
    return field && clock ? { value: this.stored(field), clock } : this.extra(key);
  }

  clockOf(key: string): Clock {
    const field = this.entity?.byKey.get(key);
    return (field && this.columnClock(field)) || (this.extra(key)?.clock ?? NEVER);
  }

  /** The clock of the write that a column shows, if it shows one. */
  columnClock({ column }: FieldModel): Clock {
    const clock = this.remainder.columns[column] || this.created;
    return clock === IMPLIED || (this.row?.values[column] ?? null) === null ? NEVER : clock;
  }

  private stored({ codec, column }: FieldModel): Json {
    return codec.toStored(this.row?.values[column] as string | number);
  }

  private extra(key: string): Stamped | undefined {
    const { extras } = this.remainder;
    return extras && Object.hasOwn(extras, key) ? extras[key] : undefined;
  }
}

/** Reads and writes `Row.state`. The rows of one transaction mostly share theirs. */
export class RowCodec {
  private readonly parsed = new Map<string, Remainder>();
  private last = '';
  /** The latest row with extras. Typing in merged text rewrites it, and must not cost its length. */
  private wide: [state: string, remainder: Remainder] | undefined;
  private readonly texts = new WeakMap<Stamped, string>();

  decode(entity: EntityModel | undefined, row: Row | undefined): HeldRecord {
    const state = row?.state ?? '';
    let remainder = state === this.wide?.[0] ? this.wide[1] : this.parsed.get(state);
    if (!remainder) {
      if (this.parsed.size === MOST_CACHED) this.parsed.clear();
      remainder = parse(state);
      // Extras may be large, and a caller may be handed their values.
      if (!remainder.extras) this.parsed.set(state, remainder);
    }
    return new HeldRecord(entity, row, remainder);
  }

  /** `clocks` has the clock of the write that each column shows. `values` tells the others apart. */
  encode(
    { created, deleted }: Pick<RecordState, 'created' | 'deleted'>,
    clocks: readonly Clock[],
    values: readonly Json[],
    extras?: Extras,
  ): string {
    let state = deleted ? `${created} ${deleted}` : created;
    let gap = deleted ? ' ' : '  ';
    for (let column = 0; column < clocks.length; column++, gap += ' ') {
      const clock = clocks[column];
      if (values[column] === null || (clock && clock === created)) continue;
      state += gap + (clock || IMPLIED);
      gap = '';
    }
    if (!extras) return state === this.last ? this.last : (this.last = state);
    let [json, isShareable] = ['', true];
    for (const [key, stamped] of Object.entries(extras)) {
      const text = this.texts.get(stamped) ?? JSON.stringify(stamped);
      this.texts.set(stamped, text);
      json += `${json && ','}${JSON.stringify(key)}:${text}`;
      isShareable &&= Object(stamped.value) !== stamped.value;
    }
    const whole = `${state}\n{${json}}`;
    if (isShareable) this.wide = [whole, parse(state, extras)];
    return whole;
  }
}

export function encodeLink({ linked, clock }: LinkState): string {
  return linked ? clock : `-${clock}`;
}

export function decodeLink(state: string): LinkState {
  return state.startsWith('-')
    ? { linked: false, clock: state.slice(1) }
    : { linked: true, clock: state };
}
