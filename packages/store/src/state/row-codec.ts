import type { Json } from '../changes/change-set.ts';
import { NEVER, type Clock } from '../changes/clock.ts';
import { unknownRecord, type LinkState, type RecordState, type Stamped } from '../changes/merge.ts';
import type { Row, Scalar } from '../controllers/controller.ts';
import type { FieldModel } from '../model/model.ts';

/**
 * What a row's columns do not say. For most rows that is one clock, and `Row.state` is just that
 * clock. For the others it is this, as JSON.
 */
type Remainder = [
  created: Clock,
  deleted: Clock,
  /** The clocks that differ from `created`. */
  clocks: Record<string, Clock>,
  /** Stored values that no column shows: cleared, invalid, or unknown to this schema. */
  extras: Record<string, Json>,
  /** Columns that show a default or a migration's result, and no write. */
  implied: number[],
];

function remainderOf(state: string): Remainder {
  return state.startsWith('[') ? (JSON.parse(state) as Remainder) : [state, NEVER, {}, {}, []];
}

/** The state that a row holds. `fields` are its columns, none for an unknown entity. */
export function decodeState(fields: readonly FieldModel[], row: Row | undefined): RecordState {
  if (!row) return unknownRecord();
  const [created, deleted, clocks, extras, implied] = remainderOf(row.state);
  const stamped = new Map<string, Stamped>();
  const add = (key: string, value: Json): unknown =>
    stamped.set(key, {
      value,
      clock: Object.hasOwn(clocks, key) ? (clocks[key] as Clock) : created,
    });
  for (const { key, column, codec } of fields) {
    const scalar = row.values[column] as Scalar;
    if (scalar !== null && !implied.includes(column)) add(key, codec.toStored(scalar));
  }
  for (const key of Object.keys(extras)) add(key, extras[key] as Json);
  return { created, deleted, fields: stamped };
}

/** The `Row.state` for a record. `shown` says which stored values the columns show as they are. */
export function encodeState(
  state: RecordState,
  shown: (key: string) => boolean,
  implied: number[],
): string {
  let clocks: Record<string, Clock> | undefined;
  let extras: Record<string, Json> | undefined;
  for (const [key, { value, clock }] of state.fields) {
    if (clock !== state.created) (clocks ??= {})[key] = clock;
    if (!shown(key)) (extras ??= {})[key] = value;
  }
  if (!clocks && !extras && implied.length === 0 && state.deleted === NEVER) return state.created;
  const remainder: Remainder = [state.created, state.deleted, clocks ?? {}, extras ?? {}, implied];
  return JSON.stringify(remainder);
}

/** When a row's record was last created and deleted, without its fields. */
export function lifeOf(row: Row | undefined): Pick<RecordState, 'created' | 'deleted'> {
  const [created, deleted] = remainderOf(row?.state ?? NEVER);
  return { created, deleted };
}

export function encodeLink({ linked, clock }: LinkState): string {
  return linked ? clock : `-${clock}`;
}

export function decodeLink(state: string): LinkState {
  return state.startsWith('-')
    ? { linked: false, clock: state.slice(1) }
    : { linked: true, clock: state };
}
