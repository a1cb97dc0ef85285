import { requireArguments } from '@keelson/live';
import type { Json, StoredFields } from './change-set.ts';
import { NEVER, type Clock } from './clock.ts';

/** A stored value, with the clock of the write that put it there. */
export interface Stamped {
  readonly value: Json;
  readonly clock: Clock;
}

/** All that a replica knows of one record. It needs no schema. */
export interface RecordState {
  /** The clock of the latest create, or `''` when there was none since the latest delete. */
  readonly created: Clock;
  /** The clock of the latest delete, or `''`. It outlives a revival, to keep erased data out. */
  readonly deleted: Clock;
  readonly fields: ReadonlyMap<string, Stamped>;
}

/** All that a replica knows of one pair in a relation. */
export interface LinkState {
  readonly linked: boolean;
  readonly clock: Clock;
}

/** The state of a record that was never heard of. */
export function unknownRecord(): RecordState {
  return { created: NEVER, deleted: NEVER, fields: new Map() };
}

/** Whether the latest word on a record is that it exists. */
export function exists(state: RecordState): boolean {
  if (!state) requireArguments('exists(state)', state);
  return state.created > state.deleted;
}

function wins(clock: Clock, value: Json, held: Stamped | undefined): boolean {
  if (!held || clock > held.clock) return true;
  // Two versions of an app can seed different values at clock zero.
  return clock === held.clock && JSON.stringify(value) > JSON.stringify(held.value);
}

/** Merges a create or an update. Returns `state` itself when that changes nothing. */
export function mergeWrite(
  state: RecordState,
  op: 'create' | 'update',
  clock: Clock,
  written: StoredFields,
): RecordState {
  if (!state || !op || !clock || !written)
    requireArguments('mergeWrite(state, op, clock, written)', state, op, clock, written);
  if (clock <= state.deleted) return state;
  const created = op === 'create' && clock > state.created ? clock : state.created;
  let fields: Map<string, Stamped> | undefined;
  for (const key of Object.keys(written)) {
    const value = written[key] as Json;
    if (wins(clock, value, state.fields.get(key))) {
      // Copying even an empty map goes through its iterator.
      (fields ??= state.fields.size > 0 ? new Map(state.fields) : new Map()).set(key, {
        value,
        clock,
      });
    }
  }
  if (!fields && created === state.created) return state;
  return { created, deleted: state.deleted, fields: fields ?? state.fields };
}

/** Like `mergeWrite`, but changes `state`, so that many writes to one record copy nothing. */
export function mergeWriteInPlace(
  state: { created: Clock; readonly deleted: Clock; readonly fields: Map<string, Stamped> },
  op: 'create' | 'update',
  clock: Clock,
  written: StoredFields,
): void {
  if (!state || !op || !clock || !written)
    requireArguments('mergeWriteInPlace(state, op, clock, written)', state, op, clock, written);
  if (clock <= state.deleted) return;
  if (op === 'create' && clock > state.created) state.created = clock;
  for (const key of Object.keys(written)) {
    const value = written[key] as Json;
    if (wins(clock, value, state.fields.get(key))) state.fields.set(key, { value, clock });
  }
}

/** Merges a delete. Returns `state` itself when that changes nothing. */
export function mergeDelete(state: RecordState, clock: Clock): RecordState {
  if (!state || !clock) requireArguments('mergeDelete(state, clock)', state, clock);
  if (clock <= state.deleted) return state;
  const fields = new Map<string, Stamped>();
  for (const [key, field] of state.fields) if (field.clock > clock) fields.set(key, field);
  return { created: state.created > clock ? state.created : NEVER, deleted: clock, fields };
}

/** Whether a link outlasts the latest deletes of its two records. If not, it is erased. */
export function linkSurvives(link: LinkState, fromDeleted: Clock, toDeleted: Clock): boolean {
  if (!link || typeof fromDeleted !== 'string' || typeof toDeleted !== 'string')
    requireArguments('linkSurvives(link, fromDeleted, toDeleted)', link, fromDeleted, toDeleted);
  return link.clock > fromDeleted && link.clock > toDeleted;
}

/** Whether a write to a pair replaces what is held for it. At equal clocks, linking wins. */
export function linkWins(written: LinkState, held: LinkState | undefined): boolean {
  if (!written) requireArguments('linkWins(written)', written);
  if (!held || written.clock > held.clock) return true;
  return written.clock === held.clock && written.linked && !held.linked;
}
